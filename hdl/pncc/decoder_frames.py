"""The streams round a cascade of processors: frames, flushing and back-pressure.

The whole cascade steps on `advance`, which comes straight from a register because it reaches every clock gate.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from ldpcgen.hdl.blocks.gates import alias, chosen, ignored
from ldpcgen.hdl.blocks.registers import Hold, delayed_flag, register_bank
from ldpcgen.hdl.blocks.streams import Stream, credit_queue
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, flag, join, part, tied
from ldpcgen.hdl.pncc.frame_control import Steps, data_marks, endless_control, frame_reset, frame_spacer, frame_tracker
from ldpcgen.models.channel import full_scale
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
    """1 if the cascade acts on each order a cycle later."""
    least_fillers: int = 0
    """Between frames. If there are any, the cascade is told of every real group, and not of a frame's start."""
    zero_tail: bool = True


@module
def decoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, cascade: Processors, plan: Framing) -> Logic:
    """Takes a group of soft values, and gives the decisions for a group that entered a fixed number of steps ago."""
    code, room, steps = plan.code, flag(), Steps(flag(), flag(), flag())
    channel, decisions = bits(len(source.tdata)), bits(len(sink.tdata))
    logic: list[Logic] = [ignored(steps.start)] if plan.least_fillers else []
    values: Net = source.tdata
    beat: Net = decisions
    in_use: Net = tied(True)
    restart = rst
    if source.tlast is None:
        logic.append(endless_control(clk, rst, source.tvalid, source.tready, room, steps, plan.delay))
    else:
        is_start, is_data, is_filler, issue, last, drained, prepared = (flag() for _ in range(7))
        spacing: Net = tied(False)
        if plan.resets_storage:
            restart = flag()
            logic.append(frame_reset(clk, rst, drained, issue, prepared, restart))
        elif plan.least_fillers:
            in_use, spacing = flag(), flag()
            logic += [
                frame_spacer(clk, rst, issue, is_filler, prepared, spacing, in_use, plan.least_fillers),
                ignored(drained),
            ]
        else:
            logic += [alias(tied(True), prepared), ignored(drained)]
        tail = bit(source.marks()[1], 0)
        tracker = frame_tracker(
            clk, rst, source.tvalid, source.tready, source.tlast, tail, room,
            is_start, is_data, is_filler, issue, drained, prepared, spacing, code.phases, plan.delay,
        )  # fmt: skip
        logic += [tracker, data_marks(clk, rst, issue, is_start, is_data, steps, last, plan.delay)]
        if plan.zero_tail:
            llr_bits = len(channel) // code.group_bits
            known_zeros = join([constant(llr_bits, full_scale(llr_bits))] * code.info_bits)
            info = chosen(tail, known_zeros, part(values, 0, len(known_zeros)), logic)
            values = join([info, part(values, len(info), len(channel) - len(info))])
        values = chosen(is_filler, constant(len(channel)), values, logic)
        queued_last = flag() if plan.late else last
        logic += [delayed_flag(clk, rst, last, queued_last)] if plan.late else []
        beat = join([decisions, queued_last])
    entry = register_bank(clk, room, values, channel, plan.hold)
    processors = cascade(clk, restart, steps.advance, in_use if plan.least_fillers else steps.start, channel, decisions)
    queue = credit_queue(clk, rst, room, steps.push, beat, sink, plan.hold, plan.late)
    return logic, entry, processors, queue
