"""A user's own link: channels in the commands, arrays, vectors, and shortening in hardware."""

import csv
import json
import tracemalloc
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import ldpcgen
from ldpcgen import Channel, InputError, LdpcgenWarning, decode_llrs, encode_bits
from ldpcgen.flows.generate.testbench import hex_lines
from ldpcgen.flows.tools.cache import work_folder
from ldpcgen.flows.verify import icarus
from ldpcgen.flows.verify.beats import Run
from ldpcgen.flows.verify.records import record_type
from ldpcgen.hdl.core import Decoder
from ldpcgen.models.frames import Frame

WIFI = {"code": "wifi-648-1/2"}
BLOCK, STREAM = "qc-dec-layered", "pncc-dec-layered"


@dataclass
class Erasures:
    share: float

    def llrs(self, bits, esn0, rng):
        return np.where(rng.random(bits.shape) < self.share, 0, np.inf * (1 - 2.0 * bits))


class SameInNumpy(Channel):
    """A subclass never runs in the kernel."""


def noisy(code, data, sigma, **options):
    sent = encode_bits(code, data, **options)
    return 2 * (1 - 2.0 * sent + np.random.default_rng(1).normal(0, sigma, sent.shape)) / sigma**2


def random_bits(*shape):
    return np.random.default_rng(0).integers(0, 2, shape, np.uint8)


@pytest.mark.parametrize(
    ("options", "channel", "ebn0"),
    [
        ({"core": BLOCK, "code": "nr-bg2-z24-rows12"}, ("64qam", "rayleigh"), 7.0),
        ({"core": BLOCK, "code": "wimax-576-1/2", "shorten": 6}, ("8psk",), 3.0),
        ({"core": STREAM, "code": "pncc-56-7"}, ("64qam",), 6.5),
    ],
)
def test_the_kernels_channel_gives_numpys_error_rate(options, channel, ebn0):
    limits = {"ebn0": ebn0, "max_bits": 4e5, "frame_errors": 10**6, "jobs": 1}
    ours, other = (
        ldpcgen.ber(**options, channel=kind(*channel), **limits).points[0] for kind in (Channel, SameInNumpy)
    )
    assert 1e-3 < ours.ber < 0.2
    assert ours.ber == pytest.approx(other.ber, rel=0.2)


def test_qpsk_is_as_good_as_bpsk_and_esn0_is_3_db_apart(cli):
    command = f"ber {BLOCK} --code wifi-648-1/2 --max-bits 2e6 --frame-errors 99999 --json"
    bpsk = cli(f"{command} --ebn0 1.5 -o bpsk.json").json
    qpsk = cli(f"{command} --modulation qpsk --esn0 1.5 --csv run.csv --plot both.svg --overlay bpsk.json").json
    assert (qpsk["modulation"], qpsk["mapping"], qpsk["points"][0]["ebn0"]) == ("qpsk", "wifi", 1.5)
    assert bpsk["points"][0]["esn0"] == -1.51
    assert qpsk["points"][0]["fer"] == pytest.approx(bpsk["points"][0]["fer"], rel=0.25)
    assert next(csv.DictReader(Path("run.csv").read_text().splitlines()))["esn0"] == "1.5"
    assert all(word in Path("both.svg").read_text() for word in ("Uncoded QPSK", "limit for BPSK", "Es/N0"))


def test_a_checkpoint_keeps_its_channel(cli):
    command = (
        f"ber {BLOCK} --code wifi-648-1/2 --ebn0 6 --frame-errors 99999 --json --modulation 16qam --fading rayleigh"
    )
    cli(f"{command} --max-bits 1e5 --checkpoint kept.json")
    resumed, whole = (cli(f"{command} --max-bits 3e6 {more}").json for more in ("--checkpoint kept.json", "--jobs 1"))
    assert resumed["points"][0]["bit_errors"] == whole["points"][0]["bit_errors"] > 0
    cli(f"{command} --checkpoint kept.json --demapper max-log").refused("demapper was exact")
    cli(f"ber {BLOCK} --code wifi-648-1/2 --checkpoint kept.json").refused("modulation was 16qam")


@pytest.mark.parametrize(
    "options", [{"core": BLOCK, **WIFI}, {"core": STREAM, "code": "pncc-56-7"}, {"core": "reference"}]
)
def test_a_channel_of_the_users_own(options, tmp_path):
    def run(share, **more):
        return ldpcgen.ber(**options, channel=Erasures(share), ebn0=0, max_bits=1e4, **more)

    assert run(0.1, checkpoint=tmp_path / "kept.json", plot=tmp_path / "plot.svg").points[0].ber == 0
    assert run(0.6).points[0].ber > 0.1
    assert "Erasures" in run(0.1, checkpoint=tmp_path / "kept.json").label
    with pytest.raises(InputError, match="channel's answer"):
        run(0.2, checkpoint=tmp_path / "kept.json")


