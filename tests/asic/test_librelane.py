"""No OpenROAD is at hand, so a stand-in tests our side, and the real LibreLane runs as far as synthesis."""

import json
import os
import re
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

import ldpcgen
from ldpcgen.asic import librelane
from ldpcgen.asic.cells import CLOCK_GATE, PREFIX
from ldpcgen.asic.pdk import BUNDLED, TYPICAL
from ldpcgen.flows.edalize_tools.librelane import FINAL
from ldpcgen.flows.sky130 import layout_run

METRICS = {
    "design__instance__area": 15000, "design__die__area": 40000, "timing__setup__ws": -1.5, "timing__hold__ws": 0.1,
    f"timing__setup__ws__corner:nom_{TYPICAL}": 2.0, "power__total": 0.004, "route__drc_errors": 0,
    "magic__drc_error__count": 0, "klayout__drc_error__count": 0, "design__lvs_error__count": 0,
}  # fmt: skip


def program(folder, name, text):
    folder.mkdir(exist_ok=True)
    (folder / name).write_text(f"#!/bin/sh\n{text}\n")
    (folder / name).chmod(0o755)


@pytest.fixture
def pdk(tmp_path, monkeypatch):
    root = tmp_path / "pdk"
    for folder in ("libs.tech/librelane/sky130_fd_sc_hd", "libs.ref/sky130_fd_sc_hd/lib"):
        (root / "sky130A" / folder).mkdir(parents=True)
    (root / "sky130A/libs.tech/librelane/config.tcl").touch()
    shutil.copy(BUNDLED, root / f"sky130A/libs.ref/sky130_fd_sc_hd/lib/{PREFIX}{TYPICAL}.lib")
    monkeypatch.setenv("PDK_ROOT", str(root))
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}")
    return root


def stand_in(tmp_path, metrics):
    program(tmp_path / "bin", "openroad", "")
    steps = f"cp config.json '{tmp_path}'; mkdir -p {FINAL}/gds; echo layout > {FINAL}/gds/pncc_enc_v2.gds"
    text = (
        f"[ $1 = --version ] && echo stand-in $0 && exit\n{steps}\necho '{json.dumps(metrics)}' > {FINAL}/metrics.json"
    )
    program(tmp_path / "bin", "librelane", text)


def test_metrics_reach_the_report(cli, pdk, tmp_path):
    stand_in(tmp_path, METRICS)
    report = cli("asic pncc-enc-v2 --preset small --clock-mhz 100 -o out --json").json
    assert (report["stage"], report["fmax_mhz"], report["throughput_mbps"]) == ("routed", 125, 875)
    assert (report["layout"]["die_area_mm2"], report["layout"]["power_mw"]) == (0.04, 4)
    assert Path("out/pncc_enc_v2.gds").read_text() == "layout\n"
    assert json.loads((tmp_path / "config.json").read_text())["CLOCK_PERIOD"] == 10
    assert cli("asic pncc-enc-v2 --preset small --stage synthesis --json").json["layout"] is None


@pytest.mark.parametrize(
    ("change", "words"), [({"design__lvs_error__count": 3}, "violations"), ({"power__total": "?"}, "power__total")]
)
def test_violations_and_holes_fail(cli, pdk, tmp_path, change, words):
    stand_in(tmp_path, METRICS | change)
    outcome = cli("asic pncc-enc-v2 --preset small")
    assert outcome.status == 1
    assert words in outcome.err


