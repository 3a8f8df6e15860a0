"""What dvb-tx and dvb-rx have in common: they are stream blocks round an LDPC core."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

from ldpcgen.hdl.chain import BlocksInARow
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.family import BlockCore
from ldpcgen.models.codes.hidden_form import HiddenForm
from ldpcgen.models.dvb.bch import Bch
from ldpcgen.models.dvb.standard import MODULATIONS, MOST_PLAIN_BITS, bch_of
from ldpcgen.models.errors import InputError
from ldpcgen.models.frames import Frame

SMALL_CODE = "dvbs2-16200-8/9"


@dataclass(frozen=True, kw_only=True)
class DvbCore(BlocksInARow, BlockCore):
    default_code: ClassVar[str] = "dvbs2-64800-1/2"

    modulation: str | None = option(
        str, None, "Of a frame whose tuser names none. bpsk if not given.", choices=tuple(MODULATIONS)
    )

    @property
    @abstractmethod
    def ldpc(self) -> BlockCore: ...

    def check(self) -> None:
        _ = self.bch_codes
        self.unmatched(self.shorten, self.puncture)
        if self.symbol_bits > MOST_PLAIN_BITS and any(code.name.startswith("dvbt2-") for code in self.codes):
            raise InputError("The interleaver is that of DVB-S2, and T2 has another; give --modulation bpsk or qpsk.")
        _ = self.ldpc

    def unmatched(self, shorten: int = 0, puncture: int = 0) -> tuple[Self, int, int]:
        if shorten or puncture:
            raise InputError(f"{self.name} has the standard's whole frames; leave out --shorten and --puncture.")
        return self, 0, 0

    @cached_property
    def bch_codes(self) -> tuple[Bch, ...]:
        return tuple(map(bch_of, self.codes))

    @property
    def symbol_bits(self) -> int:
        return MODULATIONS[self.modulation or "bpsk"]

    @property
    def interleaves(self) -> bool:
        return True

    @property
    def partner_options(self) -> dict[str, Any]:
        return {"code": self.code, "modulation": self.modulation}

    @property
    def hidden_forms(self) -> tuple[HiddenForm, ...]:
        return self.ldpc.hidden_forms

    def respond(self, frame: Frame) -> Frame:
        if not frame.ended:
            return super().respond(frame)
        for block in self.blocks:
            frame = block.respond(frame)
        return frame

    def sent_and_information_bits(self, mode: int) -> tuple[int, int]:
        return self.codes[mode].n, self.bch_codes[mode].k

    @cached_property
    def rate(self) -> float:
        return self.bch_codes[0].k / self.codes[0].n

    @property
    def bits_without_data(self) -> int:
        """The BCH code's share of the first mode's LDPC message."""
        return self.codes[0].k - self.bch_codes[0].k

    @property
    def cycles_per_frame(self) -> int:
        return max(round(block.beat_out.sizes[0].beats / block.beats_per_cycle) for block in self.blocks)

    @property
    def frame_gap_cycles(self) -> int:
        """The stages round the core hold a frame for at most three times its length."""
        return self.ldpc.frame_gap_cycles + 3 * max(code.n for code in self.codes)
