"""`asic` round LibreLane. A stand-in replays a real run of ours, so only the last test needs OpenROAD."""

import json
import os
import re
import runpy
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import ldpcgen
from ldpcgen.asic import librelane
from ldpcgen.asic.layout import read_areas, read_checks
from ldpcgen.asic.pdk import FAST, LAYOUT_FILES, SLOW, TYPICAL
from ldpcgen.flows.asic import layout_tools, stages

REPLAY = Path(__file__).with_name("replay.py")
REAL = runpy.run_path(str(REPLAY))["recording"]()["steps"]
METRICS = REAL["netgen-lvs"]["state"]["metrics"]
PERIODS = {TYPICAL: 3.0, SLOW: 6.0, FAST: 2.0}
ENCODER = "asic pncc-enc-v4 --preset small"


def program(folder, name, text):
    folder.mkdir(exist_ok=True)
    (folder / name).write_text(f"#!/bin/sh\n{text}\n")
    (folder / name).chmod(0o755)


@pytest.fixture
def pdk(skywater, tmp_path, monkeypatch):
    """SkyWater's Liberty files, and an empty file for each other one."""
    root = tmp_path / "pdk/sky130A"
    for name in LAYOUT_FILES:
        path = root / name.replace("*", "open")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.symlink_to(skywater.with_name(path.name)) if name.endswith(".lib") else path.touch()
    monkeypatch.setenv("PDK_ROOT", str(root.parent))
    return root


@pytest.fixture
def tools(tmp_path, monkeypatch):
    """A folder of programs that answer as the real ones do. OpenSTA still times what synthesis gives it."""
    folder = tmp_path / "bin"
    real_sta = layout_tools.shutil.which("sta")
    program(folder, "librelane", f'[ $1 = --version ] && echo LibreLane v3.0.17 || "{sys.executable}" "{REPLAY}" "$@"')
    program(folder, "sta", f'[ $1 = -version ] && echo 2.7.0 || exec "{real_sta}" "$@"')
    program(
        folder,
        "openroad",
        f"[ $1 = -version ] && echo dcf36133 || echo {' '.join(layout_tools.OPENROAD_COMMANDS)} imported",
    )
    for name, version in (("magic", "8.3.677"), ("netgen", "Netgen 1.5.323 compiled"), ("klayout", "KLayout 0.28.5")):
        program(folder, name, f"echo {version}")
    for name in ("docker", "nix"):
        program(folder, name, "exit 1")
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr(layout_tools, "find_spec", lambda _: None)
    return folder


@pytest.fixture
def asic(cli, pdk, tools, tmp_path, monkeypatch):
    """Runs the command into `out`, with wishes for the stand-in."""

    def call(options="", **wishes):
        monkeypatch.setenv("REPLAY", json.dumps(wishes))
        return cli(f"{ENCODER} {options} -o", tmp_path / "out")

    return call


def checks(change=None, macros=(), matches=True):
    return read_checks("routed", METRICS | (change or {}), macros, TYPICAL, PERIODS, 3.0, matches)


def test_a_real_runs_areas():
    areas = read_areas(METRICS, [])
    assert METRICS["design__instance__area"] / 1e6 == pytest.approx(areas["core_area_mm2"], rel=1e-3)  # with fill
    assert areas["cell_area_mm2"] < 0.95 * areas["core_area_mm2"] < 0.95 * areas["die_area_mm2"]
    assert read_areas(METRICS, [METRICS] * 2)["cell_area_mm2"] == pytest.approx(3 * areas["cell_area_mm2"])


@pytest.mark.parametrize(
    ("name", "value", "violation"),
    [
        ("ldpcgen__overflow", 2, "2 overflow"),
        ("route__drc_errors", 2, "2 DRC"),
        ("magic__drc_error__count", 2, "2 DRC"),
        ("klayout__drc_error__count", 2, "2 DRC"),
        ("design__xor_difference__count", 2, "2 DRC"),
        ("magic__illegal_overlap__count", 2, "2 DRC"),
        ("design__lvs_error__count", 53, "53 LVS"),
        ("route__antenna_violation__count", 1, "1 antenna"),
        ("design__power_grid_violation__count", 1, "1 power grid"),
        (f"design__max_slew_violation__count__corner:max_{SLOW}", 4, "4 slew"),
        (f"design__max_cap_violation__count__corner:max_{FAST}", 4, "4 capacitance"),
        (f"timing__hold__ws__corner:min_{FAST}", -0.01, "hold by 0.010 ns"),
        (f"timing__setup__ws__corner:nom_{TYPICAL}", -0.2, "setup by 0.200 ns"),
    ],
)
def test_each_check_counts(name, value, violation):
    assert name in METRICS
    assert checks().violations == []
    assert checks({name: value}).violations == [violation]
    with pytest.raises(ldpcgen.ToolError, match=name):
        checks({name: None})


