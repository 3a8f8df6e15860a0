"""What an integrator asks for: scan, tags, assertions, chains, and a check rule of their own."""

import subprocess
from dataclasses import dataclass, replace

import numpy as np
import pytest

from ldpcgen import InputError, make_core, measure_asic, verify
from ldpcgen.flows.verify.scenarios import port_vectors
from ldpcgen.hdl.blocks.expressions import xor
from ldpcgen.hdl.blocks.memories import Ram, simple_dual_port_ram
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import stream_register
from ldpcgen.hdl.chain import ChainCore
from ldpcgen.hdl.convert import Design, Role, convert, module
from ldpcgen.hdl.convert.wires import bits, constant, flag
from ldpcgen.hdl.qc.arithmetic.check_rules import OffsetMinSumCheck
from ldpcgen.hdl.qc.arithmetic.lanes import through_table
from ldpcgen.hdl.shell import BeatFormat
from ldpcgen.hdl.stream_block import StreamBlock
from ldpcgen.models.check_rules import TableRule


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("pncc-enc-v5", {"lanes_in": 3, "lanes_out": 5}),
        ("pncc-dec-layered", {"lanes_in": 5, "lanes_out": 3}),
        ("serial-dec", {"processors": 1}),
        ("qc-enc", {}),
        ("qc-dec-layered", {"lanes_in": 3, "lanes_out": 16}),
        ("qc-dec-row-parallel", {}),
    ],
)
def test_a_tag_travels_with_its_frame_in_a_core_with_scan(name, options):
    core = make_core(name, preset="small", tag_bits=5, scan=True, **options)
    report = verify(core, simulator="icarus", bits=100)
    assert (report.passed, report.lint_passed) == (True, True), report.scenarios
    sent, expected = port_vectors(core, core.stimuli(np.random.default_rng(0), 1).frames)

    def first_tags(beats, port):
        return (beats["user"][np.roll(beats["last"], 1) > 0] >> port.offset_of("tag")).tolist()

    assert first_tags(expected, core.port_out) == first_tags(sent, core.port_in)
    assert len(set(first_tags(sent, core.port_in))) > 1


def test_test_enable_opens_every_clock_gate(tmp_path):
    core = make_core("qc-dec-layered", preset="small", scan=True)
    (gate,) = (each for each in core.design.modules if each.role is Role.CLOCK_GATE)
    telling = replace(
        gate,
        text=gate.text.replace("endmodule", 'always @(posedge gated_clk) if ($time == 15) $display("+");\nendmodule'),
    )
    design = Design(tuple(telling if each is gate else each for each in core.design.modules))
    bench = """module bench; reg clk = 0; qc_dec_layered dut (.clk(clk), .rst(1'b1), .test_enable(1'b1));
    initial repeat (4) #5 clk = !clk; endmodule"""
    assert simulate(design, bench, tmp_path).count("+") == design.instance_counts[gate.name] > 10


def test_scan_passes_verilator_and_synthesis():
    core = make_core("pncc-enc-v4", preset="small", scan=True)
    assert verify(core, simulator="verilator", bits=100).passed
    assert measure_asic(core, stage="synthesis", energy=True).energy_pj_per_bit > 0


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"scan": True, "target": "fpga"}, "no clock gates"),
        ({"tag_bits": 1, "framing": False}, "with a frame"),
        ({"tag_bits": 32}, "31 or less"),
    ],
)
def test_what_cannot_be_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        make_core("pncc-enc-v4", **options)


def simulate(design, bench, folder):
    (folder / "bench.v").write_text(f"`timescale 1ns/1ps\n{bench}")
    subprocess.run(["iverilog", "-o", folder / "sim", *design.write(folder), folder / "bench.v"], check=True)
    return subprocess.check_output(["vvp", folder / "sim"], text=True)


@pytest.mark.parametrize(
    ("fault", "words"), [("", None), ("valid = 0;", "tvalid fell"), ("data = 1;", "tdata changed")]
)
def test_an_assertion_reports_a_source_that_breaks_the_handshake(fault, words, tmp_path):
    bench = f"""module bench; reg clk = 0, rst = 1, valid = 0; reg [7:0] data = 0;
    pncc_enc_v2 dut (.clk(clk), .rst(rst), .s_axis_tdata(data), .s_axis_tvalid(valid),
        .s_axis_tlast(1'b0), .m_axis_tready(1'b0));
    initial repeat (20) #5 clk = !clk;
    initial begin #10 rst = 0; valid = 1; #50 {fault} ; end endmodule"""
    printed = simulate(make_core("pncc-enc-v2", preset="small").design, bench, tmp_path)
    assert words in printed if words else not printed


