"""Shifts that are worked out for each z from one stored list, as the standards define them, and cut into slices."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ldpcgen.hdl.blocks.expressions import below, fitted, minus, mux, not_, times
from ldpcgen.hdl.blocks.gates import ignored
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Net, constant, join, named, part
from ldpcgen.hdl.qc.narrow.slicing import Slicing

ROWS_A_STAGE = 2  # of a long division
LEAST_TO_SCALE = 4  # modes; scaled shifts are stored twice as wide, and need a multiplier


@dataclass(frozen=True)
class Shift:
    stored: int
    """Its remainder by z is the shift; in a scaled mode it is the shift's share of z, in fixed point."""


@dataclass(frozen=True)
class StoredShifts:
    entries: tuple[int, ...]
    addresses: tuple[int, ...]
    scaled: tuple[bool, ...]
    """These two for each mode."""
    quotient_bits: int
    """Of a stored shift by z."""
    size_bits: int

    @property
    def fraction_bits(self) -> int:
        return 2 * self.size_bits

    @property
    def entry_bits(self) -> int:
        return self.fraction_bits if any(self.scaled) else self.size_bits

    @cached_property
    def stages(self) -> list[str]:
        """Those that `work_out_shift` needs after `fetch`."""
        return ["scale"] * any(self.scaled) + _division_stages("reduce", self.quotient_bits)


def stored_shifts(shifts: Sequence[Sequence[int]], sizes: Sequence[int], size_bits: int, shares: bool) -> StoredShifts:
    """5G takes the largest size's shifts modulo z, and 802.16e scales them. A mode that does neither has its own."""
    lists, left = (
        [np.array(each, np.int64) for each in shifts],
        sorted(range(len(sizes)), key=lambda mode: -sizes[mode]),
    )
    entries, addresses, scaled, quotient_bits = list[int](), [0] * len(sizes), [False] * len(sizes), 0
    while left:
        parent, size = lists[left[0]], sizes[left[0]]
        others = left if shares else left[:1]
        by_remainder = [mode for mode in others if np.array_equal(lists[mode], parent % sizes[mode])]
        by_scale = [mode for mode in others if np.array_equal(lists[mode], parent * sizes[mode] // size)]
        scales = len(by_scale) >= max(LEAST_TO_SCALE, len(by_remainder) + 1)
        for mode in by_scale if scales else by_remainder:
            addresses[mode], scaled[mode] = len(entries), scales
            quotient_bits = max(quotient_bits, 0 if scales else (int(parent.max()) // sizes[mode]).bit_length())
            left.remove(mode)
        entries += (-(-(parent << 2 * size_bits) // size) if scales else parent).tolist()
    return StoredShifts(tuple(entries), tuple(addresses), tuple(scaled), quotient_bits, size_bits)


def _division_stages(name: str, quotient_bits: int) -> list[str]:
    return [f"{name}_{index}" for index in range(-(-quotient_bits // ROWS_A_STAGE))]


def _divide(pipe: Pipeline, name: str, value: str, divisor: Callable[[Stage], Net], quotient_bits: int) -> str:
    """Long division of a field. Gives the field of the remainder; the quotient's bits are `<name>_bit_<place>`."""
    for row, place in enumerate(reversed(range(quotient_bits))):
        stage = pipe[f"{name}_{row // ROWS_A_STAGE}"]
        rest, part_taken = stage[value], join([constant(place), divisor(stage)])
        width = max(len(rest), len(part_taken))
        is_less = named(f"{name}_is_less_{place}", below(fitted(rest, width), fitted(part_taken, width)))
        value = f"{name}_rest_{place}"
        stage.put(**{value: mux(is_less, rest, minus(rest, fitted(part_taken, len(rest))))})
        stage.put(**{f"{name}_bit_{place}": join([not_(is_less)])})
    return value


def work_out_shift(pipe: Pipeline, stored: StoredShifts) -> tuple[str, Logic]:
    """From the fields `stored`, `size` and `is_scaled`. Gives the name of the field that has the shift."""
    value, logic = "stored", list[Logic]()
    if any(stored.scaled):
        stage, value = pipe["scale"], "scaled"
        product = named("product", times(stage["stored"], stage["size"]))
        share = part(product, stored.fraction_bits, stored.size_bits)
        stage.put(scaled=mux(stage["is_scaled"], share, fitted(stage["stored"], stored.size_bits)))
        logic.append(ignored(product))
    return _divide(pipe, "reduce", value, lambda stage: stage["size"], stored.quotient_bits), logic


def _slice_bits(slicing: Slicing) -> int:
    """Those of the quotient that need a division: none, if the lanes are a power of two."""
    return 0 if slicing.lanes.bit_count() == 1 else (slicing.most - 1).bit_length()


def cutting_stages(slicing: Slicing) -> list[str]:
    """Those that `cut_shift` needs."""
    return _division_stages("divide", _slice_bits(slicing))


def cut_shift(stage: Stage, shift: str, slicing: Slicing) -> tuple[Net, Net, Logic]:
    """The slice and the lane at which a rotation by the field `shift` starts, as they are in this stage."""
    lanes, quotient_bits = slicing.lanes, _slice_bits(slicing)
    rest = stage[_divide(stage.pipeline, "divide", shift, lambda _: constant(slicing.lane_bits, lanes), quotient_bits)]
    if lanes.bit_count() == 1:
        lane_bits = slicing.lane_bits - 1
        first_slice, first_lane = part(rest, lane_bits, len(rest) - lane_bits), part(rest, 0, lane_bits)
    else:
        first_slice, first_lane = join(stage[f"divide_bit_{place}"] for place in range(quotient_bits)), join([rest])
    return fitted(first_slice, slicing.slice_bits), fitted(first_lane, slicing.lane_bits), ignored(rest)