def test_the_slow_corner_need_not_meet_the_typical_clock_and_macros_count():
    assert checks().worst_setup_slack_ns < 0 <= checks().setup_slack_ns
    assert checks(macros=[METRICS | {"design__lvs_error__count": 3}] * 2).violations == ["6 LVS"]
    assert checks(matches=False).violations == ["the netlist differs from the model"]


def test_a_routed_report_and_its_files(asic, tmp_path):
    before = asic("--stage synthesis --energy --json").json
    report, out = asic("--energy --json").json, tmp_path / "out"
    layout = report["layout"]
    assert (report["stage"], layout["clean"], layout["netlist_matches_model"]) == ("routed", True, True)
    assert report == json.loads((out / "asic.json").read_text())
    paths = [text for name, text in REAL["ldpcgen-extractedtiming"]["files"].items() if TYPICAL in name]
    path = max(paths, key=lambda text: float(text.split()[1]))
    assert report["fmax_mhz"] == pytest.approx(1000 / float(path.split()[1]), abs=0.01)
    assert report["critical_path"]["report"] in path
    assert layout["fmax_mhz_by_corner"][SLOW] < layout["clock_mhz"] <= report["fmax_mhz"] < before["fmax_mhz"]
    assert report["throughput_mbps_per_mm2"] == pytest.approx(report["throughput_mbps"] / layout["core_area_mm2"], 1e-3)
    assert all(report[key] == before[key] for key in ("area_mm2", "cells", "energy", "layout_estimate"))
    assert 1.1 < layout["energy_pj_per_bit"] / report["energy_pj_per_bit"] < 2.5
    assert layout["power_mw"] == pytest.approx(layout["energy_pj_per_bit"] * report["throughput_mbps"] / 1000, rel=0.01)
    assert (layout["gds"], layout["picture"]) == (str(out / "pncc_enc_v4.gds"), str(out / "pncc_enc_v4.png"))
    views = [f"pncc_enc_v4.{kind}" for kind in ("lef", "def", "v", "sdc")]
    for name in (
        *views,
        "spef/pncc_enc_v4.max.spef",
        f"lib/pncc_enc_v4.max_{SLOW}.lib",
        f"reports/nom_{SLOW}.period.rpt",
    ):
        assert (out / "layout" / name).stat().st_size
    constraints = (out / "layout/pncc_enc_v4.sdc").read_text()
    assert float(re.match(r"set period (\S+)", constraints)[1]) == pytest.approx(1000 / layout["clock_mhz"], abs=1e-3)
    laid_out = Path(layout["run"], "netlist.v").read_text()
    assert {cell: laid_out.count(f"\n{cell} ") for cell in report["cells"]} == report["cells"]


def test_a_stage_goes_on_from_the_one_before(asic):
    first = asic("--stage global-route --density 0.5 --json").json
    assert (first["stage"], first["layout"]["clean"], first["layout"]["gds"]) == ("global-route", None, None)
    failed = asic("--stage routed --density 0.5", fail_at="Magic.DRC", log="out of memory")
    assert failed.status == 1
    assert "Magic.DRC" in failed.err and "out of memory" in failed.err
    assert "OpenROAD.Floorplan" not in failed.err
    resumed = asic("--stage routed --density 0.5")
    assert re.findall(r"step \d+ of \d+, (\S+)", resumed.err)[0] == "Magic.DRC"
    assert re.search("Checks +clean", resumed.out)


def test_a_new_sign_off_tool_repeats_only_the_last_steps_and_an_earlier_layout_is_kept(asic, tools, tmp_path):
    asic("--density 0.5")
    program(tools, "netgen", "echo Netgen 1.5.400 compiled")
    assert re.findall(r"step \d+ of \d+, (\S+)", asic("--density 0.5").err)[0] == librelane.STREAM_OUT
    asic("--stage synthesis")
    assert (tmp_path / "out/earlier/pncc_enc_v4.gds").exists() and not (tmp_path / "out/pncc_enc_v4.gds").exists()


