"""The benches must be able to fail."""

from dataclasses import replace

import pytest

from ldpcgen import code_design, make_core, verify
from ldpcgen.flows.sim import verilator
from ldpcgen.hdl.convert import Design

CODE = code_design("pncc", period=15, rho=3)


def broken(core, block, good, bad):
    modules = [replace(m, text=m.text.replace(good, bad)) if m.block == block else m for m in core.design.modules]
    assert Design(tuple(modules)).files != core.design.files
    return Design(tuple(modules))


@pytest.mark.parametrize(
    ("block", "good", "bad", "words"),
    [
        ("other_signs", "(~signs) : signs", "signs : signs", "lane"),
        ("hard_decision", "(total == 0)", "(1'b0)", "lane"),
        ("first_period_flag", "first_period <= start;", "", "X or Z"),
        ("data_marks", "last = (!", "last = (", "tlast"),
        ("credit_queue", " && sink_tready", "", "changed while it waited"),
        ("frame_tracker", "(undecided != 0) || spacing", "spacing", "never came"),
        ("frame_tracker", "in_frame <= ((!is_filler) && (!last));", "in_frame <= 0;", ""),
        ("level_counter", "level <= (level - 1);", "", "never stops"),
    ],
)
def test_cocotb_catches_broken_verilog(block, good, bad, words):
    core = make_core("pncc-dec-v6", code=CODE, processors=3)
    report = verify(core, design=broken(core, block, good, bad))
    assert not report.passed
    assert any(words in each.problem for each in report.scenarios if each.problem)


def test_a_mismatch_names_its_place_and_leaves_a_waveform(tmp_path):
    core = make_core("pncc-enc-v2", code=CODE)
    design = broken(core, "register_bank", "stored <= value;", "stored <= value ^ 16;")
    report = verify(core, design=design, bits=30, waveform=tmp_path / "my waves.vcd")
    first = report.scenarios[0].first_mismatch
    assert (first.beat, first.signal, first.lane, first.actual) == (0, "tdata", 4, 1 - first.expected)
    assert report.mismatches == sum(each.beats for each in report.scenarios)
    assert "m_axis_tdata" in (tmp_path / "my waves.vcd").read_text()


def test_verilator_catches_a_missing_reset(tmp_path):
    core = make_core("pncc-enc-v2", code=CODE)
    design = broken(core, "encoder_node", "clear || retire", "retire")
    report = verify(core, design=design, simulator="verilator", bits=100, waveform=tmp_path / "waves.vcd")
    assert report.scenarios[0].first_mismatch
    assert "m_axis_tdata" in (tmp_path / "waves.vcd").read_text()


@pytest.mark.parametrize("name", ["pncc-dec-v5", "pncc-dec-v6"])
def test_verilator_from_a_random_state_with_the_processor_compiled_apart(name, monkeypatch):
    monkeypatch.setattr(verilator, "SEPARATE_ABOVE_BITS", 0)
    report = verify(name, code=CODE, processors=3, simulator="verilator")
    assert report.passed
    assert (report.info_bits_per_cycle, report.latency_cycles) == (3, 17)


def test_a_false_claim_of_throughput_fails(monkeypatch):
    core = make_core("pncc-enc-v2", code=CODE)
    monkeypatch.setattr(type(core), "info_bits_per_cycle", 4)
    assert "claims 4" in verify(core, bits=30).scenarios[0].problem


def test_a_missing_simulator_is_named(cli, monkeypatch):
    monkeypatch.setenv("PATH", "")
    outcome = cli("verify pncc-enc-v2")
    assert outcome.status == 1
    assert "apt install iverilog" in outcome.err


def test_a_large_rom_is_kept_from_verilators_table_pass():
    def has_one(code):
        return any(map(verilator.LARGE_ROM.search, make_core("qc-dec-layered", code=code).design.files.values()))

    assert has_one("wifi")
    assert not has_one("wifi-648-1/2")
