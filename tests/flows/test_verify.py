"""The benches must be able to fail."""

import subprocess
from dataclasses import replace

import numpy as np
import pytest

from ldpcgen import code_design, generate, make_core, verify
from ldpcgen.flows.verify import plain_rams, verilator
from ldpcgen.flows.verify.scenarios import scenarios
from ldpcgen.flows.verify.verilator_build import LARGE_ROM
from ldpcgen.hdl.blocks.memories import Ram, simple_dual_port_ram
from ldpcgen.hdl.convert import Design, convert
from ldpcgen.hdl.convert.wires import bits, flag

CODE = code_design("pncc", period=15, rho=3)


def broken(core, block, good, bad):
    modules = [replace(m, text=m.text.replace(good, bad)) if m.block == block else m for m in core.design.modules]
    assert Design(tuple(modules)).files != core.design.files
    return Design(tuple(modules))


@pytest.mark.parametrize(
    ("block", "good", "bad", "words"),
    [
        ("check_node", "? ~product_signs", "? product_signs", "lane"),
        ("variable_node", "(posterior == 0)", "(1'b0)", "lane"),
        ("forced_checks", "first_period <= start;", "", "X or Z"),
        ("decoder", "last = !", "last = ", "tlast"),
        ("credit_queue", " && sink_tready", "", "changed while it waited"),
        ("frame_tracker", "(undecided != 0) || spacing", "spacing", "never came"),
        ("frame_tracker", "in_frame <= !group_is_filler && !last;", "in_frame <= 0;", ""),
        ("credit_queue", "level <= level - 1;", "", "never stops"),
    ],
)
def test_cocotb_catches_broken_verilog(block, good, bad, words):
    core = make_core("pncc-dec-v6", code=CODE, processors=3)
    report = verify(core, design=broken(core, block, good, bad))
    assert not report.passed
    assert any(words in each.problem for each in report.scenarios if each.problem)


def test_a_mismatch_names_its_place_and_leaves_a_waveform(tmp_path):
    core = make_core("pncc-enc-v2", code=CODE)
    design = broken(core, "encoder", "sink_tdata <= ", "sink_tdata <= 6'd16 ^ ")
    report = verify(core, design=design, bits=30, waveform=tmp_path / "my waves.vcd")
    first = report.scenarios[0].first_mismatch
    assert (first.beat, first.signal, first.lane, first.actual) == (0, "tdata", 4, 1 - first.expected)
    assert report.mismatches == sum(each.beats for each in report.scenarios)
    assert "m_axis_tdata" in (tmp_path / "my waves.vcd").read_text()


def test_verilator_catches_a_missing_reset(tmp_path):
    core = make_core("pncc-enc-v2", code=CODE)
    design = broken(core, "syndrome_buffer", "(clear || ", "(")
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
        return any(map(LARGE_ROM.search, make_core("qc-dec-layered", code=code).design.files.values()))

    assert has_one("wifi")
    assert not has_one("wifi-648-1/2")


def shipped_bench_passes(core, design, folder):
    generate(core, folder)
    files = [*design.write(folder / "rtl"), f"tb/{core.top_name}_tb.v"]
    subprocess.run(["iverilog", "-g2005", "-o", "sim", *files], cwd=folder, check=True)
    done = subprocess.run(["vvp", "sim"], cwd=folder, capture_output=True, text=True, check=False)
    assert ("PASS" in done.stdout) == (not done.returncode) == ("FAIL" not in done.stdout)
    return not done.returncode


@pytest.mark.parametrize(
    ("block", "good", "bad"),
    [
        ("verdicts", "finishes || converged", "finishes && converged"),
        ("layered_decoder", "!(unloading && (held_bank == 2))", "unloading && (held_bank == 2)"),
    ],
)
def test_faults_that_need_a_sleeping_sink(block, good, bad, tmp_path):
    core = make_core("qc-dec-layered", preset="small", target="fpga")
    design = broken(core, block, good, bad)
    assert "sink asleep" in [each.name for each in verify(core, design=design).scenarios if each.problem]
    assert not shipped_bench_passes(core, design, tmp_path)


def test_the_shipped_bench_writes_a_program_too(tmp_path):
    core = make_core("tdmp-dec", preset="small", target="fpga", iterations=1)
    assert shipped_bench_passes(core, core.design, tmp_path / "good")
    assert not shipped_bench_passes(core, broken(core, "lite_slave", "== 15", "!= 15"), tmp_path / "bad")


def test_every_mode_is_visited():
    core = make_core("qc-enc", code="wifi")
    users = np.concatenate([each.expected["user"] for scenario in scenarios(core, 0, 1) for each in scenario.passes])
    assert set(users >> 1) == set(range(12))


def test_a_ram_gives_x_after_a_collision(tmp_path):
    ports = flag(), flag(), bits(1), bits(4), flag(), bits(1), bits(4)
    (tmp_path / "bench.v").write_text(
        """module bench; reg clk = 0, address = 0; wire [3:0] data;
        ram dut (clk, 1'b1, address, 4'd9, 1'b1, 1'b0, data);
        initial repeat (2) begin #5 clk = 1; #5 clk = 0; address = 1; $write("%h", data); end
        initial begin #22 address = 0; #3 clk = 1; #1 $write("%h", data); end endmodule"""
    )
    for style in Ram:
        design = convert(simple_dual_port_ram, "ram", *ports, 2, style)
        subprocess.run(["iverilog", "-o", tmp_path / "sim", *design.write(tmp_path), tmp_path / "bench.v"], check=True)
        assert subprocess.check_output(["vvp", tmp_path / "sim"], text=True) == "x9x"
        assert ("no_rw_check" in design.top.text) == (style is not Ram.GATED)


def test_a_ram_that_an_array_stands_in_for_is_still_checked(monkeypatch):
    monkeypatch.setattr(plain_rams, "MANY_CLOCK_GATES", 0)
    core = make_core("joint-dec", preset="small")
    parts = plain_rams.simplified(core.design)
    assert (
        parts.design.instance_counts["joint_dec_clock_gate"] < core.design.instance_counts["joint_dec_clock_gate"] / 2
    )
    assert not any(plain_rams.check_ram(ram, 0).problem for ram in parts.rams)
    wrong = plain_rams.simplified(broken(core, "simple_dual_port_ram", "<< read_address", "<< (read_address | 1)"))
    assert all(plain_rams.check_ram(ram, 0).problem for ram in wrong.rams)


@pytest.mark.parametrize(("addition", "passed"), [("wire [1:0] spare = 0;", True), ("wire unused = 2'd2;", False)])
def test_lint_fails_a_core_if_it_could_change_behaviour(addition, passed):
    core = make_core("pncc-enc-shift", code=code_design("pncc", period=9, rho=1))
    report = verify(core, design=broken(core, "core_top", "endmodule", f"{addition}\nendmodule"), bits=1)
    assert (report.passed, report.lint_passed, len(report.lint_warnings)) == (passed, False, 1)


@pytest.mark.full
@pytest.mark.parametrize("name", ["tdmp-dec", "qc-dec-row-parallel", "joint-dec"])
def test_large_decoders_with_gated_units_pass_in_verilator(name):
    assert verify(name, simulator="verilator", bits=100).passed


def test_long_verilog_goes_to_verilator_however_little_it_stores(monkeypatch):
    core = make_core("pncc-enc-v4", code=CODE)
    assert verify(core, bits=1).simulator == "icarus"
    monkeypatch.setattr("ldpcgen.flows.verify.command.ICARUS_UP_TO_LINES", 10)
    assert verify(core, bits=1).simulator == "verilator"
