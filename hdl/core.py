"""A core: one frozen dataclass from which come its options, its model, its ports and its hardware."""

import re
import shlex
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from ldpcgen.hdl.beats import BeatFormat
from ldpcgen.hdl.blocks.registers import Target
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Design, Logic
from ldpcgen.hdl.convert.hierarchy import scan_ports
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.diagnosis import diagnosis
from ldpcgen.hdl.frame_family import FrameFamily, Stimuli
from ldpcgen.hdl.identifiers import check_module_name
from ldpcgen.hdl.options import Configured, option
from ldpcgen.hdl.shell import Shell
from ldpcgen.hdl.stream_block import StreamBlock
from ldpcgen.models.arrays import Values
from ldpcgen.models.block.rate_matching import refuse_rate_matching
from ldpcgen.models.channel.limits import amplitude_of_an_llr
from ldpcgen.models.channel.noise import Quantiser
from ldpcgen.models.codes import Code
from ldpcgen.models.errors import InputError, require_range
from ldpcgen.models.frames import Frame
from ldpcgen.models.link import Link
from ldpcgen.models.self_check import failure_to_decode
from ldpcgen.models.version import VERSION

__all__ = ["MAX_PORT_LANES", "MAX_STORAGE_BITS", "Core", "Decoder", "ModeDetails", "Stimuli"]

MAX_PORT_LANES = 4096
MAX_USER_BITS = 32
MAX_STORAGE_BITS = 8_000_000


def _in_one_line(box: str) -> str:
    """A box of the block diagram, in ASCII. A line that starts in lower case goes on from the one before."""
    return re.sub(r"\n(?=[a-z])", " ", box).replace("\n", ", ").replace("\N{MULTIPLICATION SIGN}", "x")


@dataclass(frozen=True)
class ModeDetails:
    code: str
    n: int
    k: int
    """Bits sent and information bits: of a frame, or of a convolutional code's group."""
    input_step: float | None = None
    cycles_per_iteration: int | None = None
    """None for an encoder. In a cascade each processor takes a group a cycle, so it is 1."""


