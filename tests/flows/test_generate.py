import contextlib
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest


def run_bench(folder, description):
    subprocess.run(["iverilog", "-o", "sim", *description["files"], description["testbench"]], cwd=folder, check=True)
    return subprocess.run(["vvp", "sim"], cwd=folder, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("core", ["pncc-enc-v2", "pncc-dec-v6"])
def test_the_test_bench_passes_and_can_fail(cli, core):
    description = cli(f"generate {core} --preset small --top codec --json -o", Path("a b")).json
    assert description == json.loads(Path("a b/core.json").read_text())
    done = run_bench("a b", description)
    assert (done.returncode, done.stdout[:4]) == (0, "PASS")
    expected = Path("a b/tb/codec_expected.hex")
    expected.write_text(expected.read_text().replace("_0_", "_1_", 1))
    done = run_bench("a b", description)
    assert done.returncode
    assert "FAIL" in done.stdout


def test_core_json(cli):
    description = cli("generate pncc-dec-v6 --processors 2 --lanes-out 5 -o out --json").json
    assert description["ports"]["s_axis_tdata"] == {"direction": "in", "width": 384}
    assert description["ports"]["m_axis_tdata"] == {"direction": "out", "width": 8}
    wanted = {"lanes_in": 48, "lanes_out": 5, "tail_beats": 24, "llr_bits": 4, "modes": {"0": "pncc-288-24"}}
    assert wanted.items() <= description.items()
    assert description["tuser"]["s_axis_tuser"][0]["name"] == "tail"


def fusesoc(*words):
    command = [sys.executable, "-m", "fusesoc.main", "--cores-root", ".", *words]
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout


@pytest.mark.parametrize("name", ["pncc_enc_v2", "ldpcgen:cores:pncc_enc_v2"])
def test_fusesoc_runs_the_bench(cli, name):
    cli("generate pncc-enc-v2 --preset small -o core --json")
    assert "PASS" in fusesoc("run", "--target", "sim", name)


def test_fusesoc_tells_two_cores_with_one_top_apart(cli):
    names = [
        cli(f"generate pncc-enc-v2 --preset small --lanes-in {n} -o c{n} --json").json["fusesoc_name"] for n in (1, 2)
    ]
    assert len(set(names)) == 2
    assert all(name in fusesoc("core", "list") for name in names)
    assert "PASS" in fusesoc("run", "--target", "sim", names[0])


def test_the_single_file_is_the_whole_core(cli):
    description = cli("generate qc-enc --preset small -o out --json").json
    assert run_bench("out", description | {"files": [description["single_file"]]}).stdout.startswith("PASS")


def test_the_header_has_the_command_that_makes_the_core_again(cli):
    cli("code export pncc-56-7 -o", Path("my code.json"))
    first = cli("generate pncc-enc-v5 --no-framing --groups 2 --scan -o out --json --code", Path("my code.json")).json
    command = re.search(r"// Made by ldpcgen \S+ ldpcgen (.*)", Path("out/pncc_enc_v5.v").read_text())[1]
    with contextlib.chdir("out"):
        assert cli(command, "-o again --json").json["verilog_sha256"] == first["verilog_sha256"]


def test_constraints_suit_the_target(cli):
    chip, fpga = (cli(f"generate pncc-enc-v4 --preset small --target {t} -o {t} --json").json for t in ("asic", "fpga"))
    assert "set_clock_gating_check" in Path("asic", chip["constraints"]).read_text()
    assert "set_clock_gating_check" not in Path("fpga", fpga["constraints"]).read_text()
    assert chip["xdc"] is None
    assert "create_clock" in Path("fpga", fpga["xdc"]).read_text()


def files_in(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_a_second_run_replaces_only_what_the_first_wrote(cli):
    cli("generate pncc-enc-v2 --preset small -o fresh")
    cli("generate pncc-dec-v6 --preset small -o out")
    mine = {"notes.md": b"mine", "rtl/mine.v": b"mine", "rtl/pncc_dec_v6.v": b"edited"}
    for name, content in mine.items():
        Path("out", name).write_bytes(content)
    assert cli("generate pncc-enc-v2 --preset small -o out").status == 0
    assert files_in("out") == files_in("fresh") | mine


def test_a_users_file_is_never_overwritten(cli):
    Path("out").mkdir()
    Path("out/core.json").write_text("mine")
    cli("generate pncc-enc-v2 -o out").refused("core.json", "not written by ldpcgen")
    cli("generate pncc-enc-v2 -o out/core.json").refused("is a file")
    assert files_in("out") == {"core.json": b"mine"}


def test_a_forged_manifest_deletes_nothing_outside(cli):
    cli("generate pncc-enc-v2 --preset small -o out")
    Path("outside").write_bytes(Path("out/core.json").read_bytes())
    manifest = json.loads(Path("out/.ldpcgen.json").read_text())
    manifest["files"]["../outside"] = manifest["files"]["core.json"]
    Path("out/.ldpcgen.json").write_text(json.dumps(manifest))
    assert cli("generate pncc-enc-v2 --preset small -o out").status == 0
    assert Path("outside").exists()


def test_roms_are_counted(cli):
    description = cli("generate qc-dec-layered --preset small -o out --json").json
    counted = 0
    for rom in description["roms"]:
        text = Path(f"out/rtl/{rom['module']}.v").read_text()
        rows = re.findall(r"^ +(?:\d+'d\d+|default): +\w+ <= (.*)", text, re.MULTILINE)
        assert (len(rows), sum(map(int, re.findall(r"(\d+)'", rows[0])))) == (rom["depth"], rom["width"])
        counted += rom["depth"] * rom["width"] * rom["instances"]
    assert description["rom_bits"] == counted > 0
