"""Reads a code block's tuser, checks it, and works out the block's lengths."""

from dataclasses import dataclass

from ldpcgen.hdl.beats import BeatFormat, UserField
from ldpcgen.hdl.blocks.expressions import and_, masked, mux, nonzero, not_, scaled, times
from ldpcgen.hdl.blocks.gates import connect
from ldpcgen.hdl.blocks.numbers import at_most, one_of, sum_of
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bit, bits, counter, flag, part, tied
from ldpcgen.hdl.nr.served import FILLER_BITS, PLACE_BITS, ROW_BITS, Z_BITS, Served
from ldpcgen.models.codes.standards import NR_CORE_ROWS, NR_SHAPES
from ldpcgen.models.nr.code_block import PUNCTURED_COLUMNS

BLOCK_FIELDS = (
    UserField("base_graph", 1, "0 is base graph 1, and 1 is graph 2."),
    UserField("z", Z_BITS, "The lifting size; 0 is the core's largest."),
    UserField("rows", ROW_BITS, "Of the base graph, from 4 up; 0 is 4."),
    UserField("fillers", FILLER_BITS, "The filler bits, at most K - 2z."),
)
BLOCK_BITS = BeatFormat(1, user=BLOCK_FIELDS).user_bits
STAGES = ["take", "fill_in", "check", "settle", "measure", "start"]


def sent_info_columns(graph: int) -> int:
    return NR_SHAPES[graph][1] - PUNCTURED_COLUMNS


@dataclass(frozen=True, eq=False)
class Header:
    """It stays until the next is taken."""

    is_new: Sig
    """The other fields have just become valid."""
    is_illegal: Sig
    """No such block is served, so they describe that of a tuser of zeros."""
    is_graph_2: Sig
    """Else it is base graph 1."""
    z: Sig
    """The lifting size."""
    size_number: Sig
    """Its number among those served."""
    rows: Sig
    """Of the base graph."""
    fillers: Sig
    """How many."""
    systematic: Sig
    """K - 2z: the values that are sent before the parity."""
    sent: Sig
    """Those and the parity."""

    @classmethod
    def of(cls, served: Served) -> "Header":
        sizes = bits(Z_BITS), counter(len(served.sizes) - 1), bits(ROW_BITS), bits(FILLER_BITS)
        return cls(flag(), flag(), flag(), *sizes, bits(PLACE_BITS), bits(PLACE_BITS))


def fill_in(stage: Stage, served: Served) -> Logic:
    """A field of zeros has a meaning of its own."""
    z, rows = stage["asked_z"], stage["asked_rows"]
    stage.put(full_z=one_of(nonzero(z), z, served.max_z), full_rows=one_of(nonzero(rows), rows, NR_CORE_ROWS))
    return None


def check(stage: Stage, served: Served) -> Logic:
    """Whether the graph, the size and the rows exist."""
    is_graph_2, z, rows = bit(stage["asked_base_graph"], 0), stage["full_z"], stage["full_rows"]
    most_rows = served.by_graph(is_graph_2, lambda graph: NR_SHAPES[graph][0])
    stage.put(
        exists=and_(
            served.has_graph(is_graph_2), served.has_size(z), at_most(NR_CORE_ROWS, rows), at_most(rows, most_rows)
        ),
        room=mux(is_graph_2, *(scaled(z, sent_info_columns(graph), PLACE_BITS) for graph in (2, 1))),
    )
    return None


def substitute(stage: Stage, served: Served) -> Logic:
    """An illegal block is taken as the usual one."""
    is_legal, usual = and_(stage["exists"], at_most(stage["asked_fillers"], stage["room"])), served.usual_block
    stage.put_data(
        "go",
        is_illegal=not_(is_legal),
        is_graph_2=mux(is_legal, bit(stage["asked_base_graph"], 0), tied(usual.base_graph == 2)),
        z=one_of(is_legal, stage["full_z"], usual.z),
        rows=one_of(is_legal, stage["full_rows"], usual.rows),
        fillers=masked(is_legal, stage["asked_fillers"]),
        systematic=one_of(is_legal, stage["room"], usual.filler_places.stop),
    )
    return None


@module
def header_reader(clk: Sig, rst: Sig, take: Sig, user: Sig, header: Header, served: Served) -> Logic:
    """Turns a frame's tuser into its sizes.

    take: A frame starts.
    user: With `take`. From bit 0 up: base_graph, z, rows and fillers.
    """
    pipe, layout = Pipeline(clk, STAGES, rst=rst), BeatFormat(1, user=BLOCK_FIELDS)
    pipe["take"].put(go=take)
    pipe["take"].put(
        **{f"asked_{each.name}": part(user, layout.offset_of(each.name), each.width) for each in BLOCK_FIELDS}
    )
    stages = pipe["fill_in"].run(fill_in, served), pipe["check"].run(check, served)
    substituting, measure, start = pipe["settle"].run(substitute, served), pipe["measure"], pipe["start"]
    measure.put(
        sent=sum_of(PLACE_BITS, measure["systematic"], times(measure["z"], measure["rows"])),
        size_number=served.number_of_size(measure["z"]),
    )
    fields = {name: measure[name] for name in ("is_illegal", "is_graph_2", "z", "rows", "fillers", "systematic")}
    return (
        stages,
        substituting,
        connect(header, is_new=start["go"], sent=start["sent"], size_number=start["size_number"], **fields),
    )
