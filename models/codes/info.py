"""What `code info` tells of a code."""

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True)
class CodeInfo:
    name: str
    kind: str
    rate: float
    girth: int | None
    """None for a graph without cycles."""

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True)
class BlockInfo(CodeInfo):
    """Of a code with many modes, the figures are the first one's."""

    n: int
    m: int
    k: int
    ones: int
    rank: int
    sent_bits: int
    z: int
    circulants: int
    punctured_block_columns: list[int]
    info_columns: list[str]
    """As ranges."""
    bit_degrees: dict[str, int]
    check_degrees: dict[str, int]
    """How many have each degree."""
    modes: list[str]
    hidden_z: int | None = None
    """Of the circulants that a matrix with z = 1 has in another order."""
    dvb_code: str | None = None
    """The built-in code that has this table of addresses."""


@dataclass(frozen=True)
class PnccInfo(CodeInfo):
    period: int
    rho: int
    phases: int
    memory_groups: int
    spacing: int
    tail_groups: int
    """With the code's usual encoder."""
    bit_degree: int
    check_degree: int


@dataclass(frozen=True)
class FixedInfo(PnccInfo):
    delays: list[int]
    grid: str
    """Columns by rows."""
    mean_hop: float
    trapping_sets: dict[str, int]
    """How many of each (bits, unsatisfied checks) were found to start in one group."""
