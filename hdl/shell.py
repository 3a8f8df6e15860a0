"""The top level of every core: AXI4-Stream ports, saturation of soft values, and gearboxes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from ldpcgen.hdl.blocks.arithmetic import saturate, sign_extended
from ldpcgen.hdl.blocks.axi_lite import AxiLite
from ldpcgen.hdl.blocks.frame_gearbox import frame_gearbox_in, frame_gearbox_out
from ldpcgen.hdl.blocks.gates import alias, ignored
from ldpcgen.hdl.blocks.gearbox import gearbox
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Design, Logic, convert, module
from ldpcgen.hdl.convert.wires import Sig, bits, constant, flag, join, part, split, tied
from ldpcgen.models.arrays import Values
from ldpcgen.models.channel import full_scale
from ldpcgen.models.frames import Frame, FrameSize, from_port, to_port

BYTE = 8


@dataclass(frozen=True)
class UserField:
    name: str
    width: int
    meaning: str


@dataclass(frozen=True)
class BeatFormat:
    lanes: int
    lane_bits: int = 1
    """1 for bits. A soft value has more inside the core, and a whole byte at a port."""
    user: tuple[UserField, ...] = ()
    """The fields of `tuser`, from bit 0 up."""
    sizes: tuple[FrameSize, ...] = ()
    """For a block code, the frames of each mode. Without them every lane of every beat is in use."""

    def offset_of(self, name: str) -> int:
        return sum(field.width for field in takewhile(lambda field: field.name != name, self.user))

    @property
    def mode_bits(self) -> int:
        return sum(field.width for field in self.user if field.name == "mode")

    def mode_of(self, user: int) -> int:
        """An unknown mode is taken as the first."""
        mode = user >> self.offset_of("mode") & (1 << self.mode_bits) - 1
        return mode if mode < len(self.sizes) else 0

    def geared_to(self, lanes: int | None) -> "BeatFormat":
        """The densely packed port that a gearbox would give."""
        unchanged = lanes is None or {self.lanes, *(size.lanes for size in self.sizes)} == {lanes}
        return self if unchanged else replace(self, lanes=lanes or self.lanes, sizes=())

    def to_port(self, frame: Frame, port: "BeatFormat") -> Frame:
        """The model of a gearbox from these beats."""
        if port == self or not len(frame):
            return replace(frame, lanes=frame.lanes.reshape(-1, port.lanes))
        if not self.sizes:
            return to_port(frame, port.lanes)
        return self.sizes[self.mode_of(int(frame.user[0]))].to_port(frame, port.lanes)

    def from_port(self, frame: Frame, port: "BeatFormat") -> Frame:
        if port == self:
            return frame
        if not self.sizes:
            return from_port(frame, self.lanes)
        return self.sizes[self.mode_of(int(frame.user[0]))].from_port(frame, self.lanes)

    @property
    def soft(self) -> bool:
        return self.lane_bits > 1

    @property
    def user_bits(self) -> int:
        return sum(field.width for field in self.user)

    @property
    def port_bytes(self) -> int:
        return self.lanes if self.soft else -(-self.lanes // BYTE)

    def clip(self, lanes: Values) -> Values:
        limit = full_scale(self.lane_bits)
        return np.clip(lanes, -limit, limit) if self.soft else lanes

    def pack(self, lanes: Values) -> Values:
        """[beat, lane] to [beat, byte of tdata]."""
        return lanes.astype(np.int8).view(np.uint8) if self.soft else np.packbits(lanes, axis=1, bitorder="little")

    def unpack(self, data: Values) -> Values:
        """The reverse, with the padding's lanes too."""
        return data.view(np.int8) if self.soft else np.unpackbits(data, axis=1, bitorder="little")


@dataclass(frozen=True, eq=False)
class Shell:
    datapath: Callable[..., Logic]
    """Takes clk, rst, the two streams and, if it has one, the control bus."""
    beat_in: BeatFormat
    beat_out: BeatFormat
    port_in: BeatFormat
    port_out: BeatFormat
    framed: bool
    control_address_bits: int = 0

    def convert(self, name: str) -> Design:
        ports = [Stream.of(side.port_bytes * BYTE, side.user_bits) for side in (self.port_in, self.port_out)]
        control = AxiLite.of(self.control_address_bits) if self.control_address_bits else None
        return convert(core_top, name, flag(), flag(), *ports, control, self)

    def stream(self, beat: BeatFormat) -> Stream:
        return Stream.of(beat.lanes * beat.lane_bits, beat.user_bits, self.framed)


@module
def core_top(clk: Sig, rst: Sig, s_axis: Stream, m_axis: Stream, s_axil: AxiLite | None, shell: Shell) -> Logic:
    """An LDPC core from ldpcgen. core.json describes its ports. The reset is synchronous and active high."""
    logic: list[Logic] = []
    used_in = shell.port_in.lanes * (BYTE if shell.port_in.soft else 1)
    used_out = shell.port_out.lanes * (BYTE if shell.port_out.soft else 1)
    entry = replace(s_axis, tdata=part(s_axis.tdata, 0, used_in))  # type: ignore[arg-type]
    exit_ = replace(m_axis, tdata=part(m_axis.tdata, 0, used_out))  # type: ignore[arg-type]
    spare = part(s_axis.tdata, used_in, len(s_axis.tdata) - used_in)
    if used_out < len(m_axis.tdata):
        padding = len(m_axis.tdata) - used_out
        logic.append(alias(constant(padding), part(m_axis.tdata, used_out, padding)))
    if not shell.framed and s_axis.tlast is not None:
        spare = join([spare, s_axis.tlast])
        logic.append(alias(tied(False), m_axis.tlast))
        entry, exit_ = replace(entry, tlast=None), replace(exit_, tlast=None)
    if len(spare):
        logic.append(ignored(spare))

    if shell.port_in.soft:
        saturated = bits(shell.port_in.lanes * shell.port_in.lane_bits)
        logic.append(saturate.across(shell.port_in.lanes, entry.tdata, saturated))
        entry = replace(entry, tdata=saturated)
    if shell.port_out.soft:
        narrow = bits(shell.port_out.lanes * shell.port_out.lane_bits)
        logic.append(
            alias(join(sign_extended(lane, BYTE) for lane in split(narrow, shell.port_out.lanes)), exit_.tdata)
        )
        exit_ = replace(exit_, tdata=narrow)
    sizes_in, sizes_out = shell.beat_in.sizes, shell.beat_out.sizes
    core_in = entry if shell.port_in == shell.beat_in else shell.stream(shell.beat_in)
    core_out = exit_ if shell.port_out == shell.beat_out else shell.stream(shell.beat_out)
    if core_in is not entry:
        ports = clk, rst, entry, core_in
        gearbox_in = frame_gearbox_in(*ports, sizes_in) if sizes_in else gearbox(*ports, feeds_core=True)
        logic.append(gearbox_in)
    datapath = shell.datapath(clk, rst, core_in, core_out, *[s_axil] * (s_axil is not None))
    logic.append(datapath)
    if core_out is not exit_:
        ports = clk, rst, core_out, exit_
        gearbox_out = frame_gearbox_out(*ports, sizes_out) if sizes_out else gearbox(*ports, feeds_core=False)
        logic.append(gearbox_out)
    return logic
