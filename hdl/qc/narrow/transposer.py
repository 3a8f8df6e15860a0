"""Takes an encoder's parity bits from the order of the circulants to a standard's, a bit a cycle."""

from collections.abc import Sequence
from dataclasses import dataclass

from myhdl import always, always_comb, modbv

from ldpcgen.hdl.blocks.expressions import and_, mux, not_, or_, xor
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.memories import Access, Ram, ram
from ldpcgen.hdl.blocks.pipeline import Pipeline
from ldpcgen.hdl.blocks.registers import Hold, delayed_flag, registered
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, counter, flag, low, named
from ldpcgen.models.codes.hidden_form import HiddenForm


@dataclass(frozen=True)
class Transposition:
    """For each mode: so many values pass, and the rest are read back with a stride."""

    passed: tuple[int, ...]
    stored: tuple[int, ...]
    strides: tuple[int, ...]
    hold: Hold
    accumulates: tuple[bool, ...]
    """Each bit that is read back is added to those before it."""

    @classmethod
    def of(cls, forms: Sequence[HiddenForm], hold: Hold) -> "Transposition | None":
        if not any(form.is_dealt for form in forms):
            return None
        strides = [form.z if form.is_dealt else 1 for form in forms]
        sizes = tuple(form.k for form in forms), tuple(form.m for form in forms), tuple(strides)
        return cls(*sizes, hold, tuple(bool(form.lacking) for form in forms))


@module(inline=True)
def transposing_control(
    clk: Sig,
    rst: Sig,
    steps: Sig,
    last_passed: Sig,
    last_stored: Sig,
    stride: Sig,
    storing: Sig,
    reading: Sig,
    ends: Sig,
    count: Sig,
    address: Sig,
) -> Logic:
    """Three phases in turn: passing values on, storing the rest, and reading those back."""
    width = len(count)

    @always_comb
    def compare() -> None:
        ends.next = count == last_stored if storing or reading else count == last_passed

    @always(clk.posedge)
    def step() -> None:
        following = modbv(0)[width + 1 :]
        leap = modbv(0)[width + 1 :]
        last = modbv(0)[width + 1 :]
        following[width:] = address
        leap[width:] = stride
        last[width:] = last_stored
        following[:] = following + leap
        if following > last:
            following[:] = following - last
        if rst or (steps and ends):
            storing.next = not rst and not storing and not reading
            reading.next = not rst and storing
            count.next = 0
            address.next = 0
        elif steps:
            count.next = count + 1
            address.next = following[width:]

    return compare, step


@module
def transposer(clk: Sig, rst: Sig, source: Stream, mode: Sig, sink: Stream, plan: Transposition) -> Logic:
    """Passes a frame's information on, stores its parity, and gives that in the other order. Frames must be whole.

    mode: Of the beat on offer.
    """
    count = counter(max(*plan.passed, *plan.stored))
    storing, reading, ends, advance, address = flag(), flag(), flag(), flag(), bits(len(count))
    its_mode = named("its_mode", mux(reading, registered(clk, source.taken, mode), mode))
    tables = [each - 1 for each in plan.passed], [each - 1 for each in plan.stored], plan.strides
    limits = [looked_up(its_mode, values, len(count)) for values in tables]
    steps = named("steps", mux(reading, advance, source.taken))

    pipe, stored = Pipeline(clk, ["take", "give"], rst=rst, advance=advance), named("stored", bits(len(source.tdata)))
    pipe["take"].put(
        valid=or_(reading, and_(source.tvalid, not_(storing))), is_stored=reading, last=and_(reading, ends)
    )
    pipe["take"].put_data(None, passed=source.tdata)
    give, words = pipe["give"], counter(max(plan.stored) - 1)
    write = Access(and_(storing, source.taken), low(count, len(words)), source.tdata)
    read = Access(and_(reading, advance), low(address, len(words)), stored)
    parity: Net = stored
    logic: list[Logic] = [ignored(source.last), ignored(address)]
    if any(plan.accumulates):
        pipe["take"].put(adds=and_(reading, not_(ends), looked_up(its_mode, plan.accumulates, None)))
        so_far = flag()
        parity = named("parity", xor(stored, so_far))
        logic.append(delayed_flag(clk, rst, mux(advance, and_(give["adds"], bit(parity, 0)), so_far), so_far))
    if source.tuser is not None:
        logic.append(connect(sink, tuser=registered(clk, source.taken, source.tuser)))
    return (
        transposing_control(clk, rst, steps, *limits, storing, reading, ends, count, address),
        ram(clk, write=write, reads=[read], depth=max(plan.stored), style=Ram.beside(plan.hold)).named("parity_ram"),
        drive(advance, or_(sink.tready, not_(give["valid"]))),
        drive(source.tready, and_(advance, not_(reading))),
        connect(sink, tdata=mux(give["is_stored"], parity, give["passed"]), tvalid=give["valid"], tlast=give["last"]),
        logic,
    )
