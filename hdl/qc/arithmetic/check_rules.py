"""A check rule for the block-serial decoder: its model, and the hardware of its check node."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from ldpcgen.hdl.blocks import serial_check
from ldpcgen.hdl.blocks.serial_a_min import take_edge_a_min
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Net, for_every
from ldpcgen.hdl.qc.arithmetic.lanes import message_for_check, through_table
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.check_rules import AMinStar, FixedRule, MinSum, TableRule


@dataclass(frozen=True)
class SerialCheck(ABC):
    """The node takes an edge a cycle into its state. Later it answers each edge, from that state and the edge's sign.

    Messages have their sign on top. Each method makes the hardware of all lanes, and must not register anything.
    """

    message_bits: int

    @property
    @abstractmethod
    def model(self) -> FixedRule: ...

    @abstractmethod
    def state_bits(self, position_bits: int) -> int: ...

    def kept_bits(self, position_bits: int) -> int:
        """The lowest so many bits of the final state are stored, and are all that `answer_edge` gets."""
        return self.state_bits(position_bits)

    @abstractmethod
    def to_message(self, lanes: int, extrinsic: Net, message: Net) -> Logic:
        """From two's complement to the variable-to-check message."""

    @abstractmethod
    def take_edge(self, lanes: int, *, first: Net, position: Net, message: Net, state: Net, updated: Net) -> Logic: ...

    @abstractmethod
    def answer_edge(self, lanes: int, *, enable: Net, position: Net, sign: Net, state: Net, message: Net) -> Logic:
        """Zero unless enabled."""


@dataclass(frozen=True)
class OffsetMinSumCheck(SerialCheck):
    offset: int

    @property
    def model(self) -> FixedRule:
        return MinSum(full_scale(self.message_bits) - self.offset, self.offset)

    def state_bits(self, position_bits: int) -> int:
        return serial_check.state_bits(self.message_bits, position_bits)

    def to_message(self, lanes: int, extrinsic: Net, message: Net) -> Logic:
        return message_for_check.across(lanes, extrinsic, message, self.offset)

    def take_edge(self, lanes: int, *, first: Net, position: Net, message: Net, state: Net, updated: Net) -> Logic:
        positions = for_every(lanes, position)
        return serial_check.take_edge.across(lanes, first, positions, message, state, updated, self.model.limit)

    def answer_edge(self, lanes: int, *, enable: Net, position: Net, sign: Net, state: Net, message: Net) -> Logic:
        return serial_check.answer_edge.across(lanes, enable, for_every(lanes, position), sign, state, message)


@dataclass(frozen=True)
class NormalisedMinSumCheck(OffsetMinSumCheck):
    """Scaling keeps the order of magnitudes, so one table before the node does what two after it would."""

    sixteenths: int

    @property
    def model(self) -> FixedRule:
        return TableRule.normalised(full_scale(self.message_bits), self.sixteenths / 16, up_from=0.75)

    def to_message(self, lanes: int, extrinsic: Net, message: Net) -> Logic:
        scaled = tuple(self.sixteenths * each + 4 >> 4 for each in range(1 << self.message_bits - 1))
        return through_table.across(lanes, extrinsic, message, scaled)


@dataclass(frozen=True)
class AMinStarCheck(SerialCheck):
    step: float
    """In log-likelihood ratio."""

    @property
    def model(self) -> FixedRule:
        return AMinStar(full_scale(self.message_bits), self.step)

    def kept_bits(self, position_bits: int) -> int:
        return serial_check.state_bits(self.message_bits, position_bits)

    def state_bits(self, position_bits: int) -> int:
        return self.kept_bits(position_bits) + self.message_bits - 1

    def to_message(self, lanes: int, extrinsic: Net, message: Net) -> Logic:
        return message_for_check.across(lanes, extrinsic, message, 0)

    def take_edge(self, lanes: int, *, first: Net, position: Net, message: Net, state: Net, updated: Net) -> Logic:
        return take_edge_a_min.across(lanes, first, for_every(lanes, position), message, state, updated, self.step)

    def answer_edge(self, lanes: int, *, enable: Net, position: Net, sign: Net, state: Net, message: Net) -> Logic:
        return serial_check.answer_edge.across(lanes, enable, for_every(lanes, position), sign, state, message)
