"""The thesis's encoders (Brandon, 2010, chapter 4 and appendices C and D)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar, NoReturn

import numpy as np

from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import Stream, stream_register
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.options import option
from ldpcgen.hdl.pncc.encoder.syndrome_buffer import Buffer, kept_apart, merged_by_or, syndrome_buffer
from ldpcgen.hdl.pncc.encoder.syndrome_chain import syndrome_chain
from ldpcgen.hdl.pncc.family import PnccEncoderCore
from ldpcgen.hdl.pncc.frames.encoder import Datapath, Sharing, encoder
from ldpcgen.models.arrays import Values
from ldpcgen.models.codes.pncc import MAX_PHASES
from ldpcgen.models.errors import InputError, require_range
from ldpcgen.models.frames import Frame

THESIS_BUS_BITS = 64


@dataclass(frozen=True, kw_only=True)
class PnccEncShift(PnccEncoderCore):
    name: ClassVar[str] = "pncc-enc-shift"
    summary: ClassVar[str] = "Convolutional encoder: the baseline, a shift chain with rotation switches"

    def check(self) -> None:
        """Every valid code can be encoded."""

    @property
    def parity_path(self) -> Datapath:
        return partial(syndrome_chain, code=self.code)

    @property
    def hold(self) -> Hold:
        return Hold.ENABLE

    @property
    def block_diagram(self) -> list[str]:
        tail = [f"Tail inserter\n{self.tail_beats} beats"] if self.framing else []
        return [*tail, f"Partial syndromes\n{self.storage_bits} bits", "Output register"]

    @property
    def storage_bits(self) -> int:
        return self.code.memory * self.code.rho

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        sharing = Sharing(self.beat_groups, self.beat_streams)
        return encoder(clk, rst, source, sink, self.parity_path, self.tail_beats, sharing, self.hold)


@dataclass(frozen=True, kw_only=True)
class PnccEncV2(PnccEncShift):
    name: ClassVar[str] = "pncc-enc-v2"
    summary: ClassVar[str] = "Convolutional encoder: a circular buffer with one-hot phase and fixed wiring"

    @property
    def plan(self) -> Buffer:
        return Buffer(self.code, kept_apart, hold=None)

    @property
    def parity_path(self) -> Datapath:
        return partial(syndrome_buffer, plan=self.plan)

    @property
    def hold(self) -> Hold:
        return self.plan.hold or Hold.ENABLE

    @property
    def storage_bits(self) -> int:
        return self.code.period * self.beat_streams


@dataclass(frozen=True, kw_only=True)
class PnccEncV3(PnccEncV2):
    name: ClassVar[str] = "pncc-enc-v3"
    summary: ClassVar[str] = "Convolutional encoder: v2 with OR in place of XOR where updates cannot coincide"

    @property
    def plan(self) -> Buffer:
        return replace(super().plan, merge=merged_by_or)


@dataclass(frozen=True, kw_only=True)
class PnccEncV4(PnccEncV3):
    name: ClassVar[str] = "pncc-enc-v4"
    summary: ClassVar[str] = "Convolutional encoder: v3 with clock gates"

    @property
    def plan(self) -> Buffer:
        return replace(super().plan, hold=Hold.gated_on(self.target))


@dataclass(frozen=True, kw_only=True)
class PnccEncV5(PnccEncV4):
    name: ClassVar[str] = "pncc-enc-v5"
    summary: ClassVar[str] = "Convolutional encoder: v4 with an input bus of several groups"

    groups: int | None = option(
        int, None, "Groups in an input beat; a divisor of T. About 64 bits if not given.", (1, MAX_PHASES)
    )

    @property
    def _divisors(self) -> list[int]:
        return [each for each in range(2, self.code.phases + 1) if self.code.phases % each == 0]

    def check(self) -> None:
        if self.code.phases % self.beat_groups:
            raise InputError(
                f"--groups {self.groups} does not divide T = {self.code.phases}; give one of {self._divisors}."
            )

    @property
    def beat_groups(self) -> int:
        fitting = [each for each in self._divisors if each * self.code.info_bits <= THESIS_BUS_BITS]
        return self.groups or max(fitting, default=self._divisors[0])

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        if not self.has_gearbox_in:
            return super().datapath(clk, rst, source, sink)
        # A gearbox that held the beat for all its groups could not gather the next one meanwhile.
        held = Stream.of(len(source.tdata), framed=self.framing)
        return stream_register(clk, rst, source, held, self.hold), super().datapath(clk, rst, held, sink)


@dataclass(frozen=True, kw_only=True)
class PnccEncV6(PnccEncV4):
    name: ClassVar[str] = "pncc-enc-v6"
    summary: ClassVar[str] = "Convolutional encoder: v4 with a demultiplexed input bus"

    branches: int = option(
        int, 2, "Branches of the input bus, each active for its share of the period.", (2, MAX_PHASES)
    )

    def check(self) -> None:
        require_range("--branches", self.branches, 2, self.code.phases)

    @property
    def plan(self) -> Buffer:
        return replace(super().plan, branches=self.branches)


@dataclass(frozen=True, kw_only=True)
class PnccEncV7(PnccEncV4):
    name: ClassVar[str] = "pncc-enc-v7"
    summary: ClassVar[str] = "Convolutional encoder: several streams of v4 on one controller"

    streams: int = option(int, 2, "Independent streams, side by side in each beat.", (1, 16))

    @property
    def beat_streams(self) -> int:
        return self.streams

    def respond(self, frame: Frame) -> Frame:
        single = PnccEncV4(code=self.code)
        coded = [single.respond(replace(frame, lanes=lanes)) for lanes in np.hsplit(frame.lanes, self.streams)]
        return replace(coded[0], lanes=np.hstack([each.lanes for each in coded]))

    def respond_in_pieces(self, pieces: Iterable[Values]) -> NoReturn:
        raise InputError(f"A file is one stream, and {self.name} takes several; use --core pncc-enc-v4.")

    def frames_in_pieces(self, pieces: Iterable[Values]) -> Iterator[Frame]:
        self.respond_in_pieces(pieces)