def test_an_assertion_reports_a_collision(tmp_path):
    design = convert(
        simple_dual_port_ram, "ram", flag(), flag(), bits(1), bits(4), flag(), bits(1), bits(4), 2, Ram.ANY
    )
    bench = """module bench; reg clk = 0, address = 1; ram dut (clk, 1'b1, address, 4'd9, 1'b1, 1'b0, );
    initial repeat (16) #5 clk = !clk; initial #70 address = 0; endmodule"""
    assert simulate(design, bench, tmp_path).count("read while it is written") == 1


@pytest.mark.parametrize("simulator", ["icarus", "verilator"])
def test_verify_fails_on_an_assertion_in_the_scenario_that_broke_it(simulator):
    core = make_core("pncc-enc-v2", preset="small")
    strict = core.design.top.text.replace("!rst && !m_axis_tvalid)", "!rst && m_axis_tvalid)")
    design = Design((*core.design.modules[:-1], replace(core.design.top, text=strict)))
    problems = {each.name: each.problem for each in verify(core, design=design, simulator=simulator, bits=30).scenarios}
    assert problems["steady stream"] is None
    assert "an assertion failed" in problems["sink asleep"]


@module
def inverter(clk, rst, source, sink):
    inverted = replace(source, tdata=xor(source.tdata, constant(len(source.tdata), (1 << len(source.tdata)) - 1)))
    return stream_register(clk, rst, inverted, sink, Hold.ENABLE)


@dataclass(frozen=True)
class Inverter(StreamBlock):
    beat: BeatFormat
    beats_per_cycle, latency_cycles, storage_bits, block_diagram = 1, 1, 0, ("Inverter",)
    beat_in = beat_out = property(lambda self: self.beat)

    def datapath(self, clk, rst, source, sink):
        return inverter(clk, rst, source, sink)

    def respond(self, frame):
        return replace(frame, lanes=1 - frame.lanes)


@dataclass(frozen=True, kw_only=True)
class InvertedEncoder(ChainCore):
    name, summary, default_code, presets = "inverted", "An encoder, then an inverter", "pncc-56-7", {}
    wrong_lanes: int = 0
    inner: tuple = ()

    @property
    def blocks(self):
        encoder = make_core("pncc-enc-v4", **{"code": self.code, "target": self.target} | dict(self.inner))
        return encoder, Inverter(replace(encoder.beat_out, lanes=encoder.beat_out.lanes + self.wrong_lanes))


def test_a_chain_of_stream_blocks_is_a_core():
    core = InvertedEncoder(tag_bits=2)
    report = verify(core, bits=100)
    assert (report.passed, report.lint_passed, report.latency_cycles) == (True, True, core.latency_cycles)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: InvertedEncoder(wrong_lanes=1), "make them equal"),
        (lambda: InvertedEncoder(inner=(("target", "fpga"),)), "target=self.target"),
        (lambda: InvertedEncoder(inner=(("lanes_out", 8),)), "give `lanes_out` to the chain"),
        (lambda: InvertedEncoder(inner=(("code", "pncc-192-16"),)), "code=self.code"),
        (lambda: verify(InvertedEncoder().blocks[1]), "in a `ChainCore`"),
    ],
)
def test_a_chain_drops_no_option(make, words):
    with pytest.raises(InputError, match=words):
        make()


@dataclass(frozen=True)
class Normalised(OffsetMinSumCheck):
    @property
    def model(self):
        return TableRule.normalised(2 ** (self.message_bits - 1) - 1)

    def to_message(self, lanes, extrinsic, message):
        three_quarters = tuple(each - (each + 1 >> 2) for each in range(1 << self.message_bits - 1))
        return through_table.across(lanes, extrinsic, message, three_quarters)


def test_a_check_rule_brings_its_own_hardware():
    @dataclass(frozen=True, kw_only=True)
    class Decoder(type(make_core("qc-dec-layered", preset="small"))):
        check_rule = Normalised(message_bits=6, offset=0)

    core = Decoder(code="array-7-3-5", iterations=3)
    assert verify(core, bits=100).passed
    assert "through_table" in {each.block for each in core.design.modules}
    assert not core.cannot_decode