@pytest.mark.parametrize(
    ("answer", "words"),
    [(lambda bits: 1 - 2 * bits, "unsigned"), (lambda bits: bits * np.nan, "NaN"), (np.ravel, "shape")],
)
def test_a_faulty_channel_is_named(answer, words):
    faulty = type("Mine", (), {"llrs": lambda self, bits, esn0, rng: answer(bits)})()
    with pytest.raises(InputError, match=f"Mine.llrs.*{words}"):
        ldpcgen.ber(BLOCK, **WIFI, channel=faulty, ebn0=1)


@pytest.mark.parametrize(("scale", "words"), [(1e-3, "vanish"), (1e3, "saturate"), (-1, "positive for a 1")])
def test_a_subclass_keeps_its_attributes_and_its_scale_is_checked(scale, words):
    class Scaled(Channel):
        def llrs(self, *given):
            return self.scale * super().llrs(*given)

    (channel := Scaled("qpsk")).scale = scale
    with pytest.warns(LdpcgenWarning, match=words):
        ldpcgen.ber(BLOCK, **WIFI, channel=channel, ebn0=2, max_bits=1e4)


def test_bad_channel_options(cli):
    cli(f"ber {BLOCK} --modulation 1024qam").refused("2304 bits", "--puncture 4")
    cli(f"ber {BLOCK} --ebn0 1 --esn0 1").refused("give one")
    cli(f"ber {STREAM} --modulation 16qam --mapping nr").refused("plain")
    cli("explore --esn0 3 --modulation 64qam --rate 1/2 --ber 1e-5").refused("Shannon", "64QAM")


@pytest.mark.parametrize("code", ["--code wifi --mode 10 --shorten 6", "--code pncc-512-64-d3"])
@pytest.mark.parametrize("soft", ["soft.npy", "soft.i8"])
def test_a_file_through_qam(cli, code, soft):
    Path("data").write_bytes(data := bytes(range(256)) * 4)
    cli(f"encode data -o coded {code}")
    sent = cli(f"channel coded -o {soft} {code} --modulation 64qam --fading rayleigh --ebn0 16 --json").json
    assert sent["bit_errors"] > 100
    status = "--status frames.csv" * ("wifi" in code)
    assert (
        cli(f"decode {soft} -o back {code} --unit {sent['unit']} --length 1024 {status} --json").json["warnings"] == []
    )
    assert Path("back").read_bytes() == data
    if status:
        rows = list(csv.DictReader(Path("frames.csv").read_text().splitlines()))
        assert (
            len(rows) >= 18
            and {row["checks_hold"] for row in rows} == {"1"}
            and len({row["iterations"] for row in rows}) > 1
        )
    else:
        cli(f"decode {soft} -o back {code} --status frames.csv").refused("no status")


def test_a_mode_of_the_verilog(cli):
    core = "--code array-rc-7-3-5 --code array-rc-7-3-6 --mode 1 --iterations 3"
    np.save("llrs.npy", noisy("array-rc-7-3-6", random_bits(20, 21), 0.8))
    for name, flag in (("model", ""), ("rtl", "--rtl")):
        cli(f"decode llrs.npy -o {name}.txt --status {name}.csv --unit llr {core} {flag}")
    assert [Path(f"rtl.{kind}").read_text() for kind in ("txt", "csv")] == [
        Path(f"model.{kind}").read_text() for kind in ("txt", "csv")
    ]


