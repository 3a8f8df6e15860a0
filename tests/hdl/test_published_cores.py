"""The serial cores, tdmp-dec and joint-dec, beyond what every core must pass."""

import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ldpcgen import BlockCode, InputError, PnccCode, code_design, load_code, make_core, verify
from ldpcgen.flows.verify import icarus
from ldpcgen.flows.verify.beats import Run
from ldpcgen.hdl.serial.banks import banks_of
from ldpcgen.models.codes.architecture_aware import blocks_of

ALL_ROWS_OVERLAP = code_design("aa", size=8, rows=5, permutations="random")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("serial-enc", {"framing": False}),
        ("serial-enc", {"code": "cc-128"}),
        ("serial-dec", {"framing": False, "processors": 1, "llr_bits": 3}),
        ("tdmp-dec", {"code": ALL_ROWS_OVERLAP, "total_bits": 4, "soft_output": True, "iterations": 2}),
        ("tdmp-dec", {"early_stop": True, "llr_bits": 5, "lanes_in": 3, "lanes_out": 7}),
        ("joint-dec", {"code": code_design("joint", row_weight=4, words=8), "iterations": 1, "early_stop": False}),
    ],
    ids=range(6),
)
def test_other_configurations(name, options, lint):
    core = make_core(name, preset="small", target="fpga", **options)
    report = verify(core, simulator="icarus", bits=1)
    assert [each.problem for each in report.scenarios if each.problem] == []
    if not core.lanes_in:
        assert report.info_bits_per_cycle == pytest.approx(core.info_bits_per_cycle, abs=1e-4)
        assert report.latency_cycles == core.latency_cycles
    assert not lint(core.design)


def test_no_bank_has_two_accesses_in_a_cycle():
    banks = banks_of(load_code("cc-128"))
    uses = [(bank, each.phase) for value, (bank, _) in zip(banks.accesses, banks.places, strict=True) for each in value]
    assert len(set(uses)) == len(uses) == 24 * 128
    assert len(set(banks.places)) == sum(banks.depths) == 8 * 128
    assert len(banks.depths) <= 28


def test_the_papers_counts():
    assert make_core("tdmp-dec", preset="paper").storage_bits == 51_680
    assert make_core("tdmp-dec").cycles_per_iteration == 48
    assert make_core("tdmp-dec", code=ALL_ROWS_OVERLAP).cycles_per_iteration == 6 * 5
    assert [str(code.rate * 16) for code in make_core("tdmp-dec").codes] == list(map(str, range(8, 15)))
    assert make_core("joint-dec").pass_cycles() == 2 * 256 + 6


def test_a_wrong_program_is_noticed(monkeypatch):
    core = make_core("tdmp-dec", preset="small", target="fpga", iterations=1)
    design, other = core.design, core.reprogrammed(np.random.default_rng(0))
    vars(other)["program"] = dict(list(other.program.items())[:-2])
    monkeypatch.setattr(type(core), "reprogrammed", lambda *_: other)
    report = verify(core, design=design, simulator="icarus", bits=1)
    assert [each.name for each in report.scenarios if each.problem] == ["programmed with another code"]


def test_the_bus_refuses_what_is_outside_the_map(tmp_path):
    core = make_core("tdmp-dec", code=ALL_ROWS_OVERLAP, target="fpga")
    (tmp_path / "in").touch()
    last_block = max(core.program) - 4
    writes = [(last_block, 9), (last_block, 10), (last_block + 8, 0), (5 * 64, 0)]  # column, edge and row
    runs = [Run(tmp_path / "in", tmp_path / "out", program=(each,)) for each in writes]
    assert icarus.simulate(core, core.design, runs) == [None, *["the control bus refused a write"] * 3]


