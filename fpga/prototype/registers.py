"""The register map. The hardware, the host program and the manual's table all come from it."""

# ruff: noqa: RUF009  # _register makes a field

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import Any

from myhdl import always

from ldpcgen.hdl.blocks.axi_lite import DATA_BITS, AxiLite, register_slave
from ldpcgen.hdl.blocks.registers import delayed_flag
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, flag, join, part, widened

ADDRESS_BITS = 8
COUNTER_BITS = 48
MAGIC = 0x4C445031  # "LDP1"; another layout gets another number
TAPS = ("encoder", "channel", "decoder")
ADDED_LATER = ("mode",)  # these lie after all others, so that a bitstream without them has the same addresses


def _register(width: int, meaning: str) -> Any:
    return field(default=0, metadata={"bits": width, "meaning": meaning})


@dataclass(frozen=True, eq=False)
class Settings:
    """Written by the host. In hardware the fields are nets."""

    run: Any = _register(1, "1 starts a run. 0 resets the cores and the counters")
    frames: Any = _register(32, "The frames to count")
    seed: Any = _register(96, "The seed of all Tausworthe generators")
    lfsr_data: Any = _register(1, "The data comes from the LFSR")
    bypass_encoder: Any = _register(1, "The LFSR feeds the channel")
    bypass_channel: Any = _register(1, "Bits become full-scale values, without noise")
    bypass_decoder: Any = _register(1, "The channel's output goes no further")
    tap: Any = _register(2, "Whose output the signature covers: 0 the encoder, 1 the channel, 2 the decoder")
    noise_entry: Any = _register(48, "An index in the top 8 bits and its entry below; the second word stores it")
    mode: Any = _register(16, "The code of both cores, if they have several")


@dataclass(frozen=True, eq=False)
class Results:
    """Read by the host."""

    magic: Any = _register(32, f"0x{MAGIC:08X}")
    identity: Any = _register(32, "A hash of the cores, as in `prototype.json`")
    done: Any = _register(1, "Nothing has moved for a while: the run is over, or a core hangs")
    bits: Any = _register(COUNTER_BITS, "Information bits compared")
    bit_errors: Any = _register(COUNTER_BITS, "Wrong bits among those")
    counted_frames: Any = _register(COUNTER_BITS, "Frames compared")
    frame_errors: Any = _register(COUNTER_BITS, "Frames with a wrong bit")
    squared_errors: Any = _register(64, "The sum of the squares of each frame's errors, for the interval")
    largest_burst: Any = _register(32, "The most errors in a frame")
    channel_errors: Any = _register(COUNTER_BITS, "Channel values with the wrong sign")
    signature: Any = _register(32, "CRC-32 of the tap's beats")


@dataclass(frozen=True)
class Register:
    name: str
    address: int
    bits: int
    writable: bool
    meaning: str

    @property
    def addresses(self) -> range:
        """Of its words, lowest first."""
        return range(self.address, self.address + -(-self.bits // DATA_BITS) * 4, 4)


def _laid_out() -> Iterator[Register]:
    address = 0
    for each in sorted([*fields(Settings), *fields(Results)], key=lambda each: each.name in ADDED_LATER):
        register = Register(
            each.name, address, each.metadata["bits"], each in fields(Settings), each.metadata["meaning"]
        )
        address = register.addresses.stop
        yield register


REGISTERS = {register.name: register for register in _laid_out()}


def register_table() -> str:
    """In Markdown."""
    rows = [
        f"| 0x{each.address:02X} | `{each.name}` | {each.bits}"
        f" | {'read, write' if each.writable else 'read'} | {each.meaning} |"
        for each in REGISTERS.values()
    ]
    return "\n".join(["| Address | Register | Bits | Access | Meaning |", "|---|---|---|---|---|", *rows])


def register_nets() -> tuple[Settings, Results]:
    def nets(side: Any) -> Any:
        return side(*(flag() if each.metadata["bits"] == 1 else bits(each.metadata["bits"]) for each in fields(side)))

    return nets(Settings), nets(Results)


@module(inline=True)
def setting(clk: Sig, rst: Sig, write: Sig, value: Sig, stored: Sig) -> Logic:
    """A word that the host writes."""

    @always(clk.posedge)
    def keep() -> None:
        if rst:
            stored.next = 0
        elif write:
            stored.next = value

    return keep


@module
def register_file(clk: Sig, rst: Sig, bus: AxiLite, settings: Settings, results: Results, new_entry: Sig) -> Logic:
    """`new_entry` is set for a cycle when `noise_entry` is complete."""
    nets, words, logic = vars(settings) | vars(results), [], list[Logic]()
    writable = tuple(address // 4 for each in REGISTERS.values() if each.writable for address in each.addresses)
    written = bits(len(writable))

    def is_written(address: int) -> Net:
        return bit(written, writable.index(address // 4))

    for name, register in REGISTERS.items():
        for index, address in enumerate(register.addresses):
            word = part(nets[name], index * DATA_BITS, min(DATA_BITS, register.bits - index * DATA_BITS))
            words.append(widened(word, DATA_BITS))
            if register.writable:
                logic.append(setting(clk, rst, is_written(address), part(bus.wdata, 0, len(word)), word))
    last_word = is_written(REGISTERS["noise_entry"].addresses[-1])
    slave = register_slave(clk, rst, bus, written, join(words), writable)
    return logic, slave, delayed_flag(clk, rst, last_word, new_entry)