@pytest.mark.parametrize(
    "kind",
    [each for each in ldpcgen.cores() if issubclass(each, Decoder) and not each.partner],
    ids=lambda kind: kind.name,
)
def test_arrays_give_what_the_numpy_model_gives(kind):
    core = ldpcgen.make_core(kind.name, preset="small")
    sizes = core.beat_in.sizes
    data = random_bits(70, core.mode_details(0).k * (1 if sizes else 9))
    llrs = noisy(core, data, 0.8 if core.rate < 0.6 else 0.55)
    whole, few = decode_llrs(core, llrs), decode_llrs(core, llrs[:2])
    assert np.array_equal(whole.bits[:2], few.bits) and np.array_equal(decode_llrs(core, llrs[1]).bits, few.bits[1])
    assert 0 < np.mean(whole.bits != data) < np.mean((llrs < 0) != encode_bits(core, data))
    lanes = np.clip(np.rint(llrs / core.llr_step), -127, 127).astype(np.int8)
    for index in (0, 17, 69):
        beats = (
            sizes[0].in_beats(lanes[index, None], core.beat_in.lanes)
            if sizes
            else lanes[index].reshape(-1, core.beat_in.lanes)
        )
        answer = core.respond_at_ports(Frame.of(beats, marked_from=None if sizes else 9))
        bits = core.beat_out.sizes[0].from_beats(answer.lanes) if sizes else answer.lanes
        assert np.array_equal(
            whole.bits[index], bits.ravel()[core.codes[0].info_columns] if core.program else bits.ravel()
        )
        if sizes:
            assert answer.user[0] == whole.iterations[index] | whole.checks_hold[index] << core.iterations.bit_length()


def test_modes_shortening_and_soft_output():
    data, matching = random_bits(100, 440), {"shorten": 100, "puncture": 10}
    llrs = noisy("wifi", data, 0.45, mode=11, **matching)
    found = decode_llrs(BLOCK, llrs.astype(np.float32), 11, code="wifi", soft_output=True, **matching)
    assert llrs.shape == (100, 538)
    assert np.array_equal(found.bits[found.checks_hold], data[found.checks_hold]) and found.checks_hold.mean() > 0.9
    assert np.array_equal(found.soft < 0, found.bits) and np.median(abs(found.soft)) * found.llr_step > 10


def test_bad_arrays():
    llrs = noisy(WIFI["code"], random_bits(4, 324), 0.7)
    for given, words in [
        (llrs.T, "transposed"),
        (llrs[:, 1:], "647 values"),
        (llrs[None], "shape"),
        (llrs[:0], "at least one"),
        (llrs + 0j, "complex"),
        (llrs < 0, "bool"),
        ([[1.0, 2.0], [1.0]], "differ in length"),
        (np.where(np.arange(4 * 648).reshape(4, -1) == 700, np.nan, llrs), "frame 1, at place 52"),
    ]:
        with pytest.raises(InputError, match=words):
            decode_llrs(BLOCK, given, **WIFI)
    for given, words in [(llrs * 100, "saturate"), (llrs / 100, "vanish"), ((llrs < 0) * 1.0, "bits")]:
        with pytest.warns(LdpcgenWarning, match=words):
            decode_llrs(BLOCK, given, **WIFI)
    with warnings.catch_warnings(action="error"):
        assert decode_llrs(BLOCK, noisy(WIFI["code"], random_bits(4, 324), 0.2), **WIFI).checks_hold.all()
    with pytest.raises(InputError, match="tail"):
        decode_llrs(STREAM, np.ones((2, 128)))
    with pytest.raises(InputError, match="holds -1"):
        encode_bits(WIFI["code"], -np.ones((1, 324)))


def test_memory_stays_flat():
    llrs = np.tile(noisy(WIFI["code"], random_bits(100, 324), 0.6), (200, 1))
    decode_llrs(BLOCK, llrs[:1], **WIFI)
    tracemalloc.start()
    decode_llrs(BLOCK, llrs, **WIFI)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < llrs.nbytes / 5


def through_icarus(core, lines):
    beats = np.zeros(len(lines), record_type(core.port_in.port_bytes))
    for beat, line in zip(beats, lines, strict=True):
        user, last, data = line.split("_")
        beat["user"], beat["last"], beat["data"] = int(user, 16), int(last), list(bytes.fromhex(data)[::-1])
    with work_folder() as folder:
        (run := Run(folder / "source", folder / "sink")).source.write_bytes(beats.tobytes())
        assert not icarus.simulate(core, core.design, [run])[0]
        return hex_lines(np.fromfile(run.sink, record_type(core.port_out.port_bytes)))