def test_a_write_that_follows_a_frame_waits_until_it_is_decoded(tmp_path):
    core = make_core("tdmp-dec", preset="small", target="fpga")
    (tmp_path / "bench.v").write_text(
        """module bench;
        reg clk = 0, rst = 1; integer beats = 0, cycle = 0, waited = 0;
        wire ready, written, answered; wire [31:0] status;
        reg [31:0] last_status = 2;
        always #5 clk = !clk;
        tdmp_dec dut (.clk(clk), .rst(rst), .s_axis_tdata(32'd0), .s_axis_tuser(4'd0), .s_axis_tvalid(beats < 16),
            .s_axis_tready(ready), .s_axis_tlast(beats == 15), .m_axis_tready(1'b1),
            .s_axil_arvalid(1'b1), .s_axil_araddr(9'd0), .s_axil_rready(1'b1),
            .s_axil_rvalid(answered), .s_axil_rdata(status),
            .s_axil_awaddr(9'd0), .s_axil_wdata(32'd0), .s_axil_wstrb(4'd15), .s_axil_bready(1'b1),
            .s_axil_awvalid(beats == 16), .s_axil_wvalid(beats == 16), .s_axil_awready(written));
        always @(posedge clk) begin
            rst <= 0;
            if (!rst && ready && beats < 16) beats <= beats + 1;
            if (beats) cycle <= cycle + 1;
            if (written && !waited) waited <= cycle;
            if ((waited && cycle > waited + 4) || cycle > 1000) begin $display("%0d", waited); $finish; end
            if (!rst && answered) begin
                if (status !== last_status) $display("%0d", status);
                last_status <= status;
            end
        end endmodule"""
    )
    subprocess.run(["iverilog", "-o", tmp_path / "sim", *core.design.write(tmp_path), tmp_path / "bench.v"], check=True)
    *read, waited = map(int, subprocess.check_output(["vvp", tmp_path / "sim"], text=True).split())
    assert read == [0, 1]  # at work, then idle
    assert core.latency_cycles - 8 < waited < core.latency_cycles


def _blocked():
    blocks = blocks_of(ALL_ROWS_OVERLAP)
    permutations = blocks.permutations.copy()
    permutations[2, 0] = [0, 4, 2, 6, 1, 5, 3, 7]
    return replace(blocks, permutations=permutations).code(10)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("serial-dec", {"code": "pncc-56-7"}, "ρ = 1.*pncc-dec-layered"),
        ("serial-enc", {"code": "pncc-288-1"}, "T − 8.*pncc-enc-v4"),
        ("serial-enc", {"code": PnccCode(16, 1, ((0,) * 16, (6,) * 16, (8,) * 16) * 2, ((0,) * 16,) * 6)}, "repeats"),
        ("serial-dec", {"code": "wifi"}, "qc-dec-layered"),
        ("tdmp-dec", {"code": "wimax-576-1/2"}, "six permutation.*qc-dec-layered"),
        ("tdmp-dec", {"code": _blocked()}, "cannot route.*row 2.*qc-dec-layered"),
        ("tdmp-dec", {"code": ["aa-64", "aa-64"]}, "one unpunctured code"),
        ("tdmp-dec", {"total_bits": 3}, "--total-bits 4"),
        ("tdmp-dec", {"code": "cc-128"}, "serial-dec"),
        ("joint-dec", {"code": BlockCode.from_base([[0, 1, 2]], 3)}, "code design joint.*qc-dec-layered"),
    ],
)
def test_refusals(name, options, words):
    with pytest.raises(InputError, match=words):
        make_core(name, **options)


@pytest.mark.parametrize(
    ("code", "options", "decoder"),
    [("cc-128", "", "serial-dec"), ("aa-2048", "--core tdmp-dec", "tdmp-dec"), ("joint-9216", "", "joint-dec")],
)
def test_a_file_comes_back(cli, code, options, decoder):
    Path("data").write_bytes(data := np.random.default_rng(0).bytes(700))
    assert cli(f"encode data -o coded --code {code}").status == 0
    assert cli(f"channel coded -o received --ebn0 4 --code {code} {options} --json").json["bit_errors"] > 300
    report = cli(f"decode received -o back --length 700 --code {code} {options} --json").json
    assert (report["core"], report["warning"], Path("back").read_bytes()) == (decoder, None, data)
