from pathlib import Path

import numpy as np
import pytest

from ldpcgen import code_export

DATA = np.random.default_rng(0).bytes(700)


@pytest.fixture
def data(cli):
    Path("data").write_bytes(DATA)


@pytest.mark.parametrize(
    "code", ["wifi-648-3/4", "nr-bg2-z7 --shorten 9 --puncture 100", "array-31-3-6 --shorten 1", "base.csv --z 13"]
)
def test_a_file_comes_back(cli, data, code):
    Path("base.csv").write_text("0,0,0,0,0,0\n0,1,2,3,4,5\n0,2,4,6,8,10\n")
    assert cli(f"encode data -o coded --json --code {code}").json["core"] == "qc-enc"
    assert cli(f"channel coded -o noisy.npy --ebn0 7 --json --code {code}").json["bit_errors"]
    assert cli(f"decode noisy.npy -o back --length 700 --json --code {code}").json["warning"] is None
    assert Path("back").read_bytes() == DATA


def test_shortening_and_puncturing_leave_out_the_last_bits(cli):
    Path("whole.txt").write_text("1101" * 75 + "0" * 24)
    Path("short.txt").write_text("1101" * 75)
    cli("encode whole.txt -o a.txt --code wifi-648-1/2")
    cli("encode short.txt -o b.txt --code wifi-648-1/2 --shorten 24 --puncture 10")
    whole = Path("a.txt").read_text().strip()
    assert Path("b.txt").read_text().strip() == whole[:300] + whole[324:-10]


def test_the_verilog_gives_the_same_files(cli, data):
    code = "--code array-7-3-6 --shorten 2 --puncture 1"
    for name, rtl in (("model", ""), ("rtl", "--rtl --target fpga")):
        cli(f"encode data -o {name}.bin {code} {rtl}")
        cli(f"channel {name}.bin -o {name}.npy --ebn0 2 {code}")
        assert "frames whose checks still fail" in cli(f"decode {name}.npy -o {name}.out {code} {rtl}").err
    assert Path("model.out").read_bytes() == Path("rtl.out").read_bytes()


def test_commands_on_codes(cli):
    code_export("wimax-576-2/3A", "h.alist")
    info = cli("code info h.alist --json --plot h.png").json
    assert [info[key] for key in ("n", "m", "k", "ones", "rank", "z")] == [576, 192, 384, 1920, 192, 24]
    assert cli("code design array --p 7 --column-weight 2 --row-weight 4 -o a.qc --json").json["girth"] == 8
    described = cli("generate qc-enc --code h.alist --code a.qc -o out --json").json
    assert described["modes"] == {"0": "h", "1": "a"}
    assert cli("code info out/qc_enc_code.json --json").json["modes"] == ["h", "a"]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("encode data -o out --code wimax", "wimax-2304-1/2"),
        ("encode data -o out --shorten 3", "block codes"),
        ("encode data -o out --code wifi-648-1/2 --shorten 324", "--shorten"),
        ("encode data -o out --z 3", "--code"),
        ("ber qc-dec-layered --puncture 1153", "--puncture"),
        ("decode data -o out --code wifi-648-1/2 --format int8", "no multiple of 648"),
        ("code export ccsds-c2 -o out.qc", ".alist"),
        ("code info data", "no code or matrix file"),
    ],
)
def test_bad_input(cli, data, command, words):
    cli(command).refused(words)
    assert [path.name for path in Path().iterdir()] == ["data"]
