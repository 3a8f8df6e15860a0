"""A check rule for the block-serial decoder: its model, and the hardware of its check node."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from ldpcgen.hdl.blocks import serial_check
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Net, for_every
from ldpcgen.hdl.qc.arithmetic.lanes import message_for_check
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.check_rules import MinSum, TableRule


@dataclass(frozen=True)
class SerialCheck(ABC):
    """The node takes an edge a cycle into its state. Later it answers each edge, from that state and the edge's sign.

    Messages have their sign on top. Each method makes the hardware of all lanes, and must not register anything.
    """

    message_bits: int

    @property
    @abstractmethod
    def model(self) -> MinSum | TableRule: ...

    @abstractmethod
    def state_bits(self, position_bits: int) -> int: ...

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
    def model(self) -> MinSum | TableRule:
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