def test_a_given_clock_is_signed_off_and_has_its_own_throughput(asic, tmp_path):
    table = " ".join(asic("--stage synthesis --clock-mhz 50").out.split())
    assert re.search(r"Throughput at 50 MHz 350 Mb/s .*Throughput at fmax [\d,]+ Mb/s", table)
    assert asic("--stage global-route --density 0.5 --clock-mhz 900").status == 1
    assert (tmp_path / "out/layout/pncc_enc_v4.sdc").read_text().startswith("set period 1.1111")


def test_a_small_block_is_tried_denser_than_its_estimate(asic):
    report = asic("--stage global-route --json", densest=0.66).json
    assert report["layout"]["density"] == 0.65 != report["layout_estimate"]["density"]


def test_the_search_for_a_density(asic, tmp_path):
    assert asic("--stage global-route --json", densest=0.46).json["layout"]["density"] == 0.45
    assert asic("--stage global-route --json", densest=0.46).err.count("step 1 of") == 0  # every try is kept
    assert asic("--stage routed --json", densest=0.46).json["layout"]["density"] == 0.36
    refused = asic("--stage global-route --density 0.62", densest=0.46)
    assert refused.status == 1
    assert "overflow of 12" in refused.err and "lower --density" in refused.err
    assert json.loads((tmp_path / "out/asic.json").read_text())["stage"] == "synthesis"
    full = asic("--stage global-route --density 0.3", fail_at="Ldpcgen.ClockTree", log="[ERROR DPL-0036] No site.")
    assert "does not route at a density of 0.3: No site" in full.err


@pytest.mark.parametrize(
    ("wishes", "words"),
    [
        ({"metrics": {"design__lvs_error__count": 3}}, "3 LVS"),
        ({"replace": ["__nand2_", "__nor2_"]}, "the netlist differs from the model"),
    ],
)
def test_violations_fail(asic, wishes, words):
    outcome = asic("--density 0.5", **wishes)
    assert outcome.status == 1
    assert words in outcome.err and words in " ".join(outcome.out.split())


def test_auto_stops_where_time_or_tools_end(asic, tools, monkeypatch):
    program(tools, "magic", "echo 8.3.105")
    report = asic("--density 0.5 --json").json
    assert report["stage"] == "global-route"
    assert "Magic is 8.3.105" in report["next_stage"]
    monkeypatch.setattr(stages, "AUTO_MINUTES", 0)
    report = asic("--json").json
    assert report["stage"] == "synthesis"
    assert re.search(r"about \d+ minutes.*--stage global-route", report["next_stage"])


@pytest.mark.parametrize(
    ("name", "script", "words"),
    [
        ("librelane", "echo LibreLane v2.4.3", "LibreLane is 2.4.3"),
        ("openroad", "exit 127", "OpenROAD is not on the path"),
        ("openroad", "echo v2.0-17598", "has no set_cts_config"),
        ("sta", "echo 2.0.17", "OpenSTA is 2.0.17"),
        ("magic", "echo 8.3.486", "8.3.595 or newer"),
        ("netgen", "echo Netgen 1.5.133", "Netgen is 1.5.133"),
        ("klayout", "exit 127", "KLayout is not on the path"),
    ],
)
def test_a_missing_or_old_tool_is_named_at_once(asic, tools, name, script, words):
    program(tools, name, script)
    outcome = asic("--stage routed")
    assert outcome.status == 1
    assert words in outcome.err
    assert "Mapping" not in outcome.err


def test_other_bad_input(asic, cli, pdk):
    asic("--stage routed --corner ss_25C").refused("ss_25C", SLOW)
    asic("--stage routed --liberty bundled").refused("--corner")
    asic("--density 60").refused("--density", "0.85")
    cli(f"{ENCODER} --stage routed -o out").refused("my work", "' '")
    (pdk / "libs.tech/netgen/sky130A_setup.tcl").unlink()
    assert "lacks libs.tech/netgen/sky130A_setup.tcl" in asic("--stage routed").err