@pytest.mark.parametrize(
    ("options", "asked", "count"),
    [
        (
            {"core": BLOCK, "code": ["array-rc-7-3-5", "array-rc-7-3-6"], "lanes_in": 4, "tag_bits": 3},
            {"mode": "all", "ebn0": "1,5"},
            8,
        ),
        ({"core": "qc-enc", "shorten": 7, "puncture": 3}, {}, 2),
        ({"core": STREAM}, {"groups": 5, "modulation": "16qam", "esn0": 9}, 2),
        ({"core": "pncc-enc-v4", "lanes_out": 5}, {"groups": 3}, 2),
    ],
)
def test_the_verilog_gives_the_vectors(options, asked, count, tmp_path):
    core = ldpcgen.make_core(options.pop("core"), preset="small", **options)
    report = ldpcgen.vectors(core, tmp_path, frames=2, **asked)
    assert through_icarus(core, (tmp_path / "input.hex").read_text().split()) == (tmp_path / "expected.hex").read_text()
    rows = list(csv.DictReader((tmp_path / "frames.csv").read_text().splitlines()))
    assert report.frames == len(rows) == len(np.load(tmp_path / "input.npy")) == count
    assert report.expected_beats == sum(int(row["expected_beats"]) for row in rows)
    if isinstance(core, Decoder):
        wrong = np.load(tmp_path / "expected.npy") != np.load(tmp_path / "data.npy")
        assert wrong.sum(axis=1).tolist() == [int(row["bit_errors"]) for row in rows]


def test_vectors_of_the_users_llrs(cli):
    np.savetxt("mine.csv", llrs := noisy(WIFI["code"], random_bits(5, 324), 0.8), delimiter=",")
    command = f"vectors {BLOCK} --code wifi-648-1/2 -o out"
    assert cli(f"{command} --llrs mine.csv --json").json == json.loads(Path("out/vectors.json").read_text())
    assert np.array_equal(np.load("out/expected.npy"), decode_llrs(BLOCK, llrs, **WIFI).bits)
    np.save("lanes.npy", lanes := np.load("out/input.npy"))
    cli(f"{command} --llrs lanes.npy")
    assert np.array_equal(np.load("out/input.npy"), lanes)
    np.save("turned.npy", llrs.T.copy())
    cli(f"{command} --llrs turned.npy").refused("5 values a frame")
    cli(f"{command} --llrs mine.csv --shorten 1").refused("frames of 647")
    cli(f"{command} --llrs mine.csv --ebn0 2").refused("leave out")
    cli(f"{command} --mode 1").refused("--mode")
    cli(f"{command} --frames 100000000").refused("fewer")


@pytest.mark.parametrize(
    "options",
    [
        {"core": "qc-enc", "shorten": 13, "puncture": 12},
        {"core": "qc-enc", "shorten": 47, "lanes_in": 2, "lanes_out": 7, "target": "fpga"},
        {"core": "qc-enc", "puncture": 5},
        {"core": BLOCK, "shorten": 9, "puncture": 3, "soft_output": True, "tag_bits": 2},
        {"core": BLOCK, "code": "nr-bg2-z3-rows5", "shorten": 6, "lanes_in": 2, "lanes_out": 1},
        {"core": "qc-dec-flooding", "shorten": 1},
    ],
    ids=str,
)
def test_shortening_in_hardware(options, lint):
    core = ldpcgen.make_core(options.pop("core"), preset="small", **options)
    report = ldpcgen.verify(core, simulator="icarus", bits=30)
    assert {each.problem for each in report.scenarios} == {None}
    assert not lint(core.design)


def test_shortening_in_generate_build_and_export(cli):
    code = "--code wifi-648-1/2 --shorten 100 --puncture 30"
    details = cli(f"generate {BLOCK} {code} -o core --json").json["mode_details"]["0"]
    assert (details["n"], details["k"]) == (518, 224)
    cli(f"code export {code.removeprefix('--code')} -o short.json")
    data = random_bits(3, 224)
    assert np.array_equal(encode_bits("short.json", data), encode_bits(WIFI["code"], data, shorten=100, puncture=30))
    assert (
        cli("code export wifi-648-1/2 --shorten 54 -o blocks.qc").status == 0 and ldpcgen.load_code("blocks.qc").z == 27
    )
    cli("code export wifi-648-1/2 --puncture 3 -o a.alist").refused(".json")
    cli(f"generate {BLOCK} --code wifi --shorten 3 -o many").refused("one --code")
    built = cli("build qc-enc --preset small --shorten 10 --flows none --max-bits 1e4 -o built --json").json
    assert (built["passed"], built["ber"]["frame_bits"]) == (True, 40)


def test_shortening_on_a_board(cli):
    run = cli(
        f"prototype {BLOCK} --preset small --shorten 3 --puncture 2 --simulate --ebn0 3 --max-bits 2e4 -o proto --json"
    ).json["ber"]
    model = ldpcgen.ber(BLOCK, preset="small", shorten=3, puncture=2, ebn0=3, frame_errors=2000)
    assert (run["rate"], run["frame_bits"]) == (model.rate, 11)
    assert run["points"][0]["fer"] == pytest.approx(model.points[0].fer, rel=0.3)
    cli("board proto --simulate --shorten 4").refused("--shorten 3", "make it again")
