"""How the transmitter's stages fit together."""

from dataclasses import dataclass, replace

from ldpcgen.hdl.blocks.expressions import and_, not_, or_
from ldpcgen.hdl.blocks.fifo import fifo
from ldpcgen.hdl.blocks.gates import connect, ignored
from ldpcgen.hdl.blocks.registers import delayed_flag
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, flag, join, tied
from ldpcgen.hdl.nr.encoder.top import EncoderPlan, nr_encoder
from ldpcgen.hdl.nr.header import BLOCK_BITS
from ldpcgen.hdl.nr.transmitter.rate_matcher import Order, rate_matcher
from ldpcgen.hdl.nr.transmitter.segmenter import segmenter
from ldpcgen.hdl.nr.transport.parameters import Sizes
from ldpcgen.hdl.nr.transport.request import WORD_LANES, Request
from ldpcgen.hdl.nr.transport.ring import Ring
from ldpcgen.hdl.nr.transport.scheduler import Clearance, Intake, Turn, block_scheduler

WAITING_ORDERS = 4  # two code blocks are in the encoder, and two in the circular buffers


@dataclass(frozen=True, eq=False)
class TransmitterPlan:
    encoder: EncoderPlan
    lanes_in: int
    lanes_out: int

    @property
    def buffer_words(self) -> int:
        return -(-self.encoder.served.longest_block.sent_bits // WORD_LANES)


@module
def nr_transmitter(clk: Sig, rst: Sig, source: Stream, sink: Stream, plan: TransmitterPlan) -> Logic:
    """From a transport block to the bits that are sent. What the rate matcher must know waits beside the encoder."""
    hold, intake = plan.encoder.hold, Intake(plan.encoder.served, plan.lanes_in, False, plan.encoder.hold)
    asked, sizes, ring, clearance, turn = Request.new(), Sizes.new(), Ring.new(), Clearance.new(), Turn.new()
    data, blocks, codewords = Stream.of(plan.lanes_in), Stream.of(WORD_LANES, BLOCK_BITS), Stream.of(WORD_LANES, 1)
    request, is_complete = join([sizes.is_graph_2, sizes.z, sizes.rows, ring.fillers]), flag()

    order, its_ring = Order.new(), Ring.new()
    facts = join([*vars(ring).values(), turn.symbols, turn.is_last, turn.is_malformed, turn.is_refused])
    its_facts = join([*vars(its_ring).values(), order.symbols, order.is_last, order.is_malformed, order.is_refused])
    ordering, ordered = Stream(facts, flag(), flag()), Stream(its_facts, order.valid, order.ready)  # type: ignore[arg-type]
    wants_order = or_(is_complete, and_(turn.begins, turn.is_refused), and_(ordering.tvalid, not_(ordering.tready)))
    return (
        block_scheduler(clk, rst, source, data, asked, None, sizes, ring, clearance, turn, ordering.taken, intake),
        connect(clearance, may_start=tied(True), is_unwanted=tied(False)),
        segmenter(clk, rst, data, turn, sizes, request, blocks, is_complete, hold),
        nr_encoder(clk, rst, blocks, codewords, plan.encoder),
        delayed_flag(clk, rst, wants_order, ordering.tvalid),
        fifo(clk, rst, ordering, ordered, WAITING_ORDERS).named("orders", "order_queue"),
        rate_matcher(
            clk, rst, replace(codewords, tuser=None), order, its_ring, sink, plan.lanes_out, plan.buffer_words, hold
        ),
        ignored(join([*vars(asked).values(), clearance.is_waiting, clearance.admits, codewords.marks()[1]])),
    )
