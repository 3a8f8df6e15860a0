"""What all cores for block codes have in common: modes, frames of one circulant a beat, and their stimuli."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from ldpcgen.hdl.blocks.axi_lite import AxiLite
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.core import Core
from ldpcgen.hdl.frame_family import FrameFamily
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.frames.family import BlockEncoderFrames
from ldpcgen.hdl.qc.frames.shortening import Routes
from ldpcgen.hdl.shell import BeatFormat, UserField
from ldpcgen.models.arrays import Indices, Values, columns_of
from ldpcgen.models.block import quickly
from ldpcgen.models.block.encoder import encoder_of
from ldpcgen.models.block.rate_matching import RateMatching
from ldpcgen.models.codes import Code, is_builtin
from ldpcgen.models.codes.address_code import AddressCode, form_of
from ldpcgen.models.codes.block import MAX_SIDE, BlockCode, BlockModes
from ldpcgen.models.codes.framed import FramedCode, bare
from ldpcgen.models.codes.hidden_form import HiddenForm
from ldpcgen.models.errors import InputError
from ldpcgen.models.frames import Frame, FrameSize

MALFORMED = UserField("malformed", 1, "The frame was too short or too long, or its mode is unknown.")
MANY_ONES = 5000


@dataclass(frozen=True, kw_only=True)
class BlockCore(Core):
    code_kinds: ClassVar = (BlockCode, BlockModes)
    default_code: ClassVar[str] = "wimax-2304-1/2"

    code: BlockCode | BlockModes = None  # type: ignore[assignment]  # as in Configured
    shorten: int = option(int, 0, "The last information bits: zero, and not sent.", (0, MAX_SIDE), always_listed=False)
    puncture: int = option(int, 0, "The last parity bits: not sent.", (0, MAX_SIDE), always_listed=False)

    def check(self) -> None:
        for code in self.codes:
            code.require_data()
        self._refuse_more_shortening(self.shorten, self.puncture)
        if self._is_framed and len(self.codes) > 1:
            framed = next(code.name for code in self.code.modes if isinstance(code, FramedCode))
            raise InputError(f"The zeros round a frame of {framed} are built for that code alone; give one --code.")
        if self._is_framed and self.whole.control_address_bits:
            raise InputError(f"{self.name} cannot put zeros round the frames of {self.code.name}; use qc-dec-layered.")
        if self.shorten or self.puncture:
            if len(self.codes) > 1 or self.whole.control_address_bits:
                raise InputError(
                    "--shorten and --puncture are built for one code that never changes; give qc-enc or qc-dec-layered"
                    f" one --code, such as {self.codes[0].name}."
                )
            self.matching(0)

    @abstractmethod
    def answers(self, mode: int, inputs: Values, request: int = 0, quick: bool = False) -> tuple[Values, Values]:
        """The model on whole [frame, lane] inputs: the outputs, and the fields of tuser below `malformed`.

        `quick` allows the native kernel.
        """

    @abstractmethod
    def filled(self, matching: RateMatching, inputs: Values) -> Values:
        """Shortened and punctured inputs as whole ones."""

    @abstractmethod
    def trimmed(self, matching: RateMatching, outputs: Values) -> Values:
        """What is left of whole outputs. Of a decoder's, only the data."""

    def matching(self, mode: int) -> RateMatching:
        return RateMatching(self.link_codes[mode], self.shorten, self.puncture)

    @property
    def _is_framed(self) -> bool:
        return any(isinstance(code, FramedCode) for code in self.code.modes)

    def _refuse_more_shortening(self, shorten: int, puncture: int) -> None:
        if self._is_framed and (shorten or puncture):
            raise InputError(f"{self.code.name} is shortened already; leave out --shorten and --puncture.")

    @property
    def bits_without_data(self) -> int:
        """Of the code's message: those that have no lanes at the ports."""
        return 0 if self.whole is self else len(self.matching(0).shortened_columns)

    @cached_property
    def whole(self) -> Self:
        """The core inside the stages that shorten and puncture."""
        if self._is_framed:
            return replace(self, code=self.codes[0], shorten=0, puncture=0)
        return replace(self, shorten=0, puncture=0) if self.shorten or self.puncture else self

    def unmatched(self, shorten: int = 0, puncture: int = 0) -> tuple[Self, int, int]:
        self._refuse_more_shortening(shorten, puncture)
        if self._is_framed:  # no counts stand for its zeros, so the stages stay
            return self, 0, 0
        if self.whole is not self and (shorten or self.shorten, puncture or self.puncture) != (
            self.shorten,
            self.puncture,
        ):
            raise InputError(
                f"This core was made with --shorten {self.shorten} --puncture {self.puncture}, which are part of its"
                " hardware; give no others, or make it again."
            )
        return self.whole, shorten or self.shorten, puncture or self.puncture

    @cached_property
    def routes(self) -> Routes:
        if self.whole is self:
            return Routes(None, None)
        sides = (self.port_in, self.port_out) if self.gears_itself else (self.beat_in, self.beat_out)
        return Routes.of(self.matching(0), sides[0].lanes, sides[1].lanes, self.beat_in.soft)

    def matched_datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream, *control: AxiLite) -> Logic:
        if self.whole is self:
            return self.datapath(clk, rst, source, sink, *control)
        return self.routes.surround(self.whole.datapath, clk, rst, source, sink, Hold.gated_on(self.target))

    def geared_datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream, *control: AxiLite) -> Logic:
        if self.whole is self:
            return self.dense_datapath(clk, rst, source, sink, *control)
        return self.routes.surround(self.whole.dense_datapath, clk, rst, source, sink, Hold.gated_on(self.target))

    def dense_datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        """Of a narrow core: whole frames, in the ports' own beats."""
        raise NotImplementedError

    @property
    def all_stages(self) -> list[str]:
        entry, exit = self.routes.entry, self.routes.exit
        return [
            *([f"Filler\n{entry.input_length} to {len(entry.origins)}"] if entry else []),
            *self.block_diagram,
            *([f"Trimmer\n{exit.input_length} to {len(exit.origins)}"] if exit else []),
        ]

    @cached_property
    def rate(self) -> float:
        return super().rate if self.whole is self else self.matching(0).rate

    def sent_and_information_bits(self, mode: int) -> tuple[int, int]:
        code = self.codes[mode]
        return self.sent_bits(code), code.k - self.bits_without_data

    def sent_bits(self, code: BlockCode) -> int:
        return code.sent_bits if self.whole is self else self.matching(0).sent_bits

    @property
    @abstractmethod
    def cycles_per_frame(self) -> int:
        """In a steady stream of the first mode."""

    @property
    def codes(self) -> tuple[BlockCode, ...]:
        """The matrices that the data path works on."""
        return tuple(map(bare, self.code.modes))

    @property
    def link_codes(self) -> tuple[BlockCode, ...]:
        """The same, with any zeros round their frames."""
        return self.code.modes if self._is_framed else self.codes

    @property
    def modes(self) -> list[Code]:
        return list(self.link_codes)

    @property
    def warnings(self) -> list[str]:
        def cure(code: BlockCode) -> str:
            if isinstance(code, AddressCode) and code.form:
                return "qc-enc and qc-dec-layered use its circulants, if every mode is such a table of addresses."
            if is_builtin(code) and not isinstance(code, AddressCode):
                return "A quasi-cyclic code gives a much smaller and faster core."
            return (
                "If the code is quasi-cyclic, give its rows and columns in that order; if it is an expanded matrix of"
                " DVB, give qc-enc or qc-dec-layered --z 360, or --lanes 2 or more."
            )

        slow = [
            f"{code.name} is not made of circulants (z = 1), so {self.name} works on one bit at a time, from long ROMs:"
            f" the matrix has {code.ones:,} ones. {cure(code)}"
            for code in self.codes
            if code.z == 1 and code.ones > MANY_ONES and self.beat_lanes(code) == 1 and not self.hidden_forms
        ]
        return [*slow, *super().warnings]

    @property
    def mode_field(self) -> tuple[UserField, ...]:
        width = (len(self.codes) - 1).bit_length()
        return (UserField("mode", width, "Which code: an index into `modes`."),) if width else ()

    def refusal(self, rule: str) -> InputError:
        return InputError(f"{self.name} cannot serve {self.code.name}: {rule}. qc-dec-layered can.")

    @property
    def frames_inside(self) -> int:
        """One at the input, one loaded, one at work, one being checked, one being sent, and one at the output."""
        return 6

    def output_columns(self, code: BlockCode) -> Indices:
        return code.sent_columns

    def beat_lanes(self, code: BlockCode) -> int:
        return code.z

    @property
    def widest_beat(self) -> int:
        return max(map(self.beat_lanes, self.codes))

    @property
    def is_narrow(self) -> bool:
        """It takes a circulant in slices."""
        return False

    @property
    def gears_itself(self) -> bool:
        """Stages that shorten then work on the ports' beats, if both are dense."""
        is_dense = self.has_gearbox_in and self.has_gearbox_out
        return self.is_narrow and not self.hidden_forms and (self.whole is self or is_dense)

    @property
    def hidden_forms(self) -> tuple[HiddenForm, ...]:
        """Of each mode, if the core works on circulants that plain matrices hide. Its beats keep their one lane."""
        return ()

    def forms_for(self, lanes: int | None) -> tuple[HiddenForm, ...]:
        """A table of addresses has its own. In a plain matrix only a core that is given lanes looks for them."""
        looks = (lanes or 1) > 1 or all(isinstance(code, AddressCode) for code in self.codes)
        forms = tuple(filter(None, map(form_of, self.codes))) if looks else ()
        return forms if len(forms) == len(self.codes) else ()

    def _beat(self, lengths: Iterable[int], lane_bits: int, user: tuple[UserField, ...]) -> BeatFormat:
        sizes = tuple(map(FrameSize, map(self.beat_lanes, self.codes), lengths))
        return BeatFormat(self.widest_beat, lane_bits, user, sizes)

    def port_beats(self, beat: BeatFormat, lanes: int | None) -> int:
        """Of a frame in the first mode."""
        return -(-beat.sizes[0].length // (lanes or beat.sizes[0].lanes))

    @property
    def beats_per_cycle(self) -> float:
        return self.beat_out.sizes[0].beats / self._claimed_cycles

    @property
    def info_bits_per_cycle(self) -> float:
        return (self.codes[0].k - self.bits_without_data) / self._claimed_cycles

    @property
    def _claimed_cycles(self) -> int:
        """A stage that shortens can hold up the core by a step, and by its beats while a gearbox has nothing."""
        if self.whole is self:
            return self.cycles_per_frame
        idle = sum(
            whole.sizes[0].beats - own.sizes[0].beats + 1
            for whole, own, geared in (
                (self.whole.beat_in, self.beat_in, self.has_gearbox_in),
                (self.whole.beat_out, self.beat_out, self.has_gearbox_out),
            )
            if geared and not self.gears_itself
        )
        return max(self.whole.cycles_per_frame, self.routes.cycles) + idle + 1

    @property
    def info_share(self) -> float:
        return (self.codes[0].k - self.bits_without_data) / (
            self.port_beats(self.beat_out, self.lanes_out) * self.port_out.lanes
        )

    @property
    def longest_answer(self) -> int:
        return max(size.beats for size in self.beat_out.sizes)

    def respond_to_all(self, mode: int, inputs: Values, request: int, malformed: bool, quick: bool = False) -> Frame:
        if self.whole is self:
            outputs, status = self.answers(mode, self.beat_in.clip(inputs), request, quick)
        else:
            matching = self.matching(mode)
            outputs, status = self.answers(mode, self.filled(matching, self.beat_in.clip(inputs)), request, quick)
            outputs = self.trimmed(matching, outputs)
        size, beat = self.beat_out.sizes[mode], self.beat_out
        user = status | malformed << beat.offset_of("malformed") | mode << beat.offset_of("malformed") + 1
        return Frame(size.in_beats(outputs, beat.lanes), np.repeat(user, size.beats))

    def respond(self, frame: Frame) -> Frame:
        """A short frame is filled with zeros and a long one is cut. An unknown mode is taken as the first."""
        if not frame.ended:
            return Frame.of(np.zeros((0, self.beat_out.lanes), np.uint8), ended=False)
        request, asked = divmod(int(frame.user[0]), 1 << self.beat_in.mode_bits)
        mode = self.beat_in.mode_of(asked)
        size = self.beat_in.sizes[mode]
        whole = np.pad(frame.lanes[: size.beats], ((0, max(0, size.beats - len(frame))), (0, 0)))
        return self.respond_to_all(mode, size.from_beats(whole), request, mode != asked or len(frame) != size.beats)


@dataclass(frozen=True, kw_only=True)
class BlockEncoderCore(BlockCore):
    @property
    def family(self) -> FrameFamily:
        return BlockEncoderFrames(self)

    @property
    def beat_in(self) -> BeatFormat:
        return self._beat((code.k - self.bits_without_data for code in self.codes), 1, self.mode_field)

    @property
    def beat_out(self) -> BeatFormat:
        return self._beat(map(self.sent_bits, self.codes), 1, (MALFORMED, *self.mode_field))

    def answers(self, mode: int, inputs: Values, request: int = 0, quick: bool = False) -> tuple[Values, Values]:
        code = self.codes[mode]
        words = quickly.codewords(code, inputs) if quick else encoder_of(code).codewords(inputs)
        return columns_of(words, code.sent_columns), np.zeros(len(inputs), np.int64)

    def filled(self, matching: RateMatching, inputs: Values) -> Values:
        return matching.with_zeros(inputs)

    def trimmed(self, matching: RateMatching, outputs: Values) -> Values:
        kept = columns_of(outputs, np.searchsorted(matching.code.sent_columns, matching.sent_columns))
        return matching.followed_by_zeros(kept)
