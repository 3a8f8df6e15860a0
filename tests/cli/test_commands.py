import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ldpcgen
from ldpcgen.cli import cli as commands


def test_listings(cli):
    assert "pncc-dec-v6" in [core["name"] for core in cli("cores --json").json["cores"]]
    assert "pncc-288-24" in cli("code list").out
    info = cli("code info PNCC-288-24 --json --plot h.png").json
    assert (info["period"], info["rho"], info["girth"]) == (288, 24, 10)
    assert Path("h.png").read_bytes().startswith(b"\x89PNG")


def test_a_designed_code_can_be_used(cli):
    assert cli("code design pncc --period 96 --rho 8 --seed 3 -o mine.json --json").json["girth"] >= 8
    assert cli("generate --no-framing --json --code=mine.json -o out pncc-dec-v6").json["code"] == "mine"


def test_help_shows_a_cores_own_options(cli):
    assert "--processors" in cli("generate pncc-dec-v6 --help").out
    assert "--processors" not in cli("generate pncc-enc-v2 --help").out
    assert "--processors" in cli("decode --help").out


def test_help_loads_nothing_heavy():
    program = "import sys; from ldpcgen.cli import run; run(['--help']); run(['build', '--help']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert not {"numpy", "myhdl", "matplotlib", "rich"} & set(loaded.split())


def test_every_command_is_a_function_of_the_api():
    groups = {"code", "pdk"}
    names = [name for name in commands.commands if name not in groups]
    names += [f"{group}_{name}" for group in groups for name in commands.commands[group].commands]
    assert all(callable(getattr(ldpcgen, name.replace("-", "_"))) for name in names)


def test_the_api_takes_numpy_numbers_and_the_flags_names():
    report = ldpcgen.ber("pncc-dec-v6", processors=np.int64(2), no_framing=True, seed=np.int64(1), max_bits=1)
    assert (report.options["processors"], report.options["framing"]) == (2, False)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("genrate", "Nearest: generate"),
        ("generate pncc-dec-v66 --processors 3 -o out", "Nearest: pncc-dec-v6"),
        ("generate pncc-dec-v6 --code pncc-288-25 -o out", "pncc-288-24"),
        ("generate pncc-dec-v6 --code missing.json -o out", "does not exist"),
        ("generate pncc-dec-v6 --processors 0 -o out", "--processors is 0"),
        ("generate pncc-dec-v6 --processors 1000000 -o out", "1 to 128"),
        ("generate pncc-dec-v6 --processors many -o out", "--processors"),
        ("generate pncc-dec-v6 --processors 128 --code pncc-2304-64 --llr-bits 8 -o out", "limit"),
        ("generate pncc-dec-v6 --llr-bits 9 -o out", "3 to 8"),
        ("generate pncc-dec-v6 --input-step nan -o out", "--input-step"),
        ("generate pncc-dec-v6 --lanes-in 49 -o out", "--lanes-in"),
        ("generate pncc-dec-v6 --preset best -o out", "small"),
        ("generate pncc-enc-v2 --processors 2 -o out", "--processors"),
        ("generate pncc-enc-v2 --top a;rm -o out", "--top"),
        ("generate pncc-enc-v2 --top ../x -o out", "--top"),
        ("generate pncc-enc-v2 --top module -o out", "keyword"),
        ("generate pncc-enc-v2 --seed -1 -o out", "--seed"),
        ("generate pncc-enc-v2", "--output"),
        ("generate -o out", "CORE"),
        ("verify pncc-enc-v2 --bits 1e12", "--bits"),
        ("ber pncc-enc-v2", "is an encoder"),
        ("fpga pncc-dec-v6 --target asic", "clock gates"),
        ("code export pncc-56-7 -o out.alist", ".json"),
        ("code info pncc-56-7 --plot out.doc", ".png"),
        ("code design pncc --period 100 --rho 7 -o out.json", "multiple"),
    ],
)
def test_bad_input_gets_cause_and_cure_and_writes_nothing(cli, command, words):
    cli(command).refused(words)
    assert not list(Path().iterdir())
