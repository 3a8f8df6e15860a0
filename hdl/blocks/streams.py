"""AXI4-Stream: the bundle, and the stages that decouple a core from back-pressure."""

from dataclasses import dataclass

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.gates import any_of, one_hot_mux
from ldpcgen.hdl.blocks.registers import Hold, delayed_flag, phase_ring, register_bank
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, Wires, bits, counter, flag, join, part


@dataclass(frozen=True, eq=False)
class Stream:
    tdata: Sig
    tvalid: Sig
    tready: Sig
    tlast: Sig | None = None
    tuser: Sig | None = None

    @classmethod
    def of(cls, data_bits: int, user_bits: int = 0, framed: bool = True) -> "Stream":
        return cls(bits(data_bits), flag(), flag(), flag() if framed else None, bits(user_bits) if user_bits else None)

    @property
    def payload(self) -> Wires:
        """All that a beat carries."""
        return join(net for net in (self.tdata, self.tlast, self.tuser) if net is not None)

    def marks(self) -> tuple[Sig, Sig]:
        """`tlast` and `tuser` of a stream that has both."""
        if self.tlast is None or self.tuser is None:
            raise TypeError("this stream lacks tlast or tuser")
        return self.tlast, self.tuser


@module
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
    """
    depth = 3 + late  # one beat leaving, one decided on, and those on their way
    level, pop = counter(depth), flag()
    push, promised = (flag(), counter(depth)) if late else (commit, level)
    write_slot, read_slot = bits(depth), bits(depth)
    write = [flag() for _ in range(depth)]
    slot = [bits(len(beat)) for _ in range(depth)]
    logic = [
        level_counter(clk, rst, push, pop, level),
        [delayed_flag(clk, rst, commit, push), level_counter(clk, rst, commit, pop, promised)] if late else [],
        phase_ring(clk, rst, push, write_slot),
        phase_ring(clk, rst, pop, read_slot),
        [any_of(push, part(write_slot, index, 1), write[index]) for index in range(depth)],
        [register_bank(clk, write[index], beat, slot[index], hold) for index in range(depth)],
        one_hot_mux(read_slot, join(slot), sink.payload),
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
