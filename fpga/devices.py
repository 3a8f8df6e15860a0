"""FPGA families and devices: how to synthesise for them, and what they hold."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass, fields

from ldpcgen.models.errors import unknown_name


@dataclass(frozen=True)
class Resources:
    luts: int = 0
    ffs: int = 0
    brams: int = 0

    def __add__(self, other: "Resources") -> "Resources":
        return Resources(*(mine + theirs for mine, theirs in zip(astuple(self), astuple(other), strict=True)))

    def __mul__(self, count: int) -> "Resources":
        return Resources(*(count * amount for amount in astuple(self)))

    def beyond(self, capacity: "Resources") -> dict[str, int]:
        """How much of each kind is missing."""
        excess = {each.name: getattr(self, each.name) - getattr(capacity, each.name) for each in fields(self)}
        return {kind: amount for kind, amount in excess.items() if amount > 0}


@dataclass(frozen=True, eq=False)
class Family:
    name: str
    synth_command: str
    cells: Mapping[str, Resources]
    """What a cell takes, by the start of its type's name. The longest match counts."""
    lut_ram_words: int = 32
    """A deeper RAM goes into block RAM."""
    lut_ram_width: int = 1 << 20
    """So does a wider one."""
    has_lut_ram: bool = True
    lut_adder_bits: int = 8
    """A wider adder gets a carry chain."""
    has_six_inputs: bool = False
    """A LUT has."""
    pin_file: str = ""
    """Edalize's type for it."""
    routed_file: tuple[str, str] = ("", "")
    """What nextpnr writes, and Edalize's type for that."""
    packer: str = ""
    bitstream_suffix: str = ""

    def resources(self, cell_counts: Mapping[str, int]) -> Resources:
        total = Resources()
        for cell, count in cell_counts.items():
            if matches := [prefix for prefix in self.cells if cell.startswith(prefix)]:
                total += self.cells[max(matches, key=len)] * count
        return total


_LUT, _FF, _BRAM = Resources(luts=1), Resources(ffs=1), Resources(brams=1)

ECP5 = Family(
    "ecp5",
    "synth_ecp5 -nodsp -nowidelut",
    {
        "LUT4": _LUT,
        "CCU2C": _LUT * 2,
        "TRELLIS_DPR16X4": _LUT * 6,
        "TRELLIS_FF": _FF,
        "DP16KD": _BRAM,
        "PDPW16KD": _BRAM,
    },
    lut_ram_width=512,  # with hundreds of LUT RAMs on one address, nextpnr's router never ends
    pin_file="LPF",
    routed_file=("netlist.config", "nextpnrTrellisConfig"),
    packer="ecppack",
    bitstream_suffix="bit",
)
ICE40 = Family(
    "ice40",
    "synth_ice40",
    {"SB_LUT4": _LUT, "SB_DFF": _FF, "SB_RAM40_4K": _BRAM},
    has_lut_ram=False,
    pin_file="PCF",
    routed_file=("netlist.asc", "iceboxAscii"),
    packer="icepack",
    bitstream_suffix="bin",
)
XC7 = Family(
    "xilinx",
    "synth_xilinx -family xc7 -flatten -nodsp -noiopad -noclkbuf -nowidelut -abc9",
    {
        **dict.fromkeys(["LUT", "INV", "SRL", "RAM32X1S", "RAM64X1S"], _LUT),
        **dict.fromkeys(["RAM32X1D", "RAM64X1D", "RAM128X1S"], _LUT * 2),
        **dict.fromkeys(["RAM32M", "RAM64M", "RAM128X1D", "RAM256X1S"], _LUT * 4),
        "FD": _FF,
        "RAMB18": _BRAM,
        "RAMB36": _BRAM * 2,
    },
    lut_ram_words=64,
    lut_adder_bits=5,
    has_six_inputs=True,
)


@dataclass(frozen=True)
class Device:
    name: str
    family: Family
    capacity: Resources | None = None
    """None for a family that is only synthesised."""
    nextpnr_options: tuple[str, ...] = ()


DEVICES = {
    device.name: device
    for device in (
        Device("ecp5-85k", ECP5, Resources(83_640, 83_640, 208), ("--85k", "--package", "CABGA381", "--speed", "6")),
        Device("ice40-hx8k", ICE40, Resources(7_680, 7_680, 32), ("--hx8k", "--package", "ct256")),
        Device("xc7", XC7),
    )
}


def find_device(name: str) -> Device:
    if name.lower() not in DEVICES:
        raise unknown_name("device", name, DEVICES, f"The devices are {', '.join(DEVICES)}.")
    return DEVICES[name.lower()]