@dataclass(frozen=True, kw_only=True)
class Core(Configured, StreamBlock):
    """The tests run the preset `small`, which every core has."""

    summary: ClassVar[str]
    zero_tail: ClassVar[bool] = True
    """The information half of a tail beat is zero, and need not be sent."""

    partner: ClassVar[str | None] = None
    """The core at the other end of its link, if not the usual one for its code."""
    remembers: ClassVar[bool] = False
    """The answer to a frame can depend on earlier frames."""

    lanes_in: int | None = option(int, None, "Lanes in an input beat; adds a gearbox.", (1, MAX_PORT_LANES))
    lanes_out: int | None = option(int, None, "Lanes in an output beat; adds a gearbox.", (1, MAX_PORT_LANES))
    target: Target = option(str, "asic", "Clock gates (asic) or enables (fpga).", choices=("asic", "fpga"))
    top: str | None = option(str, None, "Name of the top module, and prefix of all others.")
    scan: bool = option(bool, False, "Add the port test_enable, which opens every clock gate.", always_listed=False)
    tag_bits: int = option(
        int, 0, "Bits of a tag on top of tuser, which travels with each frame.", (0, MAX_USER_BITS), always_listed=False
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_module_name(self.top_name)
        if self.scan and self.target == "fpga":
            raise InputError("An FPGA has no clock gates for a scan test to open; leave out --scan.")
        if self.tag_bits:
            self._check_tag()

    def _check_tag(self) -> None:
        if not self.framed:
            raise InputError("A tag travels with a frame; leave out --tag-bits or --no-framing.")
        if self.tag_bits > (room := MAX_USER_BITS - self._user_bits_beside_tag):
            raise InputError(f"tuser has at most {MAX_USER_BITS} bits; give --tag-bits {room} or less.")

    @property
    def _user_bits_beside_tag(self) -> int:
        return max(self.beat_in.user_bits, self.beat_out.user_bits)

    @property
    def usual_user(self) -> int:
        """The input's tuser for the frames that its figures are about."""
        return 0

    @property
    def beat_streams(self) -> int:
        """The independent streams that share a beat."""
        return 1

    @property
    def interleaves(self) -> bool:
        """Its files and arrays are in the order of the symbols, so a channel must not interleave them again."""
        return False

    @property
    def partner_options(self) -> dict[str, Any]:
        """Those that the core at the other end of its link must share."""
        _, shorten, puncture = self.unmatched()
        return {"code": self.code, "shorten": shorten, "puncture": puncture}

    @property
    def family(self) -> FrameFamily:
        """The maker of its test input, and of the frames of a file."""
        raise NotImplementedError(f"{type(self).__name__} must give `family`, or subclass a family's core.")

    # The first release had these four on the core, where a program may call or override them.

    def stimuli(self, rng: np.random.Generator, bits: int) -> Stimuli:
        return self.family.stimuli(rng, bits)

    def traffic(self, rng: np.random.Generator, bits: int, ebn0: float) -> list[Frame]:
        return self.family.traffic(rng, bits, ebn0)

    def respond_in_pieces(self, pieces: Iterable[Values]) -> Iterator[Frame]:
        return self.family.respond_in_pieces(pieces)

    def frames_in_pieces(self, pieces: Iterable[Values]) -> Iterator[Frame]:
        return self.family.frames_in_pieces(pieces)

    @property
    def framed(self) -> bool:
        return True

    @property
    def tail_beats(self) -> int:
        return 0

    @property
    def longest_answer(self) -> int:
        """The most output beats that one input beat can bring."""
        return self.tail_beats + 1

    @property
    def frame_gap_cycles(self) -> int:
        """The most idle cycles that the input sees between frames sent back to back."""
        return 0

    @property
    def startup_cycles(self) -> int:
        """After a reset, before the input is ready."""
        return 0

    @property
    def control_address_bits(self) -> int:
        """Of an AXI4-Lite slave, which `datapath` then gets as a fifth argument."""
        return 0

    @property
    def memory_words(self) -> int:
        """Of a memory behind an AXI4 master port, which `datapath` then gets as a fifth argument."""
        return 0

    @property
    def program(self) -> dict[int, int]:
        """The word for each address of that slave that makes the hardware this core."""
        return {}

    def reprogrammed(self, rng: np.random.Generator) -> Self:
        """Another core that the same hardware becomes by its program."""
        return self

    @property
    def modes(self) -> list[Code]:
        return [self.code]

    def sent_and_information_bits(self, mode: int) -> tuple[int, int]:
        """At the ports."""
        return self.modes[mode].sent_and_information_bits

    def mode_details(self, mode: int) -> ModeDetails:
        return ModeDetails(self.modes[mode].name, *self.sent_and_information_bits(mode))

    @property
    def info_share(self) -> float:
        """The share of the output lanes that is information."""
        return self.rate

    @property
    def rate(self) -> float:
        """At the ports, in the first mode."""
        return float(self.code.rate)

    def unmatched(self, shorten: int = 0, puncture: int = 0) -> tuple[Self, int, int]:
        """The core for whole frames, and the bits to shorten and puncture round it: those given, or else its own."""
        return self, shorten, puncture

    def matched_datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream, *buses: Any) -> Logic:
        """With any stages that shorten and puncture."""
        return self.datapath(clk, rst, source, sink, *buses)

    @property
    def gears_itself(self) -> bool:
        """Its `geared_datapath` takes and gives the ports' own beats, so the top has no gearbox."""
        return False

    def geared_datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        raise NotImplementedError

    @property
    def top_name(self) -> str:
        return self.name.replace("-", "_") if self.top is None else self.top

    @property
    def port_in(self) -> BeatFormat:
        return self.beat_in.tagged(self.tag_bits).geared_to(self.lanes_in)

    @property
    def port_out(self) -> BeatFormat:
        return self.beat_out.tagged(self.tag_bits).geared_to(self.lanes_out)

    @property
    def has_gearbox_in(self) -> bool:
        return self.beat_in.geared_to(self.lanes_in) != self.beat_in

    @property
    def has_gearbox_out(self) -> bool:
        return self.beat_out.geared_to(self.lanes_out) != self.beat_out

    @property
    def info_bits_per_cycle(self) -> float:
        """The claim that co-simulation checks. A narrow port can set the pace."""
        entering = self.port_in.lanes * self.rate / self.info_share
        return min(entering, min(self.port_out.lanes, self.beats_per_cycle * self.beat_out.lanes) * self.info_share)

    @property
    def lane_grid(self) -> tuple[int, int] | None:
        """The columns and rows in which a layout should stand the lanes, if the code was made for some."""
        return None

    def shortened(self, processors: int) -> Self:
        """A cascade cut to at most this many processors. Any other core is returned as it is."""
        return self

    def after_reset(self) -> Callable[[Frame], Frame]:
        """`respond`, for the frames from one reset to the next."""
        return self.respond

    def respond_to_run(self, frames: Iterable[Frame]) -> list[Frame]:
        """`respond_at_ports`, for those frames."""
        if not self.remembers:
            return list(map(self.respond_at_ports, frames))
        respond = self.after_reset()
        return [self._at_ports(respond, frame) for frame in frames]

    def respond_at_ports(self, frame: Frame) -> Frame:
        """The model of the whole core, with its saturation and gearboxes."""
        return self._at_ports(self.respond, frame)

    def _at_ports(self, respond: Callable[[Frame], Frame], frame: Frame) -> Frame:
        tagged_in, tagged_out = self.beat_in.tagged(self.tag_bits), self.beat_out.tagged(self.tag_bits)
        inner = tagged_in.from_port(replace(frame, ended=frame.ended and self.framed), self.port_in)
        own_bits = self.beat_in.user_bits
        user = inner.user & (1 << own_bits) - 1 if self.tag_bits else inner.user
        answer = respond(replace(inner, lanes=self.beat_in.clip(inner.lanes), user=user))
        tag = int(inner.user[0]) >> own_bits << self.beat_out.user_bits if self.tag_bits and len(answer) else 0
        return tagged_out.to_port(replace(answer, user=answer.user | tag), self.port_out)

    def at_port(self, frame: Frame, rng: np.random.Generator) -> Frame:
        """A frame of the data path's beats as it is sent, with random tags."""
        if self.tag_bits:
            tags = rng.integers(0, 1 << self.tag_bits, len(frame)).astype(frame.user.dtype)
            frame = replace(frame, user=frame.user | tags << self.beat_in.user_bits)
        return self.beat_in.tagged(self.tag_bits).to_port(frame, self.port_in)

    def check_size(self) -> None:
        """Refuse hardware that is too large. Its model can still be used."""
        if self.storage_bits > MAX_STORAGE_BITS:
            raise InputError(
                f"This core would store {self.storage_bits:,} bits, and the limit is {MAX_STORAGE_BITS:,};"
                " choose a shorter code, or fewer processors or bits."
            )

    @cached_property
    def design(self) -> Design:
        """The Verilog."""
        self.check_size()
        datapath: Callable[..., Logic] = self.matched_datapath
        beats, ports = (self.beat_in, self.beat_out), (self.port_in, self.port_out)
        if self.gears_itself:
            datapath, beats = (
                self.geared_datapath,
                (beats[0].geared_to(self.lanes_in), beats[1].geared_to(self.lanes_out)),
            )
        shell = Shell(
            datapath,
            *beats,
            *ports,
            self.framed,
            self.control_address_bits,
            self.tag_bits,
            self.frames_inside,
            self.memory_words,
        )
        with scan_ports(self.scan):
            design = shell.convert(self.top_name)
        stages = [f"  {number}. {_in_one_line(stage)}" for number, stage in enumerate(self.all_stages, 1)]
        header = [f"Made by ldpcgen {VERSION}: {self.recipe}", "SPDX-License-Identifier: MIT"]
        return design.with_headers(header, ["", f"{self.summary}.", "A frame passes:", *stages, *shell.user_lines])

    @property
    def all_stages(self) -> list[str]:
        """The block diagram of `matched_datapath`."""
        return self.block_diagram

    @property
    def code_file(self) -> str:
        return f"{self.top_name}_code.json"

    @property
    def recipe(self) -> str:
        """The command that makes this core again, from its folder."""
        flags = shlex.join(self.flags(self.code_file))
        if type(self).__module__.startswith("ldpcgen."):
            return f"ldpcgen generate {self.name} {flags}"
        return f"the class {type(self).__qualname__}, with {flags}"


