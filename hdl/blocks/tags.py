"""A tag that travels with each frame, beside a data path that knows nothing of it."""

from myhdl import always

from ldpcgen.hdl.blocks.expressions import and_, equal, not_, or_, selected
from ldpcgen.hdl.blocks.gates import connect, drive
from ldpcgen.hdl.blocks.registers import phase_ring, registered
from ldpcgen.hdl.blocks.streams import Stream, level_counter
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bit, bits, constant, counter, flag, join, low, part, tied


@module
def tag_carrier(
    clk: Sig, rst: Sig, source: Stream, to_core: Stream, from_core: Stream, sink: Stream, depth: int, has_tails: bool
) -> Logic:
    """Queues the tag of each frame's first beat, and adds it to every beat of that frame's answer.

    source, sink: With the tag on top of tuser.
    to_core: The input without its tag.
    from_core: The core's answer, which has no tag.
    """
    (last, user), (last_out, user_out) = source.marks(), sink.marks()
    own_bits = 0 if to_core.tuser is None else len(to_core.tuser)
    tag = part(user, own_bits, len(user) - own_bits)
    tail = bit(user, 0) if has_tails else tied(False)
    between_frames, queued, level = flag(), flag(), counter(depth)
    write_slot, read_slot = bits(depth), bits(depth)
    # An answer can start before its first beat is taken, so the tag is queued as soon as that is offered.
    starts_frame = and_(source.tvalid, between_frames, not_(tail), not_(queued))
    full = equal(level, constant(len(level), depth))
    push, pop, waits = and_(starts_frame, not_(full)), and_(sink.taken, last_out), and_(starts_frame, full)
    slot = [registered(clk, and_(push, bit(write_slot, index)), tag) for index in range(depth)]
    taken, ends_data = source.taken, or_(last, tail) if has_tails else last

    @always(clk.posedge)
    def follow_frames() -> None:
        if rst:
            between_frames.next = True
            queued.next = False
        elif taken:
            between_frames.next = ends_data
            queued.next = False
        elif push:
            queued.next = True

    status = constant(0) if from_core.tuser is None else from_core.tuser
    return (
        follow_frames,
        level_counter(clk, rst, push, pop, level),
        phase_ring(clk, rst, push, write_slot),
        phase_ring(clk, rst, pop, read_slot),
        drive(to_core.payload, low(source.payload, len(to_core.payload))),
        drive(to_core.tvalid, and_(source.tvalid, not_(waits))),
        drive(source.tready, and_(to_core.tready, not_(waits))),
        connect(sink, tdata=from_core.tdata, tvalid=from_core.tvalid, tlast=from_core.last),
        drive(user_out, join([status, selected(read_slot, slot)])),
        drive(from_core.tready, sink.tready),
    )
