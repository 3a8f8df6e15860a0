"""Variable nodes."""

from myhdl import always_comb

from ldpcgen.hdl.blocks.arithmetic import from_message, sign_extended, to_message
from ldpcgen.hdl.blocks.expressions import plus
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, constant, join


@module(inline=True)
def hard_decision(total: Sig, channel: Sig, decision: Sig) -> Logic:
    """The sign of the total, or of the channel value in a tie."""
    total_sign, channel_sign = len(total) - 1, len(channel) - 1

    @always_comb
    def decide() -> None:
        decision.next[0] = channel[channel_sign] if total == 0 else total[total_sign]

    return decide


@module
def variable_node(channel: Sig, incoming: list[Sig], outgoing: list[Sig], decision: Sig | None) -> Logic:
    """Degree three: each edge gets the channel value plus the other two messages.

    The channel value is two's complement. Messages are sign and magnitude, and may lack its low bits.
    The last edge may arrive late: it passes one adder only.

    channel: The channel value, in two's complement.
    incoming: From an edge, in sign and magnitude.
    outgoing: To that edge, in the same cycle.
    decision: The bit.
    """
    dropped_bits = len(channel) - len(incoming[0])
    width = len(channel) + 2  # holds a sum of four
    signed = [bits(len(message)) for message in incoming]
    term = [sign_extended(join([constant(dropped_bits), value]), width) for value in signed]
    channel_plus = [plus(sign_extended(channel, width), term[edge]) for edge in range(2)]
    extrinsic = [plus(channel_plus[1], term[2]), plus(channel_plus[0], term[2]), plus(channel_plus[0], term[1])]
    logic: list[Logic] = [
        [from_message(message, value) for message, value in zip(incoming, signed, strict=True)],
        [to_message(value, message, dropped_bits) for value, message in zip(extrinsic, outgoing, strict=True)],
    ]
    if decision is not None:
        posterior = plus(extrinsic[2], term[2])
        logic.append(hard_decision(posterior, channel, decision))
    return logic
