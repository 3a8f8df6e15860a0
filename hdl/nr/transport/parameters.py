"""From what a scheduler knows to the sizes of a transport block's code blocks: TS 38.212, 5.2.2, 5.4.2.1 and 7.2.2."""

from dataclasses import dataclass

from ldpcgen.hdl.blocks.expressions import and_, bitwise_or, masked, mux, nonzero, not_, or_, scaled, times
from ldpcgen.hdl.blocks.gates import connect, drive
from ldpcgen.hdl.blocks.numbers import at_most, difference, least, less, one_of, sized, sum_of
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, flag, join, part
from ldpcgen.hdl.nr.served import FILLER_BITS, PLACE_BITS, ROW_BITS, Z_BITS, Served, table_of
from ldpcgen.hdl.nr.transport.request import BLOCK_NUMBER_BITS, LENGTH_BITS, Request
from ldpcgen.hdl.nr.transport.ring import Ring
from ldpcgen.hdl.nr.transport.worksheet import Worksheet
from ldpcgen.models.codes.standards import NR_CORE_ROWS
from ldpcgen.models.nr.segmentation import LEAST_INFO_BITS, LEAST_SENT_DATA, MOST_INFO_BITS
from ldpcgen.models.nr.transmission import BITS_PER_SYMBOL, MOST_LAYERS, START_COLUMNS

BLOCK_BITS_BITS, DIVIDEND_BITS = 14, LENGTH_BITS + 2
DIVISIONS = 8
CYCLES = Worksheet.cycles(DIVISIONS, DIVIDEND_BITS)


@dataclass(frozen=True, eq=False)
class Sizes:
    is_legal: Sig
    """The standard has such a block, and the core serves it. Else the other fields mean nothing."""
    is_lone: Sig
    """It is one code block, given directly."""
    has_short_crc: Sig
    """The transport block's CRC has 16 bits."""
    has_block_crcs: Sig
    """Each code block ends in a CRC 24B."""
    is_graph_2: Sig
    """Else it is base graph 1."""
    z: Sig
    """The lifting size."""
    rows: Sig
    """Of the base graph, as far as this transmission has their parity."""
    last_block: Sig
    """C - 1."""
    block_bits: Sig
    """K': a code block with its CRC."""
    buffer_bits: Sig
    """Ncb."""
    first_long_block: Sig
    """From this code block on, each has one more symbol on every layer."""
    short_symbols: Sig
    """E / Qm of those before it."""

    @classmethod
    def new(cls) -> "Sizes":
        widths = Z_BITS, ROW_BITS, BLOCK_NUMBER_BITS, BLOCK_BITS_BITS, PLACE_BITS, BLOCK_NUMBER_BITS, LENGTH_BITS
        return cls(*(flag() for _ in range(5)), *map(bits, widths))


def _columns_of(is_graph_2: Net, z: Net, of_graph_1: int, of_graph_2: int) -> Net:
    return mux(is_graph_2, scaled(z, of_graph_2, PLACE_BITS), scaled(z, of_graph_1, PLACE_BITS))


