"""Boards. Each is one JSON file, like those beside this one."""

import re
from dataclasses import MISSING, dataclass, fields
from pathlib import Path
from typing import Any

from ldpcgen.fpga.devices import DEVICES, Device
from ldpcgen.models.errors import InputError, require_range, unknown_name
from ldpcgen.models.files.storage import read_json

FORMAT_VERSION = 1
FOLDER = Path(__file__).parent
MOST_LEDS = 4


@dataclass(frozen=True, kw_only=True)
class Board:
    name: str
    device: str
    package: str
    oscillator_mhz: float
    clock: str
    uart_rx: str
    """The pin on which the FPGA receives."""
    uart_tx: str
    leds: tuple[str, ...] = ()
    reset: str | None = None
    """A button that is high when pressed."""
    keep_high: str | None = None
    """A pin that the board needs driven high."""
    clock_mhz: float = 40.0
    """What the design runs at, unless it proves too slow."""
    baud: int = 1_000_000
    loader: str | None = None
    """The board's name in openFPGALoader."""

    def __post_init__(self) -> None:
        routed = [name for name, device in DEVICES.items() if device.capacity]
        if self.device not in routed:
            raise InputError(f'"device" is {self.device!r}; give one of {", ".join(routed)}.')
        pins = [*self.pins.values(), self.package, self.loader or "none"]
        if not all(isinstance(each, str) and re.fullmatch(r"\w[\w:-]*", each, re.ASCII) for each in pins):
            raise InputError('Give each pin, "package" and "loader" as one word in quotes, such as "G2".')
        if len(set(self.pins.values())) < len(self.pins):
            raise InputError("One pin is named twice; give each signal its own.")
        for key, low, high in (("oscillator_mhz", 8, 400), ("clock_mhz", 16, 400), ("baud", 1200, 12e6)):
            if type(getattr(self, key)) not in (int, float):
                raise InputError(f'"{key}" is not a number; give one.')
            require_range(f'"{key}"', getattr(self, key), low, high)

    @property
    def chip(self) -> Device:
        return DEVICES[self.device]

    @property
    def pins(self) -> dict[str, str]:
        """By the top level's ports."""
        leds = {f"led[{index}]" if len(self.leds) > 1 else "led": pin for index, pin in enumerate(self.leds)}
        optional = {port: pin for port, pin in (("button", self.reset), ("keep_high", self.keep_high)) if pin}
        return {"clk_in": self.clock, "uart_rx": self.uart_rx, "uart_tx": self.uart_tx, **optional, **leds}

    @property
    def constraints(self) -> str:
        if self.chip.family.name == "ice40":
            lines = [f"set_io {'-pullup yes ' * (port == 'uart_rx')}{port} {pin}" for port, pin in self.pins.items()]
            return "\n".join([*lines, f"set_frequency clk_in {self.oscillator_mhz:g}", ""])
        pulls = {"uart_rx": "UP", "button": "DOWN"}
        lines = [
            f'LOCATE COMP "{port}" SITE "{pin}";\n'
            f'IOBUF PORT "{port}" PULLMODE={pulls.get(port, "NONE")} IO_TYPE=LVCMOS33;'
            for port, pin in self.pins.items()
        ]
        return "\n".join([*lines, f'FREQUENCY PORT "clk_in" {self.oscillator_mhz:g} MHz;', ""])


def load_board(board: Board | str | Path) -> Board:
    """A built-in name, or the path of a file."""
    if isinstance(board, Board):
        return board
    known = {path.stem: path for path in FOLDER.glob("*.json")}
    path = known.get(str(board).lower(), Path(board))
    if not path.suffix and not path.exists():
        raise unknown_name("board", str(board), known, f"Give {', '.join(sorted(known))} or a board file.")
    document: dict[str, Any] = read_json(path, "a board file", FORMAT_VERSION) | {"name": path.stem}
    try:
        for each in fields(Board):
            if each.default is MISSING and each.name not in document:
                raise InputError(f'"{each.name}" is missing; add it.')
        for key in document.keys() - {"format_version", "source", *(each.name for each in fields(Board))}:
            raise unknown_name("key", key, [each.name for each in fields(Board)], "Mend it.")
        if not isinstance(leds := document.get("leds", []), list):
            raise InputError('"leds" is no list; give a list of pins.')
        given = {each.name: document[each.name] for each in fields(Board) if each.name in document}
        given["leds"] = tuple(leds[:MOST_LEDS])
        return Board(**given)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
