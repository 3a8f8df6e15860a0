"""The parts from which a flooding processor is chosen: its routing, and how it starts a frame."""

from collections.abc import Callable
from dataclasses import dataclass

from ldpcgen.hdl.blocks.check_nodes import check_node
from ldpcgen.hdl.blocks.registers import Hold, phase_ring
from ldpcgen.hdl.blocks.saturation_bit import saturating_check_node, saturating_variable_node
from ldpcgen.hdl.blocks.sequencers import phase_counter
from ldpcgen.hdl.blocks.variable_nodes import variable_node
from ldpcgen.hdl.convert import Logic, Module
from ldpcgen.hdl.convert.wires import Sig, bits, counter
from ldpcgen.hdl.pncc.flooding import addressed_banks, wired_banks
from ldpcgen.hdl.pncc.flooding.bank_parts import Rows
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.codes.pncc import PnccCode


@dataclass(frozen=True)
class Routing:
    sequencer: Callable[[Sig, Sig, Sig, int], tuple[Sig, Logic]]
    """From clk, rst, advance and the number of phases, the phase and its logic."""
    channel_bank: Module
    message_bank: Module
    last_message_bank: Module


def _binary(clk: Sig, rst: Sig, advance: Sig, phases: int) -> tuple[Sig, Logic]:
    phase = counter(phases - 1)
    return phase, phase_counter(clk, rst, advance, phase, phases)


def _one_hot(clk: Sig, rst: Sig, advance: Sig, phases: int) -> tuple[Sig, Logic]:
    phase = bits(phases)
    return phase, phase_ring(clk, rst, advance, phase)


SWITCHED = Routing(
    _binary, addressed_banks.single_port_file, addressed_banks.switched_bank, addressed_banks.last_switched_bank
)
WIRED = Routing(_one_hot, wired_banks.channel_bank, wired_banks.message_bank, wired_banks.last_message_bank)


@dataclass(frozen=True)
class StartUp:
    """How the zero groups before a frame come to look certain."""

    preset: Callable[[int], int] | None
    """What a reset puts into a stored value of so many bits. Without one, the check nodes' inputs are forced."""
    mark_bits: int = 0
    check_node: Module = check_node
    variable_node: Module = variable_node


SATURATION_BIT = StartUp(lambda width: 1 << width - 1, 1, saturating_check_node, saturating_variable_node)
LARGEST_MAGNITUDE = StartUp(full_scale)
FORCED_CHECKS = StartUp(None)


@dataclass(frozen=True)
class Flooding:
    """What a flooding cascade is built from."""

    code: PnccCode
    llr_bits: int
    dropped_bits: int
    routing: Routing
    start_up: StartUp
    hold: Hold
    framed: bool

    @property
    def channel_bits(self) -> int:
        return self.llr_bits + self.start_up.mark_bits

    @property
    def message_bits(self) -> int:
        return self.channel_bits - self.dropped_bits

    @property
    def resets_storage(self) -> bool:
        return self.start_up.preset is not None

    def rows(self, lanes: int, width: int) -> Rows:
        return Rows(self.code.phases, lanes, self.hold, self.start_up.preset(width) if self.start_up.preset else None)
