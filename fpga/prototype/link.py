"""The host's end of the UART. Every request can be repeated without harm, so a damaged one is sent again."""

import contextlib
import os
import secrets
import struct
import time
import zlib
from collections.abc import Iterator

import serial

from ldpcgen.fpga.prototype.bridge import ANSWER, MESSAGE_BYTES, PAYLOAD_BYTES, REFUSED, WRITE
from ldpcgen.fpga.prototype.registers import REGISTERS
from ldpcgen.models.errors import InputError, ToolError

ATTEMPTS = 8
_PAYLOAD = struct.Struct("<BBBI")


def sealed(payload: bytes) -> bytes:
    return payload + zlib.crc32(payload).to_bytes(4, "little")


class BoardLink:
    def __init__(self, port: serial.Serial, patience: float) -> None:
        self._port, self._patience, self._tag, self._heard = port, patience, secrets.randbits(8), False

    def read(self, name: str) -> int:
        return sum(self._request(0, address) << 32 * index for index, address in enumerate(REGISTERS[name].addresses))

    def write(self, name: str, value: int) -> None:
        for index, address in enumerate(REGISTERS[name].addresses):
            self._request(WRITE, address, value >> 32 * index & 0xFFFFFFFF)

    def _request(self, command: int, address: int, data: int = 0) -> int:
        self._tag, self._heard = (self._tag + 1) % 256, False  # a late answer to an earlier request has another tag
        for _ in range(ATTEMPTS):
            try:
                self._port.write(sealed(_PAYLOAD.pack(command, self._tag, address, data)))
                for answer, tag, place, value in self._messages():
                    if (answer & ~REFUSED, tag, place) == (command | ANSWER, self._tag, address):
                        if answer & REFUSED:
                            raise ToolError(f"The board has no register at {address:#x}; load this folder's bitstream.")
                        return int(value)
            except OSError as error:
                raise ToolError(f"{self._port.port} was lost ({error}). Check the cable, and run again.") from None
        if self._heard:
            raise ToolError(
                f"{self._port.port} answers only with nonsense. Check the cable, and load this folder's bitstream."
            )
        raise ToolError(
            f"Nothing answers on {self._port.port}. Check --port and the power, and load this folder's bitstream."
        )

    def _messages(self) -> Iterator[tuple[int, ...]]:
        window, deadline = b"", time.monotonic() + self._patience
        while time.monotonic() < deadline:
            byte = self._port.read(1)
            self._heard |= bool(byte)
            window = (window + byte)[-MESSAGE_BYTES:]
            if byte and len(window) == MESSAGE_BYTES and window == sealed(window[:PAYLOAD_BYTES]):
                yield _PAYLOAD.unpack(window[:PAYLOAD_BYTES])


@contextlib.contextmanager
def open_link(name: str, baud: int, patience: float) -> Iterator[BoardLink]:
    """`patience` is how long an answer may take, in seconds."""
    try:
        port = serial.Serial(name, baud, timeout=0.05, write_timeout=max(1, patience), exclusive=True)
    except (OSError, ValueError) as error:
        from serial.tools.list_ports import comports

        present = ", ".join(each.device for each in comports()) or "none"
        cause = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else "not a serial port"
        raise InputError(f"Cannot open {name}: {cause}. Give the board's --port; this machine has {present}.") from None
    with port:
        with contextlib.suppress(OSError, ValueError, AttributeError, NotImplementedError):
            port.set_low_latency_mode(True)  # else an FTDI chip holds each answer for 16 ms
        yield BoardLink(port, patience)