def segment(sheet: Worksheet, asked: Request, sizes: Sizes, served: Served) -> tuple[Net, Net, Logic]:
    """Clauses 7.2.2 and 5.2.2. Gives C, and whether the size is legal."""
    size, rate, note = asked.info_bits, asked.rate, sheet.note
    is_lone, is_short = note("is_lone", nonzero(asked.z)), note("is_short", at_most(size, 3824))
    # The thresholds of 7.2.2; 686 and 256 are the rates 0.67 and 0.25.
    suits_graph_2 = or_(at_most(size, 292), and_(is_short, at_most(rate, 686)), at_most(rate, 256))
    is_graph_2 = note("is_graph_2", mux(is_lone, asked.base_graph, suits_graph_2))
    with_crc = note("with_crc", sum_of(len(size) + 1, size, masked(not_(is_lone), one_of(is_short, 16, 24))))
    is_split = note("is_split", and_(not_(is_lone), less(one_of(is_graph_2, 3840, 8448), with_crc)))
    most = one_of(is_graph_2, 3840 - 24, 8448 - 24)
    whole_blocks, _ = sheet.divide("whole_blocks", difference(len(with_crc), with_crc, 1), most, BLOCK_NUMBER_BITS)
    last_block = note("last_block", masked(is_split, whole_blocks))
    blocks = note("blocks", sum_of(BLOCK_NUMBER_BITS, last_block, 1))

    share, left_over = sheet.divide("share", with_crc, blocks, BLOCK_BITS_BITS)
    has_block_crcs = note("has_block_crcs", or_(is_split, is_lone))
    block_bits = note("block_bits", sum_of(BLOCK_BITS_BITS, share, one_of(has_block_crcs, 24, 0)))
    of_graph_2 = one_of(less(640, with_crc), 10, one_of(less(560, with_crc), 9, one_of(less(192, with_crc), 8, 6)))
    used_columns = note("used_columns", one_of(is_graph_2, of_graph_2, 22))
    too_small, _ = sheet.divide("too_small", difference(BLOCK_BITS_BITS, block_bits, 1), used_columns, Z_BITS)
    # From 16 up, each octave has eight lifting sizes.
    octaves = part(too_small, 4, Z_BITS - 4)
    between_sizes = table_of(octaves, [(1 << each.bit_length()) - 1 for each in range(1 << len(octaves))], Z_BITS)
    next_size = sum_of(Z_BITS, note("below_size", bitwise_or(too_small, between_sizes)), 1)
    z = note("z", mux(is_lone, asked.z, next_size))

    is_sound = and_(
        at_most(LEAST_INFO_BITS, size),
        at_most(size, one_of(is_lone, 8448, MOST_INFO_BITS)),
        or_(is_lone, nonzero(rate)),
        not_(nonzero(left_over)),
    )
    exists = and_(note("is_sound", is_sound), served.has_graph(is_graph_2), served.has_size(z))
    found = {"is_lone": is_lone, "has_short_crc": and_(is_short, not_(is_lone)), "has_block_crcs": has_block_crcs}
    found |= {"is_graph_2": is_graph_2, "z": z, "last_block": last_block, "block_bits": block_bits}
    return blocks, note("exists", exists), connect(sizes, **found)


def lay_out_ring(sheet: Worksheet, asked: Request, blocks: Net, sizes: Sizes, ring: Ring) -> tuple[Net, Logic]:
    """Clause 5.4.2.1: the circular buffer, counted without its fillers. Gives whether the block and some parity fit."""
    note, is_graph_2, z, block_bits = sheet.note, sizes.is_graph_2, sizes.z, sizes.block_bits
    k, whole = note("k", _columns_of(is_graph_2, z, 22, 10)), note("whole", _columns_of(is_graph_2, z, 66, 50))
    punctured = join([constant(1), z])
    fillers = note("fillers", difference(FILLER_BITS, k, block_bits))
    fillers_from = note("fillers_from", difference(PLACE_BITS, block_bits, punctured))
    fillers_end = note("fillers_end", difference(PLACE_BITS, k, punctured))

    thrice = note("thrice_lbrm", scaled(asked.tbs_lbrm, 3, DIVIDEND_BITS))
    allowed, _ = sheet.divide("allowed", thrice, join([constant(1), blocks]), DIVIDEND_BITS)
    limit = note("limit", one_of(sizes.is_lone, asked.buffer_bits, allowed))
    is_limited = note("is_limited", mux(sizes.is_lone, nonzero(asked.buffer_bits), nonzero(asked.tbs_lbrm)))
    buffer_bits = note("buffer_bits", mux(is_limited, least(limit, whole), whole))
    numerator = note("numerator", table_of(join([asked.rv, is_graph_2]), [*START_COLUMNS[1], *START_COLUMNS[2]]))
    start_column, _ = sheet.divide(
        "start_column", note("weighted", times(numerator, buffer_bits)), whole, len(numerator)
    )
    k0 = note("k0", sized(times(start_column, z), PLACE_BITS))

    def without_fillers(name: str, place: Net) -> Net:
        if_early = note(f"{name}_if_early", least(place, fillers_from))
        return note(name, mux(less(place, fillers_end), if_early, difference(PLACE_BITS, place, fillers)))

    length, after_fillers = without_fillers("length", buffer_bits), without_fillers("after_fillers", k0)
    first = note("first", masked(less(after_fillers, length), after_fillers))
    has_room = and_(at_most(block_bits, k), at_most(sum_of(PLACE_BITS, punctured, LEAST_SENT_DATA), block_bits))
    fits = note("fits", and_(note("has_room", has_room), less(fillers_from, buffer_bits)))
    return fits, (
        connect(ring, first=first, length=length, fillers_from=fillers_from, fillers=fillers),
        connect(sizes, buffer_bits=buffer_bits),
    )


