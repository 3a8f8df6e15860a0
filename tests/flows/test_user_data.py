import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import ldpcgen

DATA = np.random.default_rng(0).bytes(1001)
DECODER = "--code pncc-56-7 --processors 5"


@pytest.fixture
def coded(cli):
    Path("data.bin").write_bytes(DATA)
    assert cli("encode data.bin -o coded.bin --code pncc-56-7 --json").json["info_bits"] == 8008
    return np.unpackbits(np.fromfile("coded.bin", np.uint8), bitorder="little")


@pytest.mark.parametrize("soft", ["x.txt", "x.npy", "x.f32", "x.i8"])
def test_a_file_comes_back(cli, coded, soft):
    assert cli(f"channel coded.bin -o {soft} --ebn0 6 {DECODER} --json").json["bit_errors"] > 200
    assert cli(f"decode {soft} -o back.bin --length 1001 {DECODER}").status == 0
    assert Path("back.bin").read_bytes() == DATA


def test_the_verilog_gives_the_models_bytes(cli, coded):
    assert cli("encode data.bin -o rtl.bin --code pncc-56-7 --rtl --json").json["engine"] == "rtl"
    assert Path("rtl.bin").read_bytes() == Path("coded.bin").read_bytes()
    cli("channel coded.bin -o x.npy --ebn0 1")
    cli(f"decode x.npy -o model.bin {DECODER}")
    cli(f"decode x.npy -o rtl.bin {DECODER} --rtl")
    assert Path("rtl.bin").read_bytes() == Path("model.bin").read_bytes() != DATA


def test_scale_sign_and_bit_order(cli, coded):
    cli("encode data.bin -o coded.txt --code pncc-56-7 --bit-order msb")
    bits = np.array([int(digit) for digit in "".join(Path("coded.txt").read_text().split())])
    assert np.array_equal(bits.reshape(-1, 14)[:, :7].ravel()[:8008], np.unpackbits(np.frombuffer(DATA, np.uint8)))
    Path("x.csv").write_text("% from MATLAB\r\n" + ",".join(f"{0.002 * bit - 0.001:e}" for bit in bits))
    cli(f"decode x.csv -o back.bin --length 1001 --scale 1000 --negate --bit-order msb {DECODER}")
    assert Path("back.bin").read_bytes() == DATA


def test_a_cut_at_the_end_of_a_group_is_noticed(cli, coded):
    for groups, warned in ((len(coded) // 14, False), (200, True)):
        (1 - 2.0 * coded[: 14 * groups]).astype("<f4").tofile("x.f32")
        assert ("cut short" in cli(f"decode x.f32 -o back.bin {DECODER}").err) == warned


def test_bits_as_text(cli):
    Path("in.txt").write_text("1 0 1\n10")
    cli("encode in.txt -o coded.txt")
    cli("channel coded.txt -o x.txt --ebn0 8")
    cli("decode x.txt -o back.txt --length 5")
    assert Path("back.txt").read_text() == "10110\n"


def test_bad_input_leaves_the_old_output(cli, coded):
    good = (1 - 2.0 * coded).astype("<f4")
    Path("out.bin").write_text("old")
    Path("empty.f32").touch()
    Path("words.txt").write_text("1.0\n-1.0\noops\n")
    Path("commas.csv").write_text("0,93125\n-1,20871\n")
    Path("ragged.f32").write_bytes(good.tobytes()[:-1])
    good[:-3].tofile("short.f32")
    good[:28].tofile("tiny.f32")
    good.tofile("good.f32")
    np.save("nan.npy", np.where(np.arange(len(good)) == 77, np.nan, good))
    np.save("complex.npy", good.astype(complex))
    Path("cut.npy").write_bytes(Path("nan.npy").read_bytes()[:-8])
    Path("not.npy").write_bytes(DATA)
    for source, words in {
        "missing.f32": "does not exist", "empty.f32": "no data", "words.txt": "line 3", "ragged.f32": "cut short",
        "short.f32": "cut short", "tiny.f32": "cut short", "nan.npy": "value 77 is NaN", "complex.npy": "complex",
        "cut.npy": "cut short", "not.npy": "not a NumPy", "good.f32 --length 5000": "--length",
        "good.f32 --scale nan": "--scale", "good.f32 --no-framing": "--no-framing", "out.bin": "is an input",
        "good.f32 --core pncc-enc-v2": "is an encoder", "commas.csv": "decimal commas",
    }.items():  # fmt: skip
        cli(f"decode {source} -o out.bin --code pncc-56-7").refused(words)
    cli("code export pncc-56-7 -o code.json")
    cli("decode good.f32 -o code.json --code code.json").refused("is an input")
    cli("encode words.txt -o out.bin").refused("line 2", "--input-format")
    cli("channel coded.bin -o out.bin --ebn0 nan").refused("--ebn0", "-50 to 50")
    assert Path("out.bin").read_text() == "old"
    assert not list(Path().glob(".*"))


def test_memory_does_not_grow_with_the_file(tmp_path):
    def peak(size):
        data = np.random.default_rng(size).bytes(size)
        (tmp_path / "data").write_bytes(data)
        tracemalloc.start()
        ldpcgen.encode(tmp_path / "data", tmp_path / "coded", code="pncc-1152-96")
        ldpcgen.channel(tmp_path / "coded", tmp_path / "soft", ebn0=12)
        ldpcgen.decode(tmp_path / "soft", tmp_path / "back", code="pncc-1152-96", processors=2, length=size)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert (tmp_path / "back").read_bytes() == data
        return most

    assert peak(800_000) < 1.2 * peak(200_000)
