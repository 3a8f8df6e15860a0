"""The top level of every core: AXI4-Stream ports, saturation of soft values, gearboxes and tags."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from ldpcgen.hdl.beats import BYTE, BeatFormat, UserField
from ldpcgen.hdl.blocks.arithmetic import resized, saturate
from ldpcgen.hdl.blocks.assertions import handshake_assertions
from ldpcgen.hdl.blocks.axi import Axi
from ldpcgen.hdl.blocks.axi_lite import AxiLite
from ldpcgen.hdl.blocks.frame_gearbox import frame_gearbox_in, frame_gearbox_out
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.gearbox import gearbox
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.blocks.tags import tag_carrier
from ldpcgen.hdl.convert import Design, Logic, PortNotes, convert, module
from ldpcgen.hdl.convert.statements import Outputs
from ldpcgen.hdl.convert.wires import Net, Sig, bits, flag, low, tied, widened

__all__ = ["BYTE", "BeatFormat", "Shell", "UserField", "core_top"]


@dataclass(frozen=True, eq=False)
class Shell:
    datapath: Callable[..., Logic]
    """Takes clk, rst, the two streams and, if it has one, its bus."""
    beat_in: BeatFormat
    beat_out: BeatFormat
    port_in: BeatFormat
    port_out: BeatFormat
    framed: bool
    control_address_bits: int = 0
    tag_bits: int = 0
    frames_inside: int = 0
    """The most that the data path holds, and so the tags that wait."""
    memory_words: int = 0

    def convert(self, name: str) -> Design:
        ports = [Stream.of(side.port_bytes * BYTE, side.user_bits) for side in (self.port_in, self.port_out)]
        control = AxiLite.of(self.control_address_bits) if self.control_address_bits else None
        memory = Axi.of(self.memory_words) if self.memory_words else None
        return convert(core_top, name, flag(), flag(), *ports, control, memory, self)

    def stream(self, beat: BeatFormat) -> Stream:
        return Stream.of(beat.lanes * beat.lane_bits, beat.user_bits, self.framed)

    @property
    def port_notes(self) -> dict[str, str]:
        notes = {"clk": "The only clock.", "rst": "Synchronous, active high. One cycle is enough."}
        for prefix, port in (("s_axis", self.port_in), ("m_axis", self.port_out)):
            notes[f"{prefix}_tdata"] = f"{port.lanes_text}."
            notes[f"{prefix}_tuser"] = f"From bit 0 up: {', '.join(field.name for field in port.user)}."
            notes |= {} if self.framed else {f"{prefix}_tlast": "Not used."}
        return notes

    @property
    def user_lines(self) -> Iterator[str]:
        for name, port in (("s_axis_tuser", self.port_in), ("m_axis_tuser", self.port_out)):
            for field in port.user:
                first = port.offset_of(field.name)
                place = f"{first + field.width - 1}:" * (field.width > 1) + str(first)
                yield f"{name}[{place}] {field.name}: {field.meaning}"


def _with_data(stream: Stream, data: Net, framed: bool) -> Stream:
    return replace(stream, tdata=data, tlast=stream.tlast if framed else None)  # type: ignore[arg-type]


def _entry(s_axis: Stream, port: BeatFormat, framed: bool) -> tuple[Stream, Logic]:
    """The input without its padding, and with soft values of the core's own width."""
    spare = [ignored(s_axis.tdata), ignored(s_axis.last)]
    if not port.soft:
        return _with_data(s_axis, low(s_axis.tdata, port.lanes), framed), spare
    saturated = bits(port.lanes * port.lane_bits)
    input_saturation = saturate.across(port.lanes, s_axis.tdata, saturated)
    return _with_data(s_axis, saturated, framed), [spare, input_saturation]


def _exit(m_axis: Stream, port: BeatFormat, framed: bool) -> tuple[Stream, Logic]:
    unframed = [] if framed else drive(m_axis.last, tied(False))
    if not port.soft and port.lanes == len(m_axis.tdata):
        return _with_data(m_axis, m_axis.tdata, framed), unframed
    result = bits(port.lanes * port.lane_bits)
    padded = resized(result, port.lanes, BYTE) if port.soft else result
    return _with_data(m_axis, result, framed), [unframed, drive(m_axis.tdata, widened(padded, len(m_axis.tdata)))]


def _assertions(s_axis: Stream, m_axis: Stream, s_axil: AxiLite | None, m_axi: Axi | None) -> Logic:
    def widths(prefix: str, bundle: object, *names: str) -> dict[str, int]:
        return {prefix + name: len(net) for name in names if (net := getattr(bundle, name)) is not None}

    streams = {"s_axis_": s_axis, "m_axis_": m_axis}
    channels = {f"{prefix}t": widths(prefix, each, "tdata", "tlast", "tuser") for prefix, each in streams.items()}
    carried = {"aw": ["awaddr"], "w": ["wdata", "wstrb"], "b": ["bresp"], "ar": ["araddr"], "r": ["rdata", "rresp"]}
    if s_axil is not None:
        channels |= {f"s_axil_{name}": widths("s_axil_", s_axil, *ports) for name, ports in carried.items()}
    if m_axi is not None:
        bursts = carried | {"aw": ["awaddr", "awlen"], "w": ["wdata", "wlast"], "ar": ["araddr", "arlen"]}
        channels |= {f"m_axi_{name}": widths("m_axi_", m_axi, *ports) for name, ports in bursts.items()}
    return handshake_assertions(channels)


@module
def core_top(
    clk: Sig, rst: Sig, s_axis: Stream, m_axis: Stream, s_axil: AxiLite | None, m_axi: Axi | None, shell: Shell
) -> Logic:
    """The top of an LDPC core. core.json describes it for programs."""
    inner_in, inner_out = shell.beat_in.tagged(shell.tag_bits), shell.beat_out.tagged(shell.tag_bits)
    entry, entry_logic = _entry(s_axis, shell.port_in, shell.framed)
    leaving, exit_logic = _exit(m_axis, shell.port_out, shell.framed)
    geared_in = entry if shell.port_in == inner_in else shell.stream(inner_in)
    geared_out = leaving if shell.port_out == inner_out else shell.stream(inner_out)
    core_in = shell.stream(shell.beat_in) if shell.tag_bits else geared_in
    core_out = shell.stream(shell.beat_out) if shell.tag_bits else geared_out
    logic = [entry_logic, exit_logic]
    if geared_in is not entry:
        ports = clk, rst, entry, geared_in
        gearbox_in = frame_gearbox_in(*ports, inner_in.sizes) if inner_in.sizes else gearbox(*ports, feeds_core=True)
        logic.append(gearbox_in)
    if shell.tag_bits:
        has_tails = any(field.name == "tail" for field in shell.beat_in.user)
        logic.append(tag_carrier(clk, rst, geared_in, core_in, core_out, geared_out, shell.frames_inside, has_tails))
    datapath = shell.datapath(clk, rst, core_in, core_out, *(bus for bus in (s_axil, m_axi) if bus is not None))
    if geared_out is not leaving:
        ports, sizes = (clk, rst, geared_out, leaving), inner_out.sizes
        gearbox_out = frame_gearbox_out(*ports, sizes, shell.tag_bits) if sizes else gearbox(*ports, feeds_core=False)
        logic.append(gearbox_out)
    outputs = Outputs([s_axis.tready, m_axis.tvalid, m_axis.payload])
    return logic, datapath, outputs, _assertions(s_axis, m_axis, s_axil, m_axi), PortNotes(shell.port_notes)
