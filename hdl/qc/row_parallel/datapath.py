"""Gunnam, chapter VIII: a whole layer a clock, with one processing unit for each of its checks, and fixed wiring."""

from dataclasses import dataclass

from myhdl import always_comb, concat

from ldpcgen.hdl.blocks.arithmetic import resized, signs_of
from ldpcgen.hdl.blocks.expressions import mux, xor
from ldpcgen.hdl.blocks.gates import drive, ignored, of_phase
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.serial_check import answer_edge, state_bits
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, join, named, part, rotated, split, tied
from ldpcgen.hdl.qc.arithmetic.lanes import change_total, message_for_check
from ldpcgen.models.check_rules import MinSum


@dataclass(frozen=True)
class RowParallel:
    shifts: tuple[tuple[int, ...], ...]
    z: int
    rule: MinSum
    message_bits: int
    total_bits: int
    saturates: bool
    hold: Hold

    @property
    def degree(self) -> int:
        return len(self.shifts[0])

    @property
    def position_bits(self) -> int:
        return (self.degree - 1).bit_length()

    @property
    def final_state_bits(self) -> int:
        """Of a check, with the sign of each edge."""
        return state_bits(self.message_bits, self.position_bits) + self.degree


@module
def match(first: Sig, second: Sig, winner: Sig, width: int) -> Logic:
    """Each side is its least magnitude, its next least, and the least's position. Only what the least beat survives.

    first, second: Of two sets of edges.
    winner: The same of both sets together.
    """
    top, double = len(winner), 2 * width

    @always_comb
    def compare() -> None:
        if second[width:] < first[width:]:
            if first[width:] < second[double:width]:
                winner.next = concat(second[top:double], first[width:], second[width:])
            else:
                winner.next = second
        elif second[width:] < first[double:width]:
            winner.next = concat(first[top:double], second[width:], first[width:])
        else:
            winner.next = first

    return compare


@module
def first_match(first: Sig, second: Sig, positions: list[Sig], winner: Sig) -> Logic:
    """The least magnitude, the next least, and the least's position, of two edges.

    first, second: A magnitude.
    positions: A constant: where that edge is in the check.
    winner: The three, from bit 0 up.
    """
    first_position, second_position = positions

    @always_comb
    def compare() -> None:
        if second < first:
            winner.next = concat(second_position, first, second)
        else:
            winner.next = concat(first_position, second, first)

    return compare


@module
def answers_of(enable: Sig, final_state: Sig, answers: list[Sig], plan: RowParallel) -> Logic:
    """Every check-to-variable message of one check.

    enable: Else they are zero.
    final_state: Each edge's sign, and above them the check's state.
    answers: One edge's.
    """
    state = part(final_state, plan.degree, len(final_state) - plan.degree)
    return [
        answer_edge(enable, constant(plan.position_bits, edge), part(final_state, edge, 1), state, answer).named(
            f"edge_{edge}"
        )
        for edge, answer in enumerate(answers)
    ]


@module(tile=True)
def processing_unit(
    clk: Sig, advance: Sig, has_old: Sig, arriving: list[Sig], totals: list[Sig], plan: RowParallel
) -> Logic:
    """Takes the next layer's old messages off what arrives, and a cycle later adds that layer's new ones.

    has_old: The next layer has messages of an earlier iteration.
    arriving: One edge's posterior, for the next layer.
    totals: One edge's posterior, after this layer.
    """
    width, saturates, edges = plan.message_bits - 1, int(plan.saturates), range(plan.degree)
    extrinsic, entering = ([bits(plan.total_bits) for _ in edges] for _ in range(2))
    asked, new, old = ([bits(plan.message_bits) for _ in edges] for _ in range(3))
    converter = [message_for_check(*ports, plan.rule.offset) for ports in zip(extrinsic, asked, strict=True)]
    matches: list[Logic] = []

    magnitudes, positions = (
        [part(each, 0, width) for each in asked],
        [constant(plan.position_bits, each) for each in edges],
    )
    playing: list[Net] = []
    for edge in range(0, plan.degree - 1, 2):
        playing.append(bits(2 * width + plan.position_bits))
        matches.append(first_match(*magnitudes[edge : edge + 2], positions[edge : edge + 2], playing[-1]))
    playing += [join([magnitudes[-1], constant(width, plan.rule.limit), positions[-1]])] * (plan.degree % 2)
    while len(playing) > 1:
        winner = bits(len(playing[0]))
        matches.append(match(playing[0], playing[1], winner, width))
        playing = [*playing[2:], winner]
    signs = [signs_of(each, 1) for each in asked]
    parity = xor(*signs)

    final_states: list[Net] = [
        join([*signs, playing[0], parity]),
        *(bits(plan.final_state_bits) for _ in plan.shifts[1:]),
    ]
    new_messages = answers_of(tied(True), final_states[0], new, plan)
    adder = [change_total(*each, subtract=0, saturates=saturates) for each in zip(extrinsic, new, totals, strict=True)]
    old_messages = answers_of(has_old, final_states[-1], old, plan)
    subtracter = [
        change_total(*each, subtract=1, saturates=saturates) for each in zip(arriving, old, entering, strict=True)
    ]
    return (
        converter,
        matches,
        new_messages,
        adder,
        old_messages,
        subtracter,
        # In one bank, Verilator would see a loop from what enters to the final state beside it.
        register_bank(clk, advance, join(entering), join(extrinsic), plan.hold),
        register_bank(clk, advance, join(final_states[:-1]), join(final_states[1:]), plan.hold),
    )


@module
def layer_array(
    clk: Sig, advance: Sig, load: Sig, has_old: Sig, layer: Sig, channel: Sig, decisions: Sig, plan: RowParallel
) -> Logic:
    """A processing unit for each check of a layer. Between layers the posteriors move by fixed wiring.

    load: Take the channel values in place of the posteriors.
    has_old: The next layer has messages of an earlier iteration.
    layer: One-hot.
    channel: A whole frame's channel values.
    decisions: During the last layer: the whole frame's, in natural order.
    """
    z, layers = plan.z, range(len(plan.shifts))
    totals = [bits(z * plan.total_bits) for _ in range(plan.degree)]
    arriving = []
    for column, shifts in enumerate(zip(*plan.shifts, strict=True)):
        wirings: dict[int, Net] = {
            each: rotated(totals[column], shifts[(each + 1) % len(layers)] - shifts[each], z) for each in layers
        }
        received = named(f"received_{column}", resized(split(channel, plan.degree)[column], z, plan.total_bits))
        arriving.append(mux(load, rotated(received, shifts[0], z), named(f"moved_{column}", of_phase(layer, wirings))))
    natural = [rotated(signs_of(each, z), -shift, z) for each, shift in zip(totals, plan.shifts[-1], strict=True)]
    units = processing_unit.across(z, clk, advance, has_old, arriving, totals, plan)
    return units, drive(decisions, join(natural)), ignored(layer)
