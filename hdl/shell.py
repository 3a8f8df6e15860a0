"""The top level of every core: AXI4-Stream ports, saturation of soft values, and gearboxes."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ldpcgen.hdl.blocks.arithmetic import saturate
from ldpcgen.hdl.blocks.gates import alias, ignored
from ldpcgen.hdl.blocks.gearbox import gearbox
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Design, Logic, convert, module
from ldpcgen.hdl.convert.wires import Sig, bits, constant, flag, join, part, tied
from ldpcgen.models.arrays import Values
from ldpcgen.models.channel import full_scale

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
    datapath: Callable[[Sig, Sig, Stream, Stream], Logic]
    beat_in: BeatFormat
    beat_out: BeatFormat
    port_in: BeatFormat
    port_out: BeatFormat
    framed: bool

    def convert(self, name: str) -> Design:
        ports = [Stream.of(side.port_bytes * BYTE, side.user_bits) for side in (self.port_in, self.port_out)]
        return convert(core_top, name, flag(), flag(), *ports, self)

    def stream(self, beat: BeatFormat) -> Stream:
        return Stream.of(beat.lanes * beat.lane_bits, beat.user_bits, self.framed)


@module
def core_top(clk: Sig, rst: Sig, s_axis: Stream, m_axis: Stream, shell: Shell) -> Logic:
    """An LDPC core from ldpcgen. core.json describes its ports. The reset is synchronous and active high."""
    logic: list[Logic] = []
    used_in = shell.port_in.lanes * (BYTE if shell.port_in.soft else 1)
    used_out = shell.port_out.lanes * shell.port_out.lane_bits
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
    core_in = entry if shell.port_in == shell.beat_in else shell.stream(shell.beat_in)
    core_out = exit_ if shell.port_out == shell.beat_out else shell.stream(shell.beat_out)
    if core_in is not entry:
        gearbox_in = gearbox(clk, rst, entry, core_in, feeds_core=True)
        logic.append(gearbox_in)
    datapath = shell.datapath(clk, rst, core_in, core_out)
    logic.append(datapath)
    if core_out is not exit_:
        gearbox_out = gearbox(clk, rst, core_out, exit_, feeds_core=False)
        logic.append(gearbox_out)
    return logic
