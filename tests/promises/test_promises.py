"""Programs written against the first release keep working, and what users stored with it still opens.

released/version_1.tar.gz was made by record.py at 65aec2e.
"""

import importlib
import json
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

import ldpcgen
from ldpcgen.flows.prototype.folder import read_prototype
from ldpcgen.fpga.boards import load_board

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


@pytest.mark.filterwarnings("ignore:tdmp-dec cannot decode")
def test_cores_keep_their_ports_and_their_output_beats(released):
    """By their models, which other tests hold equal to the Verilog."""
    arrays = np.load("beats.npz")
    for index, entry in enumerate(stored("cores.json")):
        core = ldpcgen.make_core(entry["core"], **entry["options"])
        assert RECORD["ports_of"](core) == entry["ports"], entry
        for number in range(entry["frames"]):
            *sent, answer = (arrays[f"{index} {number} {key}"] for key in ("lanes", "user", "ended", "answer"))
            assert np.array_equal(RECORD["answer"](core, *sent), answer), entry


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
