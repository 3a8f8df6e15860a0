"""The streams round a cascade of processors: frames, flushing and back-pressure.

The whole cascade steps on `advance`, which comes straight from a register because it reaches every clock gate.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from ldpcgen.hdl.blocks.expressions import mux
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.registers import Hold, delayed_flag, registered
from ldpcgen.hdl.blocks.streams import Stream, credit_queue
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, flag, for_every, join, low, named, part, tied
from ldpcgen.hdl.pncc.frames.control import (
    NextGroup,
    Steps,
    data_marks,
    endless_control,
    frame_reset,
    frame_spacer,
    frame_tracker,
)
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.codes.pncc import PnccCode

Processors: TypeAlias = Callable[[Net, Net, Net, Net, Net, Net], Logic]
"""Takes clk, rst, advance, a mark on the group, channel and decisions."""


@dataclass(frozen=True)
class Framing:
    code: PnccCode
    delay: int
    """Steps from a group's entering the cascade to its decision."""
    hold: Hold
    resets_storage: bool = False
    late: int = 0
    """1 if the cascade acts on each order a cycle later, and registers its input for that."""
    least_fillers: int = 0
    """Between frames. If there are any, the cascade is told of every real group, and not of a frame's start."""
    zero_tail: bool = True


@dataclass(frozen=True, eq=False)
class _Feed:
    """What the frame control makes for the cascade and the output queue."""

    channel: Net
    """The group that the cascade is to take."""
    restart: Net
    mark: Net
    last: list[Net]
    logic: Logic


def _input_register(clk: Sig, room: Sig, value: Net, plan: Framing) -> Net:
    """A late cascade is one too wide for an enable to cross it in a cycle. No step follows a cycle without room."""
    return registered(clk, tied(True) if plan.late else room, value, plan.hold)


def _endless_feed(clk: Sig, rst: Sig, source: Stream, room: Sig, steps: Steps, plan: Framing) -> _Feed:
    control = endless_control(clk, rst, source.tvalid, source.tready, room=room, steps=steps, delay=plan.delay)
    channel = _input_register(clk, room, source.tdata, plan)
    return _Feed(channel, rst, tied(True) if plan.least_fillers else steps.start, [], control)


def _with_known_tail(values: Net, tail: Net, code: PnccCode) -> Net:
    """The information half of a tail is zero, whatever came."""
    llr_bits = len(values) // code.group_bits
    known_zeros = for_every(code.info_bits, constant(llr_bits, full_scale(llr_bits)))
    info = named("information_half", mux(tail, known_zeros, low(values, len(known_zeros))))
    return join([info, part(values, len(info), len(values) - len(info))])


def _framed_channel(clk: Sig, room: Sig, data: Net, tail: Net, filler: Net, plan: Framing) -> Net:
    """A late cascade has a register of its own, so the choice can follow ours, and its flags get a whole cycle."""
    if plan.late:
        data = named("received", _input_register(clk, room, data, plan))
        filler = named("received_is_filler", _input_register(clk, room, filler, plan))
        tail = named("received_is_tail", _input_register(clk, room, tail, plan))
    values = _with_known_tail(data, tail, plan.code) if plan.zero_tail else data
    chosen = mux(filler, constant(len(values)), values)
    return chosen if plan.late else _input_register(clk, room, chosen, plan)


def _framed_feed(clk: Sig, rst: Sig, source: Stream, room: Sig, steps: Steps, plan: Framing) -> _Feed:
    group, tail = NextGroup(flag(), flag(), flag(), flag()), bit(source.marks()[1], 0)
    drained, last = flag(), named("decisions_are_last", flag())
    restart, mark, prepared, spacing = rst, steps.start, flag(), flag()
    if plan.resets_storage:
        restart = flag()
        between_frames: Logic = frame_reset(clk, rst, drained, group.enters, prepared=prepared, restart=restart)
    elif plan.least_fillers:
        mark = in_use = named("in_use", flag())
        between_frames = frame_spacer(
            clk, rst, group.enters, group.is_filler, prepared, spacing, in_use=in_use, fillers=plan.least_fillers
        )
    else:
        between_frames = drive(prepared, tied(True))
    tracker = frame_tracker(
        clk,
        rst,
        valid=source.tvalid,
        ready=source.tready,
        last=source.tlast,
        tail=tail,
        room=room,
        group=group,
        drained=drained,
        prepared=prepared,
        spacing=spacing if plan.least_fillers else tied(False),
        phases=plan.code.phases,
        delay=plan.delay,
    )
    is_data = data_marks(clk, rst, group, steps, last=last, delay=plan.delay)
    channel = _framed_channel(clk, room, source.tdata, tail, group.is_filler, plan)
    queued_last = named("queued_last", flag()) if plan.late else last
    logic = [between_frames, tracker, is_data, ignored(drained)]
    logic += [delayed_flag(clk, rst, last, queued_last)] if plan.late else []
    return _Feed(channel, restart, mark, [queued_last], logic)


@module
def decoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, cascade: Processors, plan: Framing) -> Logic:
    """Takes a group of soft values, and gives the decisions for a group that entered a fixed number of steps ago.

    A group waits a cycle in the input register. Then the whole cascade of processors takes a step, and the decisions
    that leave it go into the output queue, if they are data. Nothing steps unless that queue has room.
    """
    room, steps = flag(), Steps(flag(), flag(), flag())
    feed = (_endless_feed if source.tlast is None else _framed_feed)(clk, rst, source, room, steps, plan)
    channel, decisions = feed.channel, bits(len(sink.tdata))
    processors = cascade(clk, feed.restart, steps.advance, feed.mark, channel, decisions)
    beat = join([decisions, *feed.last])
    output_queue = credit_queue(clk, rst, room, commit=steps.push, beat=beat, sink=sink, hold=plan.hold, late=plan.late)
    return feed.logic, processors, output_queue, ignored(steps.start)