def share_out(sheet: Worksheet, asked: Request, blocks: Net, sizes: Sizes, ring: Ring) -> tuple[Net, Logic]:
    """Clause 5.4.2.1: the symbols of each code block, and the rows that they reach. Gives whether G can be shared."""
    note, modulation = sheet.note, join([asked.bits_per_symbol, asked.layers])
    products = [
        layers * each * (each in BITS_PER_SYMBOL and layers <= MOST_LAYERS)
        for layers in range(1 << len(asked.layers))
        for each in range(1 << len(asked.bits_per_symbol))
    ]
    slot_bits = note("slot_bits", table_of(modulation, products))
    slots, odd_bits = sheet.divide("slots", asked.coded_bits, slot_bits, LENGTH_BITS)
    each, long_blocks = sheet.divide("slots_each", slots, blocks, LENGTH_BITS)
    short_symbols = note("short_symbols", sized(times(each, asked.layers), LENGTH_BITS))
    most_slots = note("most_slots", sum_of(LENGTH_BITS, each, nonzero(long_blocks)))
    longest = note("longest", sized(times(most_slots, slot_bits), LENGTH_BITS))
    reach = note("reach", least(note("last_reach", sum_of(LENGTH_BITS + 1, longest, ring.first)), ring.length))
    parity = note(
        "parity",
        masked(less(ring.fillers_from, reach), difference(PLACE_BITS, reach, sum_of(PLACE_BITS, ring.fillers_from, 1))),
    )
    last_row, _ = sheet.divide("last_row", parity, sizes.z, ROW_BITS)
    rows = note("rows", one_of(less(last_row, NR_CORE_ROWS), NR_CORE_ROWS, sum_of(ROW_BITS, last_row, 1)))
    first_long = note("first_long", difference(BLOCK_NUMBER_BITS, blocks, long_blocks))
    can_share = note("can_share", and_(nonzero(slot_bits), not_(nonzero(odd_bits)), nonzero(each)))
    return can_share, (
        connect(sizes, rows=rows, first_long_block=first_long, short_symbols=short_symbols),
        connect(ring, bits_per_symbol=asked.bits_per_symbol),
    )


@module
def size_calculator(
    clk: Sig, rst: Sig, start: Sig, asked: Request, done: Sig, sizes: Sizes, ring: Ring, served: Served
) -> Logic:
    """Works out a transport block's sizes.

    start: `asked` is new, and stays.
    done: The results are there, and stay.
    """
    sheet = Worksheet(clk, DIVIDEND_BITS, PLACE_BITS)
    blocks, exists, segmentation = segment(sheet, asked, sizes, served)
    fits, circular_buffer = lay_out_ring(sheet, asked, blocks, sizes, ring)
    can_share, lengths = share_out(sheet, asked, blocks, sizes, ring)
    verdict = drive(sizes.is_legal, sheet.note("is_legal", and_(exists, fits, can_share)))
    assert sheet.divisions == DIVISIONS
    return segmentation, circular_buffer, lengths, verdict, sheet.logic(rst, start, done)
