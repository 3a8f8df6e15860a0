"""Test input for the DVB chains, and their frames from files and arrays."""

from dataclasses import dataclass, replace
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from ldpcgen.hdl.frame_family import CAUSES, Answers, Layout, Stimuli, WholeFrames
from ldpcgen.hdl.qc.frames.arrays import BlockArrays
from ldpcgen.hdl.qc.frames.family import BlockDecoderFrames, BlockEncoderFrames, BlockFrames
from ldpcgen.hdl.qc.frames.files import require_one_mode
from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.block import quickly
from ldpcgen.models.dvb.standard import MODULATIONS, interleaving
from ldpcgen.models.frames import Frame

if TYPE_CHECKING:
    from ldpcgen.hdl.dvb.family import DvbCore
    from ldpcgen.hdl.dvb.receiver import DvbRx

STATUS = ("iterations", "checks_hold", "corrected", "failed")
ILLEGAL_MODULATION = 7
STRONG = 100


def frames_sent(core: "DvbCore", mode: int, messages: Bits) -> Bits:
    """[frame, bit], with the core's own modulation."""
    code = core.codes[mode]
    return quickly.codewords(code, core.bch_codes[mode].encode(messages))[:, interleaving(code, core.symbol_bits)]


def _status(core: "DvbCore", users: Values) -> dict[str, Values]:
    fields = [core.beat_out.fields_of(user) for user in users]
    return {name: np.array([each[name] for each in fields], np.int64) for name in STATUS}


class DvbArrays(BlockArrays):
    _core: "DvbCore"

    def __init__(self, core: "DvbCore", mode: int, shorten: int, puncture: int) -> None:
        super().__init__(core, mode, shorten, puncture)
        self.rate = core.bch_codes[mode].k / core.codes[mode].n

    def data_bits(self, groups: int) -> int:
        return self._core.bch_codes[self._mode].k

    def encode(self, data: Bits) -> Bits:
        return frames_sent(self._core, self._mode, data)

    def answer(self, inputs: Values) -> Answers:
        outputs, users = self._core.answers(self._mode, inputs, quick=True)
        if not self._core.beat_in.soft:
            return Answers(outputs)
        status = _status(self._core, users)
        return Answers(outputs, **status | {name: status[name] != 0 for name in ("checks_hold", "failed")})


class DvbLayout(Layout):
    status_columns = ("frame", *STATUS)

    def __init__(self, core: "DvbCore", mode: int) -> None:
        self.row_in, self.row_out = core.beat_in.sizes[mode].length, core.beat_out.sizes[mode].length
        self._core, self.rate, self._frames, self._failed = core, core.bch_codes[mode].k / core.codes[mode].n, 0, 0

    def to_beats(self, rows: Values) -> Values:
        return rows.reshape(-1, 1)

    def from_answer(self, answer: Frame) -> Values:
        if self._core.beat_in.soft:
            status = _status(self._core, answer.user[:: self.row_out])
            self._frames, self._failed = self._frames + len(status["failed"]), self._failed + status["failed"].sum()
            if self.on_status:
                self.on_status(*status.values())
        return answer.lanes.reshape(-1, self.row_out)

    def doubt(self) -> str | None:
        if not self._failed:
            return None
        return (
            f"has {self._failed:,} of {self._frames:,} frames that BCH cannot correct. It may be too noisy, have"
            f" another --modulation, {CAUSES}"
        )


@dataclass(frozen=True)
class DvbFrames(BlockFrames):
    core: "DvbCore"

    def whole_frames(self, shorten: int = 0, puncture: int = 0) -> WholeFrames:
        return DvbArrays(self.core, self.mode or 0, shorten, puncture)

    def file_layout(self, shorten: int, puncture: int) -> Layout:
        require_one_mode(self.core, self.mode)
        return DvbLayout(self.core, self.mode or 0)

    def stimuli(self, rng: np.random.Generator, bits: int) -> Stimuli:
        """Frame by frame the modulation changes too."""
        plain = super().stimuli(rng, bits)
        sizes = cycle(rng.permutation([0, *MODULATIONS.values()]).tolist())
        frames, others = (
            [self._with(each, next(sizes)) for each in some] for some in (plain.frames, plain.other_modes)
        )
        extremes = [self._with(plain.frames[0], ILLEGAL_MODULATION), *plain.extremes]
        return Stimuli(plain.steady, frames, extremes, others)

    def _with(self, frame: Frame, modulation: int) -> Frame:
        """A frame of the core's own modulation, in another."""
        beat, lanes = self.core.beat_in, frame.lanes
        if beat.soft and modulation in MODULATIONS.values():
            code = self.core.codes[beat.mode_of(int(frame.user[0]))]
            lanes = lanes[np.argsort(interleaving(code, self.core.symbol_bits))][interleaving(code, modulation)]
        return Frame(lanes, frame.user | beat.user_of(modulation=modulation))


class DvbTxFrames(DvbFrames, BlockEncoderFrames):
    pass


@dataclass(frozen=True)
class DvbRxFrames(DvbFrames, BlockDecoderFrames):
    core: "DvbRx"

    def stimuli(self, rng: np.random.Generator, bits: int) -> Stimuli:
        """The LDPC decoder seldom leaves a few errors, so some frames are LDPC codewords of damaged BCH words."""
        noisy, codes = super().stimuli(rng, bits), self.core.bch_codes
        one_of_each = {(code.field_bits, code.t, code.zeros_before): mode for mode, code in enumerate(codes)}.values()
        counts = [(mode, count) for mode in one_of_each for count in (1, codes[mode].t, codes[mode].t + 1)]
        return replace(noisy, other_modes=[*noisy.other_modes, *(self.damaged(rng, *each) for each in counts)])

    def damaged(self, rng: np.random.Generator, mode: int, errors: int) -> Frame:
        """The first errors lie at the ends of the message and of the parity."""
        bch, code = self.core.bch_codes[mode], self.core.codes[mode]
        word = bch.encode(rng.integers(0, 2, (1, bch.k), np.uint8))
        edges = rng.permutation([0, bch.k - 1, bch.k, bch.n - 1])
        places = np.append(edges, 1 + rng.choice(bch.k - 2, errors, replace=False))[:errors]
        word[0, bch.zeros_before + places] ^= 1
        sent = quickly.codewords(code, word)[0, interleaving(code, self.core.symbol_bits)]
        return self._frame(np.where(sent, -STRONG, STRONG).astype(np.int8), mode)
