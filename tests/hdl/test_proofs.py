"""Yosys proves, for every input, that a node or a shifter equals a plain statement of its function."""

import re

import pytest

from ldpcgen import ToolError
from ldpcgen.hdl.blocks.check_nodes import check_node
from ldpcgen.hdl.blocks.expressions import indexed
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.rotators import rotator
from ldpcgen.hdl.blocks.serial_check import answer_edge, state_bits, take_edge
from ldpcgen.hdl.blocks.shifter_parts import Clocking, Shape
from ldpcgen.hdl.blocks.shifters import KINDS, shifter
from ldpcgen.hdl.blocks.variable_nodes import variable_node
from ldpcgen.hdl.convert import convert, module
from ldpcgen.hdl.convert.wires import bits, constant, part, split, tied
from ldpcgen.models.codes.standards import WIFI_Z, WIMAX_Z

CHECK_NODE = """
module claim (input [6*W-1:0] in, output reg holds);
  wire [6*W-1:0] out;
  dut node (PORTS);
  integer own, other;
  reg [W-2:0] least;
  reg sign;
  always @* begin
    holds = 1;
    for (own = 0; own < 6; own = own + 1) begin
      least = {W-1{1'b1}};
      sign = 0;
      for (other = 0; other < 6; other = other + 1)
        if (other != own) begin
          sign = sign ^ in[other*W + W-1];
          if (in[other*W +: W-1] < least) least = in[other*W +: W-1];
        end
      if (out[own*W +: W] != {sign, least}) holds = 0;
    end
  end
endmodule
"""

VARIABLE_NODE = """
module claim (input signed [W+DROPPED-1:0] channel, input [3*W-1:0] in, output reg holds);
  wire [3*W-1:0] out;
  wire decision;
  dut node (.channel(channel), .decision(decision), PORTS);
  function signed [15:0] value (input [W-1:0] message);
    value = message[W-1] ? -(message[W-2:0] << DROPPED) : message[W-2:0] << DROPPED;
  endfunction
  integer own;
  reg signed [15:0] total, others, size;
  always @* begin
    total = channel + value(in[0 +: W]) + value(in[W +: W]) + value(in[2*W +: W]);
    holds = decision == (total == 0 ? channel < 0 : total < 0);
    for (own = 0; own < 3; own = own + 1) begin
      others = total - value(in[own*W +: W]);
      size = (others < 0 ? -others : others) >> DROPPED;
      if (size > 2**(W-1) - 1) size = 2**(W-1) - 1;
      if (out[own*W +: W] != {others < 0, size[W-2:0]}) holds = 0;
    end
  end
endmodule
"""


SERIAL_CHECK = """
module claim (input [D*W-1:0] in, input [S-1:0] before, output reg holds);
  wire [D*W-1:0] out;
  dut node (.incoming(in), .stale(before), .outgoing(out));
  integer own, other;
  reg [W-2:0] least;
  reg sign, in_range;
  always @* begin
    holds = 1;
    in_range = 1;
    for (own = 0; own < D; own = own + 1) begin
      least = LIMIT;
      sign = 0;
      for (other = 0; other < D; other = other + 1)
        if (other != own) begin
          sign = sign ^ in[other*W + W-1];
          if (in[other*W +: W-1] < least) least = in[other*W +: W-1];
        end
      if (out[own*W +: W] != {sign, least}) holds = 0;
      if (in[own*W +: W-1] > LIMIT) in_range = 0;
    end
    holds = holds || !in_range;
  end
endmodule
"""

# Lanes are two bits wide, and the value is zero from `size` up, as every user of a shifter keeps it.
SHIFTER = """
module claim (input [2*LANES-1:0] any, input [AMOUNT-1:0] size, input [AMOUNT-1:0] shift, output reg holds);
  wire [2*LANES-1:0] value = any & ~({2*LANES{1'b1}} << 2*size), result;
  dut node (.value(value), .size(size), .shift(shift), .result(result));
  integer lane;
  reg [AMOUNT:0] from;
  always @* begin
    holds = 1;
    for (lane = 0; lane < LANES; lane = lane + 1) begin
      from = lane + shift >= size ? lane + shift - size : lane + shift;
      if (result[2*lane +: 2] != (lane < size ? value >> 2*from & 3 : 0)) holds = 0;
    end
    holds = holds || shift > size || !(KNOWN);
  end
endmodule
"""


def filled(claim, **values):
    return re.sub(r"\b[A-Z]+\b", lambda word: str(values[word[0]]), claim)


