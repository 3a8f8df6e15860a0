"""What the commands need of a code, whichever family it is of. A new family is a class here."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from ldpcgen.models.arrays import Indices
from ldpcgen.models.block.decoders import BlockDecoder, FloodingBlockDecoder, LayeredBlockDecoder
from ldpcgen.models.block.link import BlockLink
from ldpcgen.models.block.rate_matching import RateMatching, refuse_rate_matching
from ldpcgen.models.check_rules import CheckRule
from ldpcgen.models.codes import Code
from ldpcgen.models.codes.address_code import form_of
from ldpcgen.models.codes.block import BlockCode, BlockModes
from ldpcgen.models.codes.framed import FramedCode
from ldpcgen.models.codes.info import BlockInfo, CodeInfo, FixedInfo, PnccInfo
from ldpcgen.models.codes.matrix_files import WRITERS
from ldpcgen.models.codes.pncc import PnccCode
from ldpcgen.models.codes.pncc_cycles import girth
from ldpcgen.models.codes.pncc_fixed import FixedCode
from ldpcgen.models.codes.serial import broken_rule
from ldpcgen.models.codes.trapping_sets import trapping_sets
from ldpcgen.models.dvb.standard import standard_name
from ldpcgen.models.errors import InputError
from ldpcgen.models.link import Link
from ldpcgen.models.pncc.flooding import FloodingDecoder
from ldpcgen.models.pncc.layered import LayeredDecoder
from ldpcgen.models.pncc.link import PnccLink
from ldpcgen.models.pncc.termination import termination_of


@dataclass(frozen=True)
class FloatDecoding:
    rule: CheckRule
    layered: bool
    iterations: int
    early_stop: bool

    def of_block_code(self, code: BlockCode) -> BlockDecoder:
        schedule = LayeredBlockDecoder if self.layered else FloodingBlockDecoder
        return schedule(code, self.rule, self.iterations, self.early_stop)


class CodeFamily(ABC):
    @property
    @abstractmethod
    def modes(self) -> list[Code]: ...

    @property
    @abstractmethod
    def listed_rate(self) -> Fraction:
        """Found at once, so it may ignore dependent rows."""

    @property
    @abstractmethod
    def edges_per_info_bit(self) -> float: ...

    @property
    def foldable_lanes(self) -> int:
        """The lanes that a decoder may serve a part of at a time."""
        return 1

    @property
    def exports(self) -> dict[str, Callable[[], str]]:
        """Its text by a file's extension, beside that of our own format."""
        return {}

    def matched(self, shorten: int, puncture: int) -> Code:
        """Shortened and punctured, as a code of its own."""
        refuse_rate_matching(shorten, puncture)
        return self.modes[0]

    @abstractmethod
    def info(self) -> CodeInfo: ...

    @abstractmethod
    def ones_to_draw(self) -> tuple[Indices, Indices, str]:
        """Rows, columns and a title."""

    @abstractmethod
    def float_link(self, decoding: FloatDecoding, mode: int, shorten: int, puncture: int) -> Link: ...


@dataclass(frozen=True)
class PnccFamily(CodeFamily):
    code: PnccCode

    @property
    def modes(self) -> list[Code]:
        return [self.code]

    @property
    def listed_rate(self) -> Fraction:
        return self.code.rate

    @property
    def edges_per_info_bit(self) -> float:
        return self.code.edges / self.code.info_streams

    def info(self) -> PnccInfo:
        code = self.code
        return PnccInfo(
            name=code.name,
            kind=code.kind,
            rate=float(code.rate),
            girth=girth(code),
            period=code.period,
            rho=code.rho,
            phases=code.phases,
            memory_groups=code.memory,
            spacing=code.spacing,
            tail_groups=code.tail_groups if broken_rule(code) else termination_of(code).groups,
            bit_degree=code.edges // code.streams,
            check_degree=code.edges,
        )

    def ones_to_draw(self) -> tuple[Indices, Indices, str]:
        columns = self.code.connections(3 * self.code.phases).reshape(self.code.edges, -1)
        rows = np.broadcast_to(np.arange(columns.shape[1]), columns.shape)
        return rows[columns >= 0], columns[columns >= 0], f"{self.code.name}: the first three periods"

    def float_link(self, decoding: FloatDecoding, mode: int, shorten: int, puncture: int) -> Link:
        refuse_rate_matching(shorten, puncture)
        schedule = LayeredDecoder if decoding.layered else FloodingDecoder
        return PnccLink(schedule(self.code, decoding.iterations, decoding.rule), None)


