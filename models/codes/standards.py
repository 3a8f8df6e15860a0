"""The built-in block codes, by name. The tables beside this file cite their clauses."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, cast

import numpy as np

from ldpcgen.models.arrays import Indices
from ldpcgen.models.codes.address_code import AddressCode
from ldpcgen.models.codes.architecture_aware import at_higher_rate
from ldpcgen.models.codes.block import BlockCode, BlockModes
from ldpcgen.models.codes.block_design import array_code, cyclotomic_code, rate_compatible_array_code
from ldpcgen.models.codes.framed import FramedCode
from ldpcgen.models.errors import InputError, require_range

IEEE_COLUMNS = 24
WIMAX_Z = range(96, 20, -4)
WIMAX_RATES = ("1/2", "2/3A", "2/3B", "3/4A", "3/4B", "5/6")
WIMAX_VARIANT = "5/6-v50"  # implementations differ in the first shift of the last row: 68, or 50
WIFI_Z = (81, 54, 27)
WIFI_RATES = ("1/2", "2/3", "3/4", "5/6")
NR_SETS = (2, 3, 5, 7, 9, 11, 13, 15)  # TS 38.212, Table 5.3.2-1: each times a power of two
NR_Z = {first << power: index for index, first in enumerate(NR_SETS) for power in range(8) if first << power <= 384}
NR_SHAPES = {1: (46, 22), 2: (42, 10)}  # block rows, and block columns of information
NR_CORE_ROWS = 4
WIGIG_Z = 42
WIGIG_RATES = ("1/2", "5/8", "3/4", "13/16")
AR4JA_K = (1024, 4096, 16384)
AR4JA_INFO_BLOCKS = {"1/2": 2, "2/3": 4, "4/5": 8}
TELECOMMAND_N = (128, 256, 512)
EXAMPLES = ("array-347-3-6", "array-rc-61-3-30", "cyclotomic-211-3-5", "aa-2048-12/16")


@cache
def standard_table(name: str) -> Any:
    return json.loads((Path(__file__).with_name("tables") / f"{name}.json").read_text())


def _wimax(z: int, rate: str) -> BlockCode:
    base = np.array(standard_table("wimax")["bases"][rate.removesuffix("-v50")])
    if rate == WIMAX_VARIANT:
        base[3, 0] = 50
    scaled = base % z if rate == "2/3A" else base * z // WIMAX_Z[0]
    return BlockCode.from_base(np.where(base < 0, -1, scaled).tolist(), z)


def _wifi(z: int, rate: str) -> BlockCode:
    return BlockCode.from_base(standard_table("wifi")["bases"][f"{z * IEEE_COLUMNS}-{rate}"], z)


@cache
def nr_entries(graph: int) -> Indices:
    """Of a base graph: a row, a column, and a shift for each set of lifting sizes."""
    return np.array(standard_table(f"nr-bg{graph}")["entries"])


def _nr(graph: int, z: int, rows: int | None = None) -> BlockCode:
    most, info = NR_SHAPES[graph]
    rows = most if rows is None else rows
    if z not in NR_Z:
        below, above = sorted(sorted(NR_Z, key=lambda each: abs(each - z))[:2])
        raise InputError(f"5G NR has no lifting size {z}; the nearest are {below} and {above}.")
    if not NR_CORE_ROWS <= rows <= most:
        raise InputError(f"Base graph {graph} cannot have {rows} rows; give {NR_CORE_ROWS} to {most}.")
    entries = nr_entries(graph)[nr_entries(graph)[:, 0] < rows]
    return BlockCode(z, rows, info + rows, np.column_stack([entries[:, :2], entries[:, 2 + NR_Z[z]] % z]), (0, 1))


def nr_code(graph: int, z: int, rows: int | None = None) -> BlockCode:
    return cast(BlockCode, block_code(f"nr-bg{graph}-z{z}" + ("" if rows is None else f"-rows{rows}")))


def _ccsds_c2() -> BlockCode:
    return BlockCode.from_base(standard_table("ccsds-c2")["base"], 511, subcode=True)


def _ccsds_c2_framed() -> BlockCode:
    """CCSDS 131.0-B-5, 7.3.5."""
    return FramedCode.of(_ccsds_c2(), zeros_before=18, zeros_after=2)


def _ar4ja(k: int, rate: str) -> BlockCode:
    """Each of the standard's permutations is four circulants of a quarter of its size."""
    table, info_blocks = standard_table("ccsds-ar4ja"), AR4JA_INFO_BLOCKS[rate]
    size, columns = k // info_blocks, 4 * (info_blocks + 3)
    theta, phi = [0, *table["theta"]], [[0, *each] for each in table["phi"][str(size)]]
    circulants = [
        (4 * row + quarter, 4 * column + (theta[term] + quarter) % 4, phi[quarter][term] % (size // 4))
        for row, blocks in enumerate(table["blocks"])
        for column, terms in enumerate(blocks[-(info_blocks + 3) :])
        for term in terms
        for quarter in range(4)
    ]
    return BlockCode(size // 4, 12, columns, np.array(circulants), tuple(range(columns - 4, columns)))


def _telecommand(n: int) -> BlockCode:
    return BlockCode.from_base(standard_table("ccsds-tc")["bases"][str(n)], n // 8)


def _wigig(rate: str) -> BlockCode:
    return BlockCode.from_base(standard_table("wigig")["bases"][rate], WIGIG_Z)


def dvb_entry(name: str) -> Any:
    """Most of T2's codes are those of S2."""
    entries = standard_table("dvb")["codes"]
    return entries[entries[name].get("same_as", name)]


def _dvb(name: str) -> BlockCode:
    return AddressCode.of(dvb_entry(name)["addresses"], int(name.split("-")[1]))


def _dvb_family(*prefixes: str) -> dict[str, tuple[Any, ...]]:
    return {name: (_dvb, name) for name in standard_table("dvb")["codes"] if name.partition("-")[0] in prefixes}


def _girth_ten() -> BlockCode:
    """From `code design qc --z 347 --rows 3 --columns 6`."""
    return BlockCode.from_base(
        [[76, 187, 205, 153, 226, 12], [215, 156, 175, 232, 73, 137], [314, 52, 106, 23, 94, 297]], 347
    )


def _aa_2048() -> BlockCode:
    return BlockCode.from_base(standard_table("aa-2048")["base"], 64)


def _aa_rate(sixteenths: int) -> BlockCode:
    require_range("The rate of aa-2048, in sixteenths,", sixteenths, 8, 14)
    code = _aa_2048()
    return at_higher_rate(code, code.z, sixteenths - 8)


_FAMILIES: dict[str, dict[str, tuple[Any, ...]]] = {
    "wimax": {f"wimax-{z * IEEE_COLUMNS}-{rate}": (_wimax, z, rate) for z in WIMAX_Z for rate in WIMAX_RATES},
    "wifi": {f"wifi-{z * IEEE_COLUMNS}-{rate}": (_wifi, z, rate) for z in WIFI_Z for rate in WIFI_RATES},
    "nr": {f"nr-bg{graph}-z{z}": (_nr, graph, z) for graph in NR_SHAPES for z in sorted(NR_Z, reverse=True)},
    "wigig": {f"wigig-672-{rate}": (_wigig, rate) for rate in WIGIG_RATES},
    "dvbs2": _dvb_family("dvbs2"),
    "dvbs2x": _dvb_family("dvbs2", "dvbs2x"),
    "dvbt2": _dvb_family("dvbt2"),
    "ccsds-ar4ja": {f"ccsds-ar4ja-{k}-{rate}": (_ar4ja, k, rate) for k in AR4JA_K for rate in AR4JA_INFO_BLOCKS},
    "ccsds-tc": {f"ccsds-tc-{n}": (_telecommand, n) for n in TELECOMMAND_N},
}
_LISTED: dict[str, tuple[Any, ...]] = {
    **{name: maker for family in _FAMILIES.values() for name, maker in family.items()},
    **{f"wimax-{z * IEEE_COLUMNS}-{WIMAX_VARIANT}": (_wimax, z, WIMAX_VARIANT) for z in WIMAX_Z},
    "ccsds-c2": (_ccsds_c2,),
    "ccsds-c2-8160": (_ccsds_c2_framed,),
    "aa-2048": (_aa_2048,),
    "qc-347-3-6": (_girth_ten,),
}
_SPELLING = {name.lower(): name for name in _LISTED}
_PATTERNS: dict[str, Callable[..., BlockCode]] = {
    r"nr-bg([12])-z(\d{1,9})(?:-rows(\d{1,9}))?": _nr,
    r"array-(\d{1,9})-(\d{1,9})-(\d{1,9})": array_code,
    r"array-rc-(\d{1,9})-(\d{1,9})-(\d{1,9})": rate_compatible_array_code,
    r"aa-2048-(\d{1,9})/16": _aa_rate,
    r"cyclotomic-(\d{1,9})-(\d{1,9})-(\d{1,9})": cyclotomic_code,
}


def block_names() -> list[str]:
    """Of the families that take any numbers, one example each."""
    return [*_FAMILIES, *_LISTED, *EXAMPLES]


@lru_cache(maxsize=512)
def block_code(name: str) -> BlockCode | BlockModes | None:
    """The code with this name, in lower case, if there is one."""
    if name in _FAMILIES:
        modes = (block_code(mode.lower()) for mode in _FAMILIES[name])
        return replace(BlockModes.of(filter(None, modes)), name=name)
    if name in _SPELLING:
        make, *arguments = _LISTED[_SPELLING[name]]
        listed: BlockCode = make(*arguments)
        return replace(listed, name=_SPELLING[name])
    for pattern, make in _PATTERNS.items():
        if match := re.fullmatch(pattern, name):
            return replace(make(*map(int, filter(None, match.groups()))), name=name)
    return None
