"""Whether enough of a code block has arrived for its CRC to mean anything."""

from ldpcgen.hdl.blocks.expressions import and_, masked, nonzero, not_, or_
from ldpcgen.hdl.blocks.fifo import fifo
from ldpcgen.hdl.blocks.gates import ignored
from ldpcgen.hdl.blocks.numbers import at_most, sum_of
from ldpcgen.hdl.blocks.pipeline import Pipeline
from ldpcgen.hdl.blocks.registers import Hold, register_bank, registered
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, flag, join, named, part
from ldpcgen.hdl.nr.served import PLACE_BITS
from ldpcgen.hdl.nr.transport.request import WORD_LANES

MOST_UNDER_WAY = 4  # code blocks: each has a note


def _ones(flags: Net) -> Net:
    if len(flags) == 1:
        return flags
    half = len(flags) // 2
    return sum_of(len(flags).bit_length(), _ones(part(flags, 0, half)), _ones(part(flags, half, half)))


@module
def evidence_counter(
    clk: Sig, rst: Sig, word: Sig, steps: Sig, is_last: Sig, block_bits: Sig, is_heard: Sig, next_block: Sig
) -> Logic:
    """Counts the values that a code block has received.

    Fewer values than a block has bits cannot determine it. From those a decoder makes zeros, whose CRC holds.

    word: Of a code block, on its way into the decoder.
    steps: It is taken.
    is_last: It is the block's last.
    block_bits: With its CRC.
    is_heard: Of the oldest block: at least so many of its values are not zero.
    next_block: That block has left the decoder.
    """
    lane_bits, total = len(word) // WORD_LANES, named("total", bits(PLACE_BITS))
    pipe = Pipeline(clk, ["look", "count", "add", "judge"], rst=rst)
    look, count, add, judge = (pipe[name] for name in ("look", "count", "add", "judge"))
    lanes = (part(word, lane * lane_bits, lane_bits) for lane in range(WORD_LANES))
    look.put(valid=steps, ends=and_(steps, is_last), heard=join(map(nonzero, lanes)))
    count.put(values=_ones(count["heard"]))
    clears, needed = or_(rst, judge["ends"]), named("needed", registered(clk, steps, block_bits))
    summed = masked(not_(clears), sum_of(PLACE_BITS, total, add["values"]))
    verdicts = Stream(at_most(needed, total), judge["ends"], flag())  # type: ignore[arg-type]
    oldest = Stream(is_heard, flag(), next_block)
    return (
        register_bank(clk, or_(clears, add["valid"]), summed, total, Hold.ENABLE),
        fifo(clk, rst, verdicts, oldest, MOST_UNDER_WAY).named("verdicts", "verdict_queue"),
        ignored(join([verdicts.tready, oldest.tvalid])),
    )
