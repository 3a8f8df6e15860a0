"""The check messages of one processor: how they are made from extrinsic values, and how they join a total."""

import math
from dataclasses import dataclass
from typing import TypeAlias

from ldpcgen.hdl.blocks.arithmetic import to_message
from ldpcgen.hdl.blocks.expressions import equal, mux
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.blocks.layered_nodes import apply_message
from ldpcgen.hdl.blocks.tables import lookup
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.statements import Named
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, counter, for_every, join, low, named, part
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
        return to_message.across(
            lanes, extrinsic, message, dropped_bits=self.rule.dropped_bits, offset=self.rule.offset
        )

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
    sign, level = bit(extrinsic, len(extrinsic) - 1), bits(len(message) - 1)
    # Beyond the last threshold only the sign matters, so the table needs only the low bits.
    kept = min(thresholds[-1].bit_length(), len(extrinsic) - 1)
    upper, span = part(extrinsic, kept, len(extrinsic) - kept), 2 << kept
    is_small = named("is_small", equal(upper, for_every(len(upper), sign)))
    levels = tuple(sum(min(word, span - word) >= each for each in thresholds) for word in range(span))
    clipped = mux(is_small, level, constant(len(level), len(thresholds)))
    return lookup(join([low(extrinsic, kept), sign]), level, levels), drive(message, join([clipped, sign]))


@module
def apply_level(total: Sig, message: Sig, result: Sig, values: tuple[int, ...], subtract: int) -> Logic:
    """Adds or subtracts the value of a level. The total is wide enough never to overflow.

    total: Two's complement.
    message: A sign above a level.
    result: The total plus or minus the level's value.
    """
    level_bits = len(message) - 1
    unit = math.gcd(*values, 1 << len(total))  # the total's bits below it pass unchanged
    steps = [0, *(each // unit for each in values)]
    magnitude = counter(steps[-1])
    table = lookup(low(message, level_bits), magnitude, (*steps, *steps[-1:] * ((1 << level_bits) - len(steps))))
    signed = join([magnitude, part(message, level_bits, 1)])
    return table, apply_message(total, signed, result, unit.bit_length() - 1, subtract)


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
