"""The check messages of one processor: how they are made from extrinsic values, and how they join a total."""

from dataclasses import dataclass
from typing import TypeAlias

from ldpcgen.hdl.blocks.arithmetic import add, to_message
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.blocks.layered_nodes import apply_message
from ldpcgen.hdl.blocks.tables import lookup
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.statements import Named
from ldpcgen.hdl.convert.wires import Net, Sig, bits, part
from ldpcgen.models.check_rules import Levels, MinSum


@dataclass(frozen=True)
class Magnitudes:
    """A message is a sign above a magnitude, which may lack its lowest bits."""

    rule: MinSum
    bits: int

    @property
    def certain(self) -> int:
        return (1 << self.bits - 1) - 1

    def made_from(self, lanes: int, extrinsic: Net, message: Net) -> Named:
        return to_message.across(lanes, extrinsic, message, dropped_bits=self.rule.dropped_bits, offset=self.rule.offset)

    def applied(self, lanes: int, total: Net, message: Net, result: Net, subtract: int) -> Named:
        return apply_message.across(
            lanes, total, message, result, dropped_bits=self.rule.dropped_bits, subtract=subtract
        )


@module
def to_level(extrinsic: Sig, message: Sig, thresholds: tuple[int, ...]) -> Logic:
    """A sign, and the count of thresholds that the magnitude reaches.

    extrinsic: Two's complement.
    message: The sign is the top bit.
    """
    span, level_bits = 1 << len(extrinsic), len(message) - 1
    levels = tuple(sum(min(word, span - word) >= each for each in thresholds) for word in range(span))
    sign = drive(part(message, level_bits, 1), part(extrinsic, len(extrinsic) - 1, 1))
    return sign, lookup(extrinsic, part(message, 0, level_bits), levels)


@module
def apply_level(total: Sig, message: Sig, result: Sig, values: tuple[int, ...], subtract: int) -> Logic:
    """Adds or subtracts the value of a level. The total is wide enough never to overflow.

    total: Two's complement.
    message: A sign above a level.
    result: The total plus or minus the level's value.
    """
    term, unused_levels = bits(len(total)), (1 << len(message) - 1) - 1 - len(values)
    magnitudes = (0, *values, *values[-1:] * unused_levels)
    terms = [sign * each % (1 << len(term)) for sign in ((-1, 1) if subtract else (1, -1)) for each in magnitudes]
    return lookup(message, term, tuple(terms)), add(total, term, result)


@dataclass(frozen=True)
class TableLevels:
    """A message is a sign above a level, which counts the thresholds that were reached."""

    rule: Levels

    @property
    def certain(self) -> int:
        return len(self.rule.thresholds)

    @property
    def bits(self) -> int:
        return 1 + self.certain.bit_length()

    def made_from(self, lanes: int, extrinsic: Net, message: Net) -> Named:
        return to_level.across(lanes, extrinsic, message, thresholds=self.rule.thresholds)

    def applied(self, lanes: int, total: Net, message: Net, result: Net, subtract: int) -> Named:
        return apply_level.across(lanes, total, message, result, values=self.rule.values, subtract=subtract)


Messages: TypeAlias = Magnitudes | TableLevels
