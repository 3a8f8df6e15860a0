"""The sizes of code that a programmable decoder has room for, and another code to try it with."""

from collections.abc import Mapping, Sequence

import numpy as np

from ldpcgen.hdl.options import flag_of
from ldpcgen.hdl.qc.frames.unloader import info_words
from ldpcgen.hdl.qc.layered.schedule import Section
from ldpcgen.hdl.qc.narrow.decoder.program import runs_of
from ldpcgen.hdl.qc.narrow.decoder.sliced_plan import Room
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.errors import InputError

MOST_PROGRAMMABLE_MODES = 16
LIMITS = {"max_z": 4096, "max_columns": 512, "max_rows": 512, "max_circulants": 4096}


def room_needed(codes: Sequence[BlockCode]) -> Room:
    return Room(
        z=max(code.z for code in codes),
        columns=max(code.block_columns for code in codes),
        layers=max(code.block_rows for code in codes),
        edges=max(len(code.circulants) for code in codes),
        sent_columns=max(code.sent_bits // code.z for code in codes),
        info_words=max(len(info_words(code)) for code in codes),
    )


def require_programmable(codes: Sequence[BlockCode]) -> None:
    if len(codes) > MOST_PROGRAMMABLE_MODES:
        raise InputError(
            f"A programmable core holds at most {MOST_PROGRAMMABLE_MODES} codes at once, and these are {len(codes)};"
            " give fewer, and load the others when they are needed."
        )
    if stacked := [code.name for code in codes if code.most_circulants > 1]:
        raise InputError(f"{stacked[0]} has blocks of several circulants; leave out --programmable for it.")
    needed = room_needed(codes)
    for (name, most), count in zip(
        LIMITS.items(), (needed.z, needed.columns, needed.layers, needed.edges), strict=True
    ):
        if count > most:
            raise InputError(
                f"These codes need {flag_of(name)} {count}, and it ends at {most}; leave out --programmable for them."
            )


def programmable_room(codes: Sequence[BlockCode], sections: Sequence[Section], given: Mapping[str, int | None]) -> Room:
    """A limit that is not `given` is what these codes need."""
    needed = room_needed(codes)
    least = {
        "max_z": needed.z,
        "max_columns": max(needed.columns, *(len(runs_of(code)) for code in codes)),
        "max_rows": needed.layers,
        "max_circulants": max(map(len, sections)),
    }
    for name, count in least.items():
        if (given[name] or count) < count:
            why = ", in which some circulants take two steps" * (name == "max_circulants" and count > needed.edges)
            raise InputError(f"{flag_of(name)} {given[name]} is too few for these codes{why}; give {count} or more.")
    z, columns, layers, edges = (given[name] or count for name, count in least.items())
    return Room(z, columns, layers, edges, columns, columns)


def equivalent_code(code: BlockCode, rng: np.random.Generator) -> BlockCode:
    """With every block row and column rotated, so that all shifts are new and the rank is the same."""
    row, column, shift = code.circulants.T
    turned = shift + rng.integers(0, code.z, code.block_rows)[row] + rng.integers(0, code.z, code.block_columns)[column]
    circulants = np.column_stack([row, column, turned % code.z])
    sizes = code.z, code.block_rows, code.block_columns
    return BlockCode(*sizes, circulants, code.punctured, code.subcode, f"{code.name}-rotated")