def test_ways_to_start_librelane(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    program(tmp_path, "librelane", "")
    program(tmp_path, "docker", "exit 1")
    assert layout_run.librelane_command() is None
    program(tmp_path, "nix", "echo nix-cache.fossi-foundation.org")
    assert layout_run.librelane_command()[:2] == ["nix", "run"]
    program(tmp_path, "docker", "")
    assert layout_run.librelane_command()[-1] == "--dockerized"
    program(tmp_path, "openroad", "")
    assert layout_run.librelane_command() == [str(tmp_path / "librelane")]


def test_routing_without_the_pdk_is_refused(no_pdk):
    with pytest.raises(ldpcgen.ToolError, match="pdk install"):
        ldpcgen.asic("pncc-enc-v2", stage="routed")


def test_pdk_install_asks_ciel_once(cli, tmp_path, monkeypatch):
    lib = f"sky130A/libs.ref/sky130_fd_sc_hd/lib/{PREFIX}{TYPICAL}.lib"
    (tmp_path / "ciel.py").write_text(
        "import pathlib, sys\n"
        f"path = pathlib.Path(sys.argv[sys.argv.index('--pdk-root') + 1], {lib!r})\n"
        "path.parent.mkdir(parents=True); path.touch()"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PDK_ROOT", str(tmp_path / "new"))
    monkeypatch.setattr(layout_run, "package_version", lambda *_, **__: "")
    assert [cli("pdk install --json").json for _ in "12"] == [{"pdk_root": str(tmp_path / "new")}] * 2


def test_the_die_holds_cells_and_pins():
    top = ldpcgen.make_core("pncc-dec-v6", code="pncc-1152-96", processors=1).design.top
    assert 4 * librelane.die_side_um(top, 1000) > 1536 * librelane.PIN_PITCH_UM
    assert librelane.die_side_um(top, 4e6) ** 2 * librelane.UTILISATION > 4e6


@pytest.mark.full
def test_names_are_librelanes_own():
    package = Path(find_spec("librelane").origin).parent
    source = "".join(path.read_text() for pattern in ("*.py", "*.tcl") for path in package.rglob(pattern))
    for name in (*librelane.METRICS.values(), "timing__setup__ws__corner:", "OPENLANE_SDC_IDEAL_CLOCKS"):
        assert name in source
    assert librelane.PDK_VERSION in (package / "pdk_hashes.yaml").read_text()


def describe_least_pdk(root, liberty):
    """A real Liberty file, and a placeholder for every other variable that LibreLane requires of a PDK."""
    from librelane.flows import Flow

    flow, empty = Flow.factory.get("Classic"), root / "empty"
    empty.touch()
    settings = {}
    for variable in flow.get_all_config_variables(flow.__new__(flow)):
        if variable.pdk and not variable.optional and variable.default is None:
            kinds = {"Dict": f"nom_* {empty}", "Path": empty, "Decimal": 1, "int": 1, "": "met1"}
            settings[variable.name] = next(value for kind, value in kinds.items() if kind in str(variable.type))
    settings |= dict.fromkeys(["LIB_SYNTH", "LIB_SLOWEST", "LIB_FASTEST"], liberty) | {
        "STD_CELL_LIBRARY": "sky130_fd_sc_hd", "VDD_PIN": "VPWR", "GND_PIN": "VGND", "SCL_POWER_PINS": "VPWR VPB",
        "SCL_GROUND_PINS": "VGND VNB", "DEFAULT_CORNER": f"nom_{TYPICAL}", "STA_CORNERS": f"nom_{TYPICAL}",
        "LIB": f"*_{TYPICAL} {liberty}", "SYNTH_DRIVING_CELL": f"{PREFIX}inv_2/Y", "OUTPUT_CAP_LOAD": 33,
        "SYNTH_TIEHI_CELL": f"{PREFIX}conb_1/HI", "SYNTH_TIELO_CELL": f"{PREFIX}conb_1/LO", "MAX_FANOUT_CONSTRAINT": 10,
        "SYNTH_BUFFER_CELL": f"{PREFIX}buf_2/A/X", "PRIMARY_GDSII_STREAMOUT_TOOL": "klayout",
    }  # fmt: skip
    settings["CELL_VERILOG_MODELS"] = root / "cells.v"
    pins = "input CLK, input GATE, output GCLK, input VPWR, input VGND"
    (root / "cells.v").write_text(f"module {CLOCK_GATE} ({pins});\nendmodule\n")
    tech = root / "sky130A/libs.tech/librelane"
    (tech / "config.tcl").write_text("".join(f"set ::env({key}) {{{value}}}\n" for key, value in settings.items()))
    (tech / "sky130_fd_sc_hd/config.tcl").touch()


@pytest.mark.full
def test_the_real_librelane_through_synthesis(skywater, pdk, tmp_path, monkeypatch):
    describe_least_pdk(pdk, skywater)
    as_yosys = f'script=$2; while [ "$1" != -- ]; do shift; done; shift; exec "{sys.executable}" "$script" "$@"'
    program(tmp_path / "bin", "pyosys", as_yosys)
    monkeypatch.setenv("_LLN_OVERRIDE_YOSYS", str(tmp_path / "bin/pyosys"))
    design = ldpcgen.make_core("pncc-dec-v6", preset="small", processors=2).design
    command = [sys.executable, "-m", "librelane", "--to", "OpenROAD.CheckMacroInstances"]
    layout_run.run_librelane(tmp_path, design, command, 1e5, 10, TYPICAL)
    netlist = (tmp_path / FINAL / "nl/pncc_dec_v6.nl.v").read_text()
    assert (
        len(re.findall(rf"^ *{CLOCK_GATE} ", netlist, re.MULTILINE)) == design.instance_counts["pncc_dec_v6_clock_gate"]
    )
    assert json.loads((tmp_path / FINAL / "metrics.json").read_text())["design__instance_unmapped__count"] == 0

    monkeypatch.setattr(librelane, "variables", lambda *_: {"CLOCK_PORT": "clk", "CLOCK_PERIODE": 10})
    with pytest.raises(ldpcgen.ToolError, match="CLOCK_PERIODE"):
        layout_run.run_librelane(tmp_path, design, command, 1e5, 10, TYPICAL)
