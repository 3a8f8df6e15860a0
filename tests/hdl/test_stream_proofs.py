"""Yosys proves by induction that the stream blocks keep the rules of AXI, in every cycle and for every input."""

from dataclasses import replace

import pytest

from ldpcgen import ToolError
from ldpcgen.hdl.blocks.axi_lite import AxiLite, lite_slave
from ldpcgen.hdl.blocks.frame_gearbox import frame_gearbox_in, frame_gearbox_out
from ldpcgen.hdl.blocks.gearbox import gearbox
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import Stream, credit_queue, stream_register
from ldpcgen.hdl.convert import Design, convert
from ldpcgen.hdl.convert.wires import bits, flag
from ldpcgen.models.frames import FrameSize

INDUCTION = "sat -verify -tempinduct -prove holds 1 -set-at 1 rst 1 -set-at 1 started 0 -maxsteps 16"
SIZES = (FrameSize(2, 5), FrameSize(3, 6))


def claim(design, rules, given=""):
    """Every port of the block is a net of its own name. `given` drives some inputs, and the others are free."""
    free = [
        name for name, port in design.top.ports.items() if port.direction == "in" and f"assign {name} " not in given
    ]
    nets = [
        f"{'input' if name in free else 'wire'} [{port.width - 1}:0] {name};" for name, port in design.top.ports.items()
    ]
    return f"""module claim ({", ".join(free)}, wanted, holds);
      {" ".join(nets)} input wanted; output holds;
      dut block ({", ".join(f".{name}({name})" for name in design.top.ports)});
      (* keep *) reg started; reg was_reset;
      always @(posedge clk) begin started <= 1; was_reset <= rst; end
      {given}
      assign holds = !started || ({" && ".join(f"({rule})" for rule in rules)});
    endmodule"""


def keeps_its_offer(design, valid, ready, payload):
    """The registers for it, and the rules: nothing after a reset, and an offer stands until it is taken."""
    names = [name for name in payload if name in design.top.ports]
    width, whole = sum(design.top.ports[name].width for name in names), f"{{{', '.join(names)}}}"
    given = f"""reg {valid}_waited; reg [{width - 1}:0] {valid}_offer;
      always @(posedge clk) begin {valid}_waited <= !rst && {valid} && !{ready}; {valid}_offer <= {whole}; end
    """
    return given, [f"!was_reset || !{valid}", f"!{valid}_waited || ({valid} && {whole} == {valid}_offer)"]


def stream_claim(design, more_rules=(), more_given=""):
    given, rules = keeps_its_offer(design, "sink_tvalid", "sink_tready", ["sink_tdata", "sink_tlast", "sink_tuser"])
    return claim(design, [*rules, *more_rules], given + more_given)


def block(module, *arguments, **options):
    return convert(module, "dut", flag(), flag(), *arguments, **options)


NO_DEADLOCK = "source_tready || sink_tvalid"
BLOCKS = {
    "register": block(stream_register, Stream.of(3, 1), Stream.of(3, 1), Hold.ENABLE),
    "wider": block(gearbox, Stream.of(2, 1), Stream.of(3, 1), feeds_core=True),
    "narrower": block(gearbox, Stream.of(3, 1), Stream.of(2, 1), feeds_core=False),
    "frames in": block(frame_gearbox_in, Stream.of(2, 1), Stream.of(3, 1), SIZES),
    "frames out": block(frame_gearbox_out, Stream.of(3, 1), Stream.of(2, 1), SIZES),
}


@pytest.mark.parametrize("name", BLOCKS)
def test_an_offer_stands_and_one_side_can_always_move(prove, name):
    assert prove(BLOCKS[name], stream_claim(BLOCKS[name], [NO_DEADLOCK]), INDUCTION)


def test_a_register_loses_and_repeats_nothing(prove):
    counted = """reg [1:0] inside; reg [2:0] newest;
      wire put = source_tvalid && source_tready, take = sink_tvalid && sink_tready;
      always @(posedge clk) begin inside <= rst ? 0 : inside + put - take; if (put) newest <= source_tdata; end"""
    rules = ["inside == sink_tvalid", "!sink_tvalid || sink_tdata == newest"]
    assert prove(BLOCKS["register"], stream_claim(BLOCKS["register"], rules, counted), INDUCTION)


@pytest.mark.parametrize("late", [0, 1])
def test_a_queue_never_overflows_if_its_writer_obeys_room(prove, late):
    """Induction needs the state of the rings too, which Yosys joins to wires of the same name."""
    design, depth = block(credit_queue, flag(), flag(), bits(3), Stream.of(2), Hold.ENABLE, late), 3 + late
    given = f"""reg had_room, committed;
      assign commit = wanted && had_room;
      always @(posedge clk) begin had_room <= room && !rst; committed <= commit && !rst; end
      (* hierconn *) wire [{depth - 1}:0] \\block.write_slot , \\block.read_slot ;
      (* hierconn *) wire [{depth.bit_length() - 1}:0] \\block.level , \\block.promised ;
      (* hierconn *) wire \\block.push ;
      wire [{depth - 1}:0] reading = \\block.read_slot ;
      wire [{2 * depth - 1}:0] ahead = {{reading, reading}} << \\block.level ;
      wire [7:0] owed = \\block.level + {"committed" if late else "0"};"""
    rules = [
        f"owed + had_room <= {depth}",
        "reading != 0 && (reading & (reading - 1)) == 0",
        f"\\block.write_slot == ahead[{2 * depth - 1}:{depth}]",
        *["\\block.promised == owed && \\block.push == committed"] * late,
    ]
    assert prove(design, stream_claim(design, rules, given), INDUCTION)


def lite_design():
    return block(lite_slave, AxiLite.of(4), flag(), flag(), flag(), flag(), bits(32))


def test_the_control_bus_keeps_its_answers(prove):
    design = lite_design()
    writes = keeps_its_offer(design, "bus_bvalid", "bus_bready", ["bus_bresp"])
    reads = keeps_its_offer(design, "bus_rvalid", "bus_rready", ["bus_rresp", "bus_rdata"])
    rules = [*writes[1], *reads[1], "bus_awready == bus_wready", "!(bus_awready && bus_bvalid)"]
    assert prove(design, claim(design, rules, writes[0] + reads[0]), INDUCTION)


def test_no_input_of_the_control_bus_reaches_an_output_without_a_register(prove):
    design = lite_design()
    assert prove(design, "", "select -assert-none i:bus_* %co*:-$dff o:bus_* %i\nlog SUCCESS!", top="dut")


def test_a_broken_handshake_is_not_proved(prove):
    good = BLOCKS["register"]
    design = Design((*good.modules[:-1], replace(good.top, text=good.top.text.replace("!sink_tvalid", "1'b1"))))
    with pytest.raises(ToolError, match="proof did fail"):
        prove(design, stream_claim(design), INDUCTION)