@dataclass(frozen=True, kw_only=True)
class Decoder(Core):
    input_unit: ClassVar[str] = "amplitude"

    llr_bits: int = option(int, 4, "Bits of a channel value.", (3, 8))
    input_step: float | None = option(float, None, "Quantiser step that the input is meant to have.", (1e-3, 100))

    @property
    @abstractmethod
    def default_step(self) -> float: ...

    @property
    @abstractmethod
    def link(self) -> Link:
        """Random data through an encoder, noise and this decoder's model."""

    @property
    def quantiser(self) -> Quantiser:
        return Quantiser(self.llr_bits, self.input_step or self.default_step)

    @property
    def step_of_format_1(self) -> float:
        """What a checkpoint that names no step was counted with."""
        return self.default_step

    def step_at(self, rate: float) -> float:
        """The step in amplitude for a link that sends at this rate."""
        return self.quantiser.step

    @property
    def llr_step(self) -> float:
        """A lane holds a log-likelihood ratio divided by this, in every mode and for every modulation."""
        return float(f"{self.quantiser.step / amplitude_of_an_llr(self.rate):.3g}")

    def link_of(self, mode: int = 0, shorten: int = 0, puncture: int = 0) -> Link:
        require_range("--mode", mode, 0, 0)
        refuse_rate_matching(shorten, puncture)
        return self.link

    def iteration_cycles(self, mode: int) -> int | None:
        return None

    def mode_details(self, mode: int) -> ModeDetails:
        details = super().mode_details(mode)
        return replace(
            details, input_step=self.step_at(details.k / details.n), cycles_per_iteration=self.iteration_cycles(mode)
        )

    @property
    def checked_modes(self) -> list[int]:
        """Those that stand for all in the check of decoding."""
        return [0]

    @cached_property
    def cannot_decode(self) -> str | None:
        """The symptom, the cause and the cure, if the model fails on clean or on strong frames."""
        for mode in self.checked_modes:
            if failure := failure_to_decode(self.link_of(mode)):
                break
        else:
            return None
        cause = diagnosis(self, lambda changed: not failure_to_decode(changed.link_of(mode)))
        return f"{self.name} cannot decode {self.modes[mode].name} with these options: {failure}. {cause}"

    @property
    def warnings(self) -> list[str]:
        return [*super().warnings, *filter(None, [self.cannot_decode])]

    @property
    def info_share(self) -> float:
        return 1.0
