"""A stage that drops some lanes of each frame and puts constants between others, and packs the rest densely."""

from collections.abc import Sequence
from dataclasses import dataclass

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import and_, indexed, masked, mux, not_
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.numbers import less
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.blocks.tables import fixed, looked_up
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, counter, flag, join, named, split

ZERO, FULL_SCALE, HELD = -1, -2, -3
LONGEST_TABLE = 256


@dataclass(frozen=True)
class Step:
    gives: bool
    takes: bool
    given: tuple[int, ...]
    kept: tuple[int, ...]
    """Each lane of the output, and of the register for its next beat: a lane of the input, a constant, or HELD."""


@dataclass(frozen=True)
class Route:
    lanes: int
    input_length: int
    origins: tuple[int, ...]
    """Of each output: a place in the input, and those rise; or ZERO or FULL_SCALE."""

    @property
    def steps(self) -> list[Step]:
        """An output beat leaves with the last input beat that it needs. The last of both go together."""
        lanes, last_input = self.lanes, (self.input_length - 1) // self.lanes
        padded = self.origins + (ZERO,) * (-len(self.origins) % lanes)
        waiting = [padded[first : first + lanes] for first in range(0, len(padded), lanes)]
        steps, nothing = list[Step](), (HELD,) * lanes

        def from_beat(origins: tuple[int, ...], beat: int, constants: bool) -> tuple[int, ...]:
            return tuple(
                each % lanes if each // lanes == beat else each if each < 0 and constants else HELD for each in origins
            )

        for beat in range(last_input + 1):
            leaving = []
            while len(waiting) > (beat < last_input) and max(waiting[0]) // lanes <= beat:
                leaving.append(from_beat(waiting.pop(0), beat, constants=True))
            kept = from_beat(waiting[0], beat, constants=False) if waiting else nothing
            steps += [Step(True, False, each, nothing) for each in leaving[:-1]]
            steps.append(Step(bool(leaving), True, leaving[-1] if leaving else nothing, kept))
        return steps


@module(inline=True)
def route_steps(
    clk: Sig,
    rst: Sig,
    source: Stream,
    sink: Stream,
    gives: Sig,
    takes: Sig,
    step: Sig,
    ended: Sig,
    moves: Sig,
    count: int,
) -> Logic:
    """A frame that is too short goes on with zeros. One of any wrong length gets further beats, in step `count`."""
    in_valid, in_ready, in_last = source.tvalid, source.tready, source.last
    out_valid, out_ready, out_last = sink.tvalid, sink.tready, sink.last
    final = count - 1

    @always_comb
    def handshakes() -> None:
        out_valid.next = gives and (in_valid or ended)
        in_ready.next = takes and not ended and (out_ready or not gives)
        moves.next = (in_valid or ended) and (out_ready or not gives)
        if ended:
            out_last.next = step == count
        else:
            out_last.next = in_last and step >= final

    @always(clk.posedge)
    def follow() -> None:
        if rst or (moves and out_last):
            step.next = 0
            ended.next = False
        elif moves:
            if step != count:
                step.next = step + 1
            if takes and not ended:
                ended.next = in_last

    return handshakes, follow


def _by_step(step: Net, values: Sequence[int], width: int | None) -> Sig:
    """A long frame has few changes, so comparisons take the place of a table."""
    if len(values) <= LONGEST_TABLE:
        return looked_up(step, values, width)
    result = flag() if width is None else bits(width)
    value: Net = fixed(values[-1], result)
    for change in reversed([at for at in range(1, len(values)) if values[at] != values[at - 1]]):
        value = mux(less(step, change), fixed(values[change - 1], result), value)
    result.driver = drive(result, value)
    return result


@module
def lane_router(clk: Sig, rst: Sig, source: Stream, sink: Stream, route: Route, hold: Hold) -> Logic:
    """Shortening and puncturing. Each step of a frame has its own wiring from the input and the held lanes."""
    steps = route.steps
    count, steps = len(steps), [*steps, steps[-1]]
    step, ended, moves, held = counter(count), flag(), flag(), bits(len(sink.tdata))
    gives = _by_step(step, [each.gives for each in steps], None)
    takes = _by_step(step, [each.takes for each in steps], None)
    arriving = named("arriving", masked(not_(ended), source.tdata))
    width = len(held) // route.lanes
    constants = {ZERO: constant(width), FULL_SCALE: constant(width, (1 << width - 1) - 1)}
    entering, waiting = split(arriving, route.lanes), split(held, route.lanes)

    def wired(name: str, patterns: list[tuple[int, ...]]) -> Net:
        distinct = list(dict.fromkeys(patterns))
        choices = [
            join(
                waiting[lane] if each == HELD else constants[each] if each < 0 else entering[each]
                for lane, each in enumerate(pattern)
            )
            for pattern in distinct
        ]
        if len(choices) == 1:
            return choices[0]
        pattern = _by_step(step, list(map(distinct.index, patterns)), (len(choices) - 1).bit_length())
        return indexed(named(f"{name}_pattern", pattern), choices)

    handshakes = (Stream(arriving, each.tvalid, each.tready, each.tlast) for each in (source, sink))
    first_given = next(each.given for each in steps if each.gives)
    logic = [
        route_steps(clk, rst, *handshakes, gives, takes, step, ended, moves, count),
        drive(sink.tdata, wired("given", [each.given if each.gives else first_given for each in steps])),
        ignored(join([arriving, moves])),
    ]
    if any(set(each.kept) != {HELD} for each in steps):
        kept = wired("kept", [each.kept for each in steps])
        logic.append(register_bank(clk, and_(moves, takes), kept, held, hold))
    if source.tuser is not None:
        logic.append(drive(sink.marks()[1], masked(not_(ended), source.tuser)))
    return logic
