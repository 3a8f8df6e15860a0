"""Programs written against the first release keep working, and what users stored with it still opens.

released/version_1.tar.gz was made by record.py at 65aec2e.
"""

import importlib
import json
import runpy
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import binomtest

import ldpcgen
from ldpcgen.flows.prototype.folder import read_prototype
from ldpcgen.fpga.boards import load_board
from ldpcgen.hdl.qc.layered.core import QcDecLayered
from ldpcgen.hdl.qc.layered.schedule import layer_order
from ldpcgen.models.block.quickly import decode_lanes
from ldpcgen.models.channel.noise import noise_sigma

HERE = Path(__file__).parent
RECORD = runpy.run_path(str(HERE / "record.py"))


@pytest.fixture
def released(cli):
    shutil.unpack_archive(HERE / "released/version_1.tar.gz", filter="data")


def stored(name):
    return json.loads(Path(name).read_text())


def keys_of(document, prefix=""):
    """With those of the objects inside, and of the first item of each list."""
    if isinstance(document, list):
        return keys_of(document[0], prefix) if document else set()
    inner = document.items() if isinstance(document, dict) else ()
    return {each for key, value in inner for each in (prefix + key, *keys_of(value, f"{prefix}{key}."))}


def test_names_options_and_defaults_stay(released):
    now = RECORD["names"]()
    for name, parts in stored("names.json").items():
        assert parts.keys() <= now[name].keys(), name
        defaults = {key: value for key, value in parts.items() if value}  # what had none may gain one
        assert {key: now[name][key] for key in defaults} == defaults, name


@pytest.mark.parametrize(
    "path",
    [
        *("models.block_encoder:encoder_of", "models.check_rules:MinSum", "models.codes.shuffle_exchange:route"),
        *("hdl.blocks.check_nodes:check_node", "hdl.convert:module", "hdl.convert.wires:bits", "hdl.core:Decoder"),
        *("hdl.options:option", "hdl.pncc.family:PnccDecoderCore", "hdl.pncc.flooding_decoders:PnccDecV5"),
        "hdl.qc.passes:PassDecoderCore",
    ],
)
def test_the_manuals_import_paths_stay(path):
    module, name = path.split(":")
    assert callable(getattr(importlib.import_module(f"ldpcgen.{module}"), name))


class InReleasedOrder(QcDecLayered):
    """With fewer lanes than z, the first release took each slice of a block row for a layer of its own."""

    def model(self, mode=0):
        z = self.codes[mode].z
        fold = next(fold for fold in range(1, z + 1) if z % fold == 0 and z // fold <= self.lanes)
        sliced = replace(super().model(mode), fold=fold, order=None)
        structure = tuple(tuple(sorted(check[:, 0] // z * fold + check[:, 0] % fold)) for check in sliced.layers)
        return replace(sliced, order=layer_order(structure, self.depth))


@pytest.mark.filterwarnings("ignore:tdmp-dec cannot decode")
def test_cores_keep_their_ports_and_their_output_beats(released):
    """By their models, which other tests hold equal to the Verilog."""
    arrays = np.load("beats.npz")
    for index, entry in enumerate(stored("cores.json")):
        core = ldpcgen.make_core(entry["core"], **entry["options"])
        assert RECORD["ports_of"](core) == entry["ports"], entry
        if "lanes" in entry["options"]:  # there the order of the layers has changed, and nothing else
            core = InReleasedOrder(**entry["options"])
        for number in range(entry["frames"]):
            *sent, answer = (arrays[f"{index} {number} {key}"] for key in ("lanes", "user", "ended", "answer"))
            assert np.array_equal(RECORD["answer"](core, *sent), answer), entry


@pytest.mark.parametrize(("code", "lanes", "ebn0"), [("wimax-576-5/6", 4, 3.6), ("nr-bg2-z16", 4, 1.5)])
def test_fewer_lanes_decode_no_worse_than_in_their_released_order(code, lanes, ebn0):
    core, rng = ldpcgen.make_core("qc-dec-layered", code=code, lanes=lanes), np.random.default_rng(0)
    now, code = core.model(), core.codes[0]
    then = InReleasedOrder(code=code, lanes=lanes).model()
    samples = 1 + noise_sigma(ebn0, float(code.rate)) * rng.normal(size=(4000, code.n))
    samples[:, np.setdiff1d(np.arange(code.n), code.sent_columns)] = 0
    values = np.clip(np.rint(samples / core.quantiser.step), -31, 31).astype(np.int8)
    bad_now, bad_then = (decode_lanes(each, values, 31, code.k).bits.any(axis=1) for each in (now, then))
    worse, better = (bad_now & ~bad_then).sum(), (bad_then & ~bad_now).sum()
    assert bad_then.sum() > 40
    assert binomtest(worse, worse + better, alternative="greater").pvalue > 0.01


def test_code_files_open(released):
    codes = {"pncc.json": "pncc-56-7", "joint.json": "joint-144", "modes.json": ["array-5-2-4", "array-7-3-5"]}
    for file, code in (codes | dict.fromkeys(["block.json", "block.qc"], "nr-bg2-z2-rows4")).items():
        assert ldpcgen.load_code(file) == ldpcgen.load_code(code)
    for file in ("block.alist", "block.mtx"):
        assert ldpcgen.load_code(file).checks == ldpcgen.load_code("block.qc").checks


def test_runs_and_reports_open_and_keep_their_keys(released, cli):
    for file, run in (("run.json", stored("run.json")), ("build/report.json", stored("build/report.json")["ber"])):
        read = json.loads(json.dumps(ldpcgen.read_run(file).as_json()))
        for then, now in [*zip(run.pop("points"), read["points"], strict=True), (run, read)]:
            assert then.items() <= now.items()
    before = stored("build/report.json")
    again = cli("build pncc-enc-v2 --preset small --flows none --max-bits 1e4 -o build --json").json
    assert keys_of(before) <= keys_of(again)
    assert before["inputs_hash"] == again["inputs_hash"]


@pytest.mark.parametrize("name", RECORD["RUNS"])
def test_checkpoints_resume_as_they_began(released, cli, name):
    file = f"checkpoint_{name}.json"
    before = stored(file)
    (counts,) = before["points"].values()
    command = f"{RECORD['RUNS'][name]} --checkpoint {file} --json"
    assert cli(command, "--max-bits 1e4").json["points"][0]["bit_errors"] == counts["bit_errors"] > 0
    for _ in range(2):
        longer = cli(command, "--max-bits 1e5 --frame-errors 10000")
        assert longer.json["points"][0]["frames"] > counts["frames"]
        assert ("its own step" in longer.err) == (name in ("punctured", "three_bits"))
    assert stored(file)["settings"] == before["settings"]
    cli(command, "--seed 1").refused("seed was 0")


def test_a_released_checkpoint_is_not_relabelled(released, cli):
    cli(RECORD["RUNS"]["plain"], "--puncture 160 --checkpoint checkpoint_plain.json").refused("puncture was not given")


def test_board_and_prototype_files_open(released):
    assert load_board("board.json").pins == load_board("ulx3s").pins
    report, pair = read_prototype(Path("prototype"))
    assert (report.identity, pair.decoder.processors) == (stored("prototype/prototype.json")["identity"], 1)


@pytest.mark.full
def test_a_released_prototype_still_measures(released):
    assert ldpcgen.board("prototype", simulate=True, ebn0=3, max_bits=1).points[0].bit_errors
