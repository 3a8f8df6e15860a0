"""Takes a transport block's tuser, and gives its code blocks their turns."""

from dataclasses import dataclass

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import and_, masked, not_, or_
from ldpcgen.hdl.blocks.gearbox import without_user
from ldpcgen.hdl.blocks.numbers import at_most, same, sum_of
from ldpcgen.hdl.blocks.registers import Hold, delayed_flag, register_bank
from ldpcgen.hdl.blocks.streams import Stream, skid_buffer
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, flag, join
from ldpcgen.hdl.nr.guard import Admission, length_guard
from ldpcgen.hdl.nr.served import Served
from ldpcgen.hdl.nr.transport.parameters import Sizes, size_calculator
from ldpcgen.hdl.nr.transport.request import BLOCK_NUMBER_BITS, LENGTH_BITS, Request
from ldpcgen.hdl.nr.transport.ring import Ring


@dataclass(frozen=True)
class Intake:
    served: Served
    lanes: int
    is_soft: bool
    """The frame has the G values, and not the A bits."""
    hold: Hold


@dataclass(frozen=True, eq=False)
class Clearance:
    is_waiting: Sig
    """The sizes are known, and the transport block waits."""
    may_start: Sig
    """It may go on."""
    is_unwanted: Sig
    """With `may_start`: refuse it even if it is legal."""
    admits: Sig
    """It goes on, and is not refused."""

    @classmethod
    def new(cls) -> "Clearance":
        return cls(flag(), flag(), flag(), flag())


@dataclass(frozen=True, eq=False)
class Turn:
    begins: Sig
    """A code block's turn begins. The other fields stay until it is done."""
    is_refused: Sig
    """It stands for a whole frame that is dropped."""
    number: Sig
    """Of the code block."""
    is_last: Sig
    """Of its transport block."""
    symbols: Sig
    """E / Qm."""
    is_malformed: Sig
    """Once the last block's input has passed: the frame was refused, or had the wrong length."""

    @classmethod
    def new(cls) -> "Turn":
        return cls(flag(), flag(), bits(BLOCK_NUMBER_BITS), flag(), bits(LENGTH_BITS), flag())


@module
def block_scheduler(
    clk: Sig,
    rst: Sig,
    source: Stream,
    admitted: Stream,
    asked: Request,
    more: Sig | None,
    sizes: Sizes,
    ring: Ring,
    clearance: Clearance,
    turn: Turn,
    done: Sig,
    plan: Intake,
) -> Logic:
    """One transport block at a time. The next is taken up when this one's last code block is done.

    admitted: The frame's values, as many as it should have.
    more: The rest of tuser.
    done: The code block's turn is over.
    """
    is_occupied, busy, worked_out, starts, advanced = flag(), flag(), flag(), flag(), flag()
    take, guarded = and_(source.tvalid, not_(is_occupied), not_(busy)), Stream.of(len(source.tdata))
    refuses = or_(clearance.is_unwanted, not_(sizes.is_legal))
    length = asked.coded_bits if plan.is_soft else asked.info_bits
    admission = Admission(clearance.admits, and_(starts, refuses), length, length)
    is_long = at_most(sizes.first_long_block, turn.number)
    symbols = sum_of(LENGTH_BITS, sizes.short_symbols, masked(is_long, asked.layers))
    is_last = or_(turn.is_refused, same(turn.number, sizes.last_block))

    @always_comb
    def decide() -> None:
        starts.next = clearance.is_waiting and clearance.may_start
        clearance.admits.next = clearance.is_waiting and clearance.may_start and not refuses

    @always(clk.posedge)
    def step() -> None:
        if starts:
            turn.number.next = 0
            turn.is_refused.next = refuses
        elif done:
            turn.number.next = turn.number + 1

    user = join([*vars(asked).values(), *[more] * (more is not None)])  # type: ignore[list-item]
    return (
        decide,
        step,
        register_bank(clk, take, source.marks()[1], user, plan.hold),
        size_calculator(clk, rst, take, asked, worked_out, sizes, ring, plan.served),
        length_guard(clk, rst, without_user(source), admission, guarded, busy, turn.is_malformed, plan.lanes),
        skid_buffer(clk, rst, guarded, admitted, plan.hold),
        delayed_flag(clk, rst, or_(take, and_(is_occupied, not_(and_(done, turn.is_last)))), is_occupied),
        delayed_flag(clk, rst, or_(worked_out, and_(clearance.is_waiting, not_(starts))), clearance.is_waiting),
        delayed_flag(clk, rst, or_(starts, and_(done, not_(turn.is_last))), advanced),
        register_bank(clk, advanced, join([symbols, is_last]), join([turn.symbols, turn.is_last]), Hold.ENABLE),
        delayed_flag(clk, rst, advanced, turn.begins),
    )