def test_ways_to_start_librelane(tools):
    assert not layout_tools.find_launcher("routed").in_container
    program(tools, "openroad", "exit 127")
    program(tools, "nix", "echo nix-cache.fossi-foundation.org")
    assert layout_tools.find_launcher("routed").command[:2] == ("nix", "run")
    program(tools, "docker", "")
    assert layout_tools.find_launcher("routed").in_container


def test_an_interrupt_stops_the_container_and_keeps_the_run(asic, tools, tmp_path):
    program(tools, "docker", f'echo "$@" >> "{tmp_path}/docker calls"')
    program(tools, "openroad", "exit 127")
    pid_file = tmp_path / "pid"
    wishes = {"REPLAY": json.dumps({"wait_at": "Ldpcgen.Place", "pid_file": str(pid_file)})}
    start = "from ldpcgen.flows.asic import layout_tools as t; t.find_spec = lambda _: None; import ldpcgen.__main__"
    command = [sys.executable, "-c", start, *ENCODER.split(), "--density", "0.5", "-o", tmp_path / "out"]
    with subprocess.Popen(command, env=os.environ | wishes, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not (pid_file.exists() and pid_file.read_text()):
            time.sleep(0.1)
        process.send_signal(signal.SIGTERM)
    assert process.returncode == 130
    assert "kill our-container" in (tmp_path / "docker calls").read_text()
    status = Path(f"/proc/{pid_file.read_text()}/status")
    assert not status.exists() or "zombie" in status.read_text()
    assert re.findall(r"step \d+ of \d+, (\S+)", asic("--density 0.5").err)[0] == "Ldpcgen.Place"


def test_the_datasheet_shows_the_layout(pdk, tools, tmp_path):
    report = ldpcgen.build("pncc-enc-v4", tmp_path / "core", preset="small", flows="asic", route=True, max_bits=1e4)
    assert report.passed and report.asic.stage == "routed"
    assert '<img alt="The routed layout" src="data:image/png;base64,' in (tmp_path / "core/datasheet.html").read_text()
    assert (tmp_path / "core/asic/pncc_enc_v4.gds").exists()


def test_routing_without_the_pdk_is_refused(no_pdk):
    with pytest.raises(ldpcgen.ToolError, match="pdk install"):
        ldpcgen.asic("pncc-enc-v2", stage="routed")


def test_pdk_install_asks_ciel_once(cli, tmp_path, monkeypatch):
    (tmp_path / "ciel.py").write_text(
        "import pathlib, sys\n"
        f"for name in {LAYOUT_FILES!r}:\n"
        "    path = pathlib.Path(sys.argv[sys.argv.index('--pdk-root') + 1], 'sky130A', name.replace('*', 'open'))\n"
        "    path.parent.mkdir(parents=True, exist_ok=True); path.touch(exist_ok=False)"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PDK_ROOT", str(tmp_path / "new"))
    monkeypatch.setattr(layout_tools, "package_version", lambda *_, **__: "")
    assert [cli("pdk install --json").json for _ in "12"] == [{"pdk_root": str(tmp_path / "new")}] * 2
    (tmp_path / "new/sky130A/libs.tech/magic/sky130A.tech").unlink()
    partial = cli("pdk install")
    assert partial.status == 1
    assert "sky130A.tech" in partial.err and "new folder" in partial.err


@pytest.mark.full
def test_the_pdk_is_the_one_that_librelane_asks_for():
    package = Path(pytest.importorskip("librelane").__file__).parent
    assert librelane.PDK_VERSION in (package / "pdk_hashes.yaml").read_text()


@pytest.mark.full
@pytest.mark.parametrize(
    "options",
    [
        {"core": "pncc-enc-v4", "preset": "small"},
        {"core": "pncc-dec-v6", "code": ldpcgen.code_design("pncc", period=10, rho=2), "processors": 3, "density": 0.5},
    ],
    ids=["one piece", "macros"],
)
def test_a_real_layout_is_clean(options, tmp_path):
    try:
        stages.check_reach("routed", None, tmp_path)
    except ldpcgen.ToolError as error:
        pytest.skip(str(error))
    report = ldpcgen.measure_asic(stage="routed", output=tmp_path, **options)
    assert report.layout.violations == []
    assert Path(report.layout.picture).read_bytes().startswith(b"\x89PNG")
    assert sum(report.layout.macros.values()) == options.get("processors", 0)