def node_claim(claim, degree, width, dropped=0):
    ports = (
        f".incoming_{e}(in[{e * width} +: {width}]), .outgoing_{e}(out[{e * width} +: {width}])" for e in range(degree)
    )
    return filled(claim, PORTS=", ".join(ports), DROPPED=dropped, W=width)


def check_node_of(width):
    return convert(check_node, "dut", *([bits(width) for _ in range(6)] for _ in "io"))


@pytest.mark.parametrize("width", [3, 4, 5])
def test_check_node(prove, width):
    assert prove(check_node_of(width), node_claim(CHECK_NODE, 6, width))


@pytest.mark.parametrize(("width", "dropped"), [(3, 1), (4, 0), (5, 0), (4, 1)])
def test_variable_node(prove, width, dropped):
    design = convert(
        variable_node, "dut", bits(width + dropped), *([bits(width) for _ in "abc"] for _ in "io"), bits(1)
    )
    assert prove(design, node_claim(VARIABLE_NODE, 3, width, dropped))


@module
def whole_layer(incoming, stale, outgoing, degree, limit):
    """The cycles of one check side by side, from whatever state the check before has left."""
    states, position_bits = [stale, *(bits(len(stale)) for _ in range(degree))], (degree - 1).bit_length()
    logic = []
    for edge, (asked, answer) in enumerate(zip(split(incoming, degree), split(outgoing, degree), strict=True)):
        position, sign = constant(position_bits, edge), part(asked, len(asked) - 1, 1)
        logic.append(take_edge(tied(edge == 0), position, asked, states[edge], states[edge + 1], limit))
        logic.append(answer_edge(tied(True), position, sign, states[-1], answer))
    return logic


@pytest.mark.parametrize(("degree", "width", "limit"), [(2, 3, 2), (7, 4, 6), (6, 6, 30)])
def test_the_block_decoders_check_node(prove, degree, width, limit):
    state = state_bits(width, (degree - 1).bit_length())
    design = convert(whole_layer, "dut", bits(degree * width), bits(state), bits(degree * width), degree, limit)
    assert prove(design, filled(SERIAL_CHECK, D=degree, W=width, S=state, LIMIT=limit))


@module
def plain_shifter(value, size, shift, result, shape):
    return shifter(Clocking(tied(False), tied(False)), value, size, shift, result, shape)


@module
def convolutional_rotator(value, size, shift, result, shape):
    return rotator(value, shift, result, shape.lanes), ignored(size)


def shifter_and_claim(block, shape):
    data, amount = 2 * shape.lanes, shape.amount_bits
    known = " || ".join(f"size == {size}" for size in shape.sizes)
    design = convert(block, "dut", bits(data), bits(amount), bits(amount), bits(data), shape)
    return design, filled(SHIFTER, LANES=shape.lanes, AMOUNT=amount, KNOWN=known)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "sizes",
    [(6, 9, 21), (8, 12, 16, 20, 24)]
    + [pytest.param(tuple(sorted(sizes)), marks=pytest.mark.full) for sizes in (WIFI_Z, WIMAX_Z)],
    ids=lambda sizes: f"{len(sizes)} sizes to {sizes[-1]}",
)
def test_shifters_of_several_sizes(prove, kind, sizes):
    assert prove(*shifter_and_claim(plain_shifter, Shape(kind, sizes)))


@pytest.mark.parametrize("block", [plain_shifter, convolutional_rotator], ids=["block", "convolutional"])
def test_shifters_of_one_size(prove, block):
    assert prove(*shifter_and_claim(block, Shape("logarithmic", (27,))))


@module
def wide_multiplexer(address, words, word):
    return drive(word, indexed(address, split(words, len(words))))


def test_a_multiplexer_of_more_terms_than_yosys_takes_in_one_chain(prove):
    claim = """module claim (input [8:0] address, input [511:0] words, output holds);
  wire word;
  dut multiplexer (.address(address), .words(words), .word(word));
  assign holds = word == words[address];
endmodule"""
    assert prove(convert(wide_multiplexer, "dut", bits(9), bits(512), bits(1)), claim)


def test_a_false_claim_is_not_proved(prove):
    with pytest.raises(ToolError, match="proof did fail"):
        prove(check_node_of(3), node_claim(CHECK_NODE.replace("other != own", "1"), 6, 3))
    design, claim = shifter_and_claim(plain_shifter, Shape("benes", (6, 9)))
    with pytest.raises(ToolError, match="proof did fail"):
        prove(design, claim.replace("shift > size || ", ""))
