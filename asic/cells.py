"""The cells of sky130_fd_sc_hd that the flow uses, and what it assumes about a layout that it does not make."""

PREFIX = "sky130_fd_sc_hd__"

_SIZES = {
    "inv": (1, 2, 4, 8),
    "buf": (1, 2, 4, 8),
    "nand2": (1, 2, 4),
    "nor2": (1, 2, 4),
    **dict.fromkeys(["nand3", "nor3", "a21oi", "o21ai", "xor2", "xnor2", "and2", "dfxtp"], (1, 2)),
    **dict.fromkeys(["nand4", "nor4", "nand2b", "nor2b", "and3", "or2", "or3", "a21o", "o21a", "a22o"], (1,)),
    **dict.fromkeys(["a22oi", "o22ai", "a31oi", "o31ai", "a211oi", "o211ai", "a221oi", "o221ai", "a222oi"], (1,)),
    **dict.fromkeys(["a21boi", "o21bai", "mux2", "mux2i", "mux4", "maj3", "dlxtp", "dlxtn", "dlclkp", "conb"], (1,)),
}
USED = [f"{PREFIX}{name}_{size}" for name, sizes in _SIZES.items() for size in sizes]

CLOCK_GATE = f"{PREFIX}dlclkp_1"
BUFFER = f"{PREFIX}buf_4"
CLOCK_BUFFER = f"{PREFIX}buf_8"
GATE_EQUIVALENT = f"{PREFIX}nand2_1"

WIRE_PF = 0.001
"""The wire load: this much for each pin that a net drives, and no resistance."""
CLOCK_GATE_LEAD_NS = 0.4
"""A gate sits above its flip-flops in the clock tree, so its enable is needed this much earlier."""
CLOCK_SLEW_NS = 0.1
CLOCK_UNCERTAINTY_NS = 0.1
OUTPUT_LOAD_PF = 0.01
IO_SHARE = 0.2
"""Of the period, taken by the neighbour at each port."""
