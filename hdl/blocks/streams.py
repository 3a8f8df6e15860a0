"""AXI4-Stream: the bundle, and the stages that decouple a core from back-pressure."""

from dataclasses import dataclass

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import and_, mux, selected
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.blocks.registers import Hold, delayed_flag, phase_ring, register_bank, registered
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, Wires, bit, bits, counter, flag, join, named


@dataclass(frozen=True, eq=False)
class Stream:
    tdata: Sig
    """A beat's lanes, from bit 0 up."""
    tvalid: Sig
    """A beat is offered."""
    tready: Sig
    """The beat is taken, if one is offered."""
    tlast: Sig | None = None
    """The beat ends a frame."""
    tuser: Sig | None = None
    """What goes with the beat; the top's header has the fields."""

    @classmethod
    def of(cls, data_bits: int, user_bits: int = 0, framed: bool = True) -> "Stream":
        return cls(bits(data_bits), flag(), flag(), flag() if framed else None, bits(user_bits) if user_bits else None)

    @property
    def taken(self) -> Net:
        """A beat passes at this edge."""
        return and_(self.tvalid, self.tready)

    @property
    def payload(self) -> Wires:
        """All that a beat carries."""
        return join(net for net in (self.tdata, self.tlast, self.tuser) if net is not None)

    @property
    def last(self) -> Sig:
        """`tlast` of a stream that has frames."""
        if self.tlast is None:
            raise TypeError("this stream lacks tlast")
        return self.tlast

    @property
    def user(self) -> Sig:
        """`tuser` of a stream that has one."""
        if self.tuser is None:
            raise TypeError("this stream lacks tuser")
        return self.tuser

    def marks(self) -> tuple[Sig, Sig]:
        """`tlast` and `tuser` of a stream that has both."""
        if self.tlast is None or self.tuser is None:
            raise TypeError("this stream lacks tlast or tuser")
        return self.tlast, self.tuser


@module(inline=True)
def stream_register(clk: Sig, rst: Sig, source: Stream, sink: Stream, hold: Hold) -> Logic:
    """One register stage. It takes a beat whenever it is empty or being emptied."""
    storage = register_bank(clk, source.tready, source.payload, sink.payload, hold)

    @always_comb
    def accept() -> None:
        source.tready.next = sink.tready or not sink.tvalid

    @always(clk.posedge)
    def occupy() -> None:
        if rst:
            sink.tvalid.next = False
        elif source.tready:
            sink.tvalid.next = source.tvalid

    return storage, accept, occupy


@module
def skid_buffer(clk: Sig, rst: Sig, source: Stream, sink: Stream, hold: Hold) -> Logic:
    """A register stage whose tready comes from a register too. A second one catches the beat that was under way."""
    moves, caught = flag(), registered(clk, source.tready, source.payload, hold)

    @always_comb
    def accept() -> None:
        moves.next = sink.tready or not sink.tvalid

    @always(clk.posedge)
    def occupy() -> None:
        if moves:
            sink.tvalid.next = source.tvalid or not source.tready
        source.tready.next = moves or (source.tready and not source.tvalid)
        if rst:
            sink.tvalid.next = False
            source.tready.next = True

    return accept, occupy, register_bank(clk, moves, mux(source.tready, source.payload, caught), sink.payload, hold)


def buffered(clk: Net, rst: Net, source: Stream, hold: Hold, name: str) -> tuple[Stream, Logic]:
    """The same stream behind a new skid buffer."""
    user_bits = 0 if source.tuser is None else len(source.tuser)
    sink = Stream.of(len(source.tdata), user_bits, source.tlast is not None)
    for field, net in vars(sink).items():
        if net is not None:
            named(f"{name}_{field}", net)
    return sink, skid_buffer(clk, rst, source, sink, hold).named(f"{name}_buffer", f"{name}_buffer")


@module(inline=True)
def level_counter(clk: Sig, rst: Sig, up: Sig, down: Sig, level: Sig) -> Logic:
    """Counts what is inside."""

    @always(clk.posedge)
    def count() -> None:
        if rst:
            level.next = 0
        elif up and not down:
            level.next = level + 1
        elif down and not up:
            level.next = level - 1

    return count


@module
def credit_queue(clk: Sig, rst: Sig, room: Sig, commit: Sig, beat: Sig, sink: Stream, hold: Hold, late: int) -> Logic:
    """Output queue of a pipeline that cannot stop at once.

    While `room` is set the writer may commit to a beat in the next cycle; the beat comes `late` (0 or 1) cycles after
    that. `room` comes from registers only, so back-pressure has no combinational path into the core.

    room: The writer may commit in the next cycle.
    commit: A beat will come.
    beat: Its tdata, then its tlast and tuser if it has them.
    """
    depth = 3 + late  # one beat leaving, one decided on, and those on their way
    level, pop = counter(depth), flag()
    push, promised = (flag(), counter(depth)) if late else (commit, level)
    write_slot, read_slot = bits(depth), bits(depth)
    slot = [registered(clk, and_(push, bit(write_slot, index)), beat, hold) for index in range(depth)]
    logic = [
        level_counter(clk, rst, push, pop, level),
        [delayed_flag(clk, rst, commit, push), level_counter(clk, rst, commit, pop, promised)] if late else [],
        phase_ring(clk, rst, push, write_slot),
        phase_ring(clk, rst, pop, read_slot),
        drive(sink.payload, selected(read_slot, slot)),
    ]
    nearly_full = depth - 1

    @always_comb
    def status() -> None:
        sink.tvalid.next = level != 0
        pop.next = level != 0 and sink.tready

    @always_comb
    def credit() -> None:
        room.next = promised < nearly_full or (promised == nearly_full and not commit)

    return logic, status, credit
