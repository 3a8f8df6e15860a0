"""What the serial encoder and decoder share: their codes, and frames that end in the zero state."""

from dataclasses import dataclass
from typing import ClassVar

from ldpcgen.hdl.pncc.family import PnccCore
from ldpcgen.models.codes.serial import broken_rule
from ldpcgen.models.errors import InputError
from ldpcgen.models.pncc.termination import TerminatingEncoder, termination_of


@dataclass(frozen=True, kw_only=True)
class SerialCore(PnccCore):
    default_code: ClassVar[str] = "cc-128"
    encoder_model: ClassVar = TerminatingEncoder
    zero_tail: ClassVar = False

    def check_code(self, other: str) -> None:
        rule = broken_rule(self.code)
        if rule or not termination_of(self.code).groups:
            rule = rule or "its parity only repeats its information"
            raise InputError(
                f"{self.name} cannot serve {self.code.name}: {rule}. {other} can,"
                " and `ldpcgen code design cc` makes such codes."
            )

    @property
    def tail_beats(self) -> int:
        return termination_of(self.code).groups if self.framing else 0
