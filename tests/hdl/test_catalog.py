"""What every core must pass, in its small configuration."""

import os
import re
import subprocess
import sys

import pytest

from ldpcgen import make_core, verify
from ldpcgen.flows.tools.cache import digest
from ldpcgen.hdl.catalog import CATALOG, by_name

every_core = pytest.mark.parametrize("name", CATALOG)


PRIMITIVES = "alias|ignored|choose|any_of|both|register_bank|stage_flag|one_hot_mux|xor_words|word_select|rom|unnamed"


@pytest.fixture
def unnamed_nets_show(monkeypatch):
    """The sliced cores call some nets spare on purpose."""
    monkeypatch.setattr("ldpcgen.hdl.convert.names.LAST_RESORT", "unnamed")


def assert_readable(design):
    for module in design.modules:
        assert all(module.port_notes.values()), (module.name, module.port_notes)
        assert not re.search(rf"\b(u_)?({PRIMITIVES})(_\d+)?(_[a-z]+)?\b", module.code), module.name
    for text in design.files.values():
        assert all(words in text for words in ("`default_nettype none", "ldpcgen generate", "SPDX-License-Identifier"))


def test_a_subclass_cannot_take_its_parents_place():
    class Mine(CATALOG["qc-dec-layered"]):
        pass

    with pytest.raises(ValueError, match="Mine a `name`"):
        by_name([*CATALOG.values(), Mine])


def test_the_wifi_decoder_is_a_few_boxes(unnamed_nets_show):
    design = make_core("qc-dec-layered", code="wifi").design
    assert_readable(design)
    assert len(design.files) <= 40
    assert "// m_axis_tuser[4] checks_hold:" in design.files["qc_dec_layered.v"]


# The 5G and DVB cores have files of their own.
@pytest.mark.parametrize("name", [name for name in CATALOG if not name.startswith(("nr-", "dvb-"))])
def test_verilog_equals_the_model_and_keeps_its_claims(name):
    core = make_core(name, preset="small")
    report = verify(core, simulator="icarus")
    assert [each.problem for each in report.scenarios] == [None] * (8 + bool(core.program))
    assert report.lint_passed
    assert all(each.bits_compared for each in report.scenarios)
    assert report.info_bits_per_cycle == pytest.approx(core.info_bits_per_cycle, rel=1e-3)
    assert report.latency_cycles == core.latency_cycles


@every_core
@pytest.mark.parametrize("target", ["asic", "fpga"])
def test_verilog_is_clean(name, target, lint, unnamed_nets_show):
    design = make_core(name, preset="small", target=target, top="my_core").design
    text = "".join(design.files.values())
    assert not lint(design)
    assert all(module.name.startswith("my_core") for module in design.modules)
    assert set(re.findall(r"lint_off (\w+)", text)) <= ({"LATCH"} if target == "asic" else set())
    hardware = re.sub(r"`ifndef SYNTHESIS.*?`endif", "", text, flags=re.DOTALL)
    assert not re.search(r"^\s*initial\b|^\s*reg [^;]*=", hardware, re.MULTILINE)
    assert_readable(design)


def test_verilog_is_the_same_in_every_process():
    program = (
        "from ldpcgen import cores, make_core; from ldpcgen.flows.tools.cache import digest;"
        "print(*[digest(make_core(core.name, preset='small').design.files) for core in cores()[::-1]][::-1])"
    )
    env = os.environ | {"PYTHONHASHSEED": "123"}
    there = subprocess.run([sys.executable, "-c", program], env=env, capture_output=True, text=True, check=True)
    assert there.stdout.split() == [digest(make_core(name, preset="small").design.files) for name in CATALOG]


@pytest.mark.full
@every_core
def test_the_default_size_in_verilator(name):
    report = verify(name, simulator="verilator", bits=1e6)
    assert report.passed
    assert report.bits_compared >= 1e6