@dataclass(frozen=True)
class FixedFamily(PnccFamily):
    code: FixedCode

    def info(self) -> FixedInfo:
        code = self.code
        return FixedInfo(
            **super().info().as_json(),
            delays=[row[0] for row in code.delays],
            grid=f"{code.columns} x {code.rows}",
            mean_hop=round(code.mean_hop, 2),
            trapping_sets={str(kind): count for kind, count in trapping_sets(code).items()},
        )


@dataclass(frozen=True)
class BlockFamily(CodeFamily):
    """The figures are those of the first mode."""

    code: BlockCode | BlockModes

    @property
    def modes(self) -> list[Code]:
        return list(self.code.modes)

    @property
    def listed_rate(self) -> Fraction:
        return self.code.modes[0].design_rate

    @property
    def edges_per_info_bit(self) -> float:
        return self.code.modes[0].ones / self.code.modes[0].k

    @property
    def foldable_lanes(self) -> int:
        return self.code.modes[0].z

    @property
    def exports(self) -> dict[str, Callable[[], str]]:
        if isinstance(self.code, BlockModes):
            return {}
        return {suffix: partial(write, self.code) for suffix, write in WRITERS.items()}

    def matched(self, shorten: int, puncture: int) -> BlockCode:
        if isinstance(self.code, BlockModes):
            raise InputError(f"{self.code.name} is many codes; give one to shorten, such as {self.code.modes[0].name}.")
        return RateMatching(self.code, shorten, puncture).as_code()

    def info(self) -> BlockInfo:
        from ldpcgen.models.codes.block_cycles import block_girth

        whole, code = self.code, self.code.modes[0]
        columns = code.info_columns[code.zeros_before if isinstance(code, FramedCode) else 0 :]
        runs = np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1)
        matrix, form = code.matrix, form_of(code)

        def degrees(axis: int) -> dict[str, int]:
            return {str(degree): count for degree, count in sorted(Counter(matrix.sum(axis=axis).tolist()).items())}

        return BlockInfo(
            name=whole.name,
            kind=whole.kind,
            rate=float(code.rate),
            girth=block_girth(code),
            **{key: getattr(code, key) for key in ("n", "m", "k", "ones", "rank", "sent_bits", "z")},
            circulants=len(code.circulants),
            punctured_block_columns=list(code.punctured),
            info_columns=[f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs if len(run)],
            bit_degrees=degrees(0),
            check_degrees=degrees(1),
            modes=[mode.name for mode in whole.modes],
            hidden_z=form.z if form else None,
            dvb_code=standard_name(code),
        )

    def ones_to_draw(self) -> tuple[Indices, Indices, str]:
        rows, columns = self.code.modes[0].matrix.nonzero()
        return rows, columns, self.code.modes[0].name

    def float_link(self, decoding: FloatDecoding, mode: int, shorten: int, puncture: int) -> Link:
        matching = RateMatching(self.code.modes[mode], shorten, puncture)
        return BlockLink(decoding.of_block_code(matching.code), matching, None)


def family_of(code: Code) -> CodeFamily:
    if isinstance(code, FixedCode):
        return FixedFamily(code)
    return PnccFamily(code) if isinstance(code, PnccCode) else BlockFamily(code)
