"""Gives a frame the length that its parameters ask for, whatever arrives."""

from dataclasses import dataclass

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import masked, not_
from ldpcgen.hdl.blocks.gates import connect
from ldpcgen.hdl.blocks.numbers import at_most
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, flag


@dataclass(frozen=True, eq=False)
class Admission:
    admits: Net
    """Let the frame pass whose first beat is on offer."""
    refuses: Net
    """Or drop it."""
    expected: Net
    """With `admits`: the values that it should have."""
    wanted: Net
    """With `admits`: those to give, which zeros fill. No fewer."""


@module
def length_guard(
    clk: Sig, rst: Sig, source: Stream, admission: Admission, sink: Stream, busy: Sig, malformed: Sig, lanes: int
) -> Logic:
    """Zeros follow an early tlast, and beats past the frame's end are dropped.

    busy: The frame's tlast is still to come, or its last beat to leave.
    malformed: Once that beat has left: the frame had the wrong number of beats.
    """
    passing, padding, dropping, is_last = flag(), flag(), flag(), source.last
    due, left = bits(len(admission.expected)), bits(len(admission.wanted))
    should_end, ends = at_most(due, lanes), at_most(left, lanes)

    @always_comb
    def offer() -> None:
        sink.tvalid.next = passing and (source.tvalid or padding)
        source.tready.next = dropping or (passing and sink.tready and not padding)
        busy.next = passing or dropping

    @always(clk.posedge)
    def follow() -> None:
        if dropping and source.tvalid and is_last:
            dropping.next = False
        if admission.admits or admission.refuses:
            passing.next = admission.admits
            dropping.next = admission.refuses
            malformed.next = admission.refuses
            padding.next = False
            due.next = admission.expected
            left.next = admission.wanted
        elif sink.tvalid and sink.tready:
            passing.next = not ends
            due.next = due - lanes
            left.next = left - lanes
            if not padding:
                padding.next = is_last or should_end
                dropping.next = should_end and not is_last
                malformed.next = is_last != should_end
        if rst:
            passing.next = False
            dropping.next = False

    return offer, follow, connect(sink, tdata=masked(not_(padding), source.tdata), tlast=ends)
