"""Yosys proves, for every input, that a node equals a plain statement of its function."""

import pytest

from ldpcgen import ToolError
from ldpcgen.flows.cache import work_folder, write_files
from ldpcgen.flows.edalize_run import run_yosys
from ldpcgen.hdl.blocks.check_nodes import check_node
from ldpcgen.hdl.blocks.variable_nodes import variable_node
from ldpcgen.hdl.convert import convert
from ldpcgen.hdl.convert.wires import bits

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


def prove(design, claim, degree, width, dropped=0):
    ports = ", ".join(
        f".incoming_{edge}(in[{edge}*W +: W]), .outgoing_{edge}(out[{edge}*W +: W])" for edge in range(degree)
    )
    text = claim.replace("PORTS", ports).replace("DROPPED", str(dropped)).replace("W", str(width))
    script = f"read_verilog claim.v {' '.join(design.files)}\nprep -flatten -top claim\nsat -verify -prove holds 1\n"
    with work_folder() as folder:
        write_files(folder, design.files | {"claim.v": text, "proof.ys": script})
        run_yosys(folder, "claim", ["claim.v"], "proof.ys")
        return "no model found: SUCCESS" in (folder / "yosys.log").read_text()


def check_node_of(width):
    return convert(check_node, "dut", *([bits(width) for _ in range(6)] for _ in "io"))


@pytest.mark.parametrize("width", [3, 4, 5])
def test_check_node(width):
    assert prove(check_node_of(width), CHECK_NODE, 6, width)


@pytest.mark.parametrize(("width", "dropped"), [(3, 1), (4, 0), (5, 0), (4, 1)])
def test_variable_node(width, dropped):
    design = convert(
        variable_node, "dut", bits(width + dropped), *([bits(width) for _ in "abc"] for _ in "io"), bits(1)
    )
    assert prove(design, VARIABLE_NODE, 3, width, dropped)


def test_a_false_claim_is_not_proved():
    with pytest.raises(ToolError, match="proof did fail"):
        prove(check_node_of(3), CHECK_NODE.replace("other != own", "1"), 6, 3)
