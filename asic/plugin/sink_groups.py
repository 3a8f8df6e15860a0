"""Groups of neighbouring pins that one buffer can drive. It runs in OpenROAD's Python, after placement."""

import math
from dataclasses import dataclass
from typing import Any

PREFIX = "sky130_fd_sc_hd__"
WIRE_PF_PER_UM = 0.00017


@dataclass(frozen=True)
class Sink:
    pin: Any
    x: float
    y: float
    pf: float


def spans(sinks: list[Sink]) -> tuple[float, float]:
    xs, ys = [sink.x for sink in sinks], [sink.y for sink in sinks]
    return max(xs) - min(xs), max(ys) - min(ys)


def load_pf(sinks: list[Sink]) -> float:
    """The wire is about as long as a Steiner tree through points that are scattered over their box."""
    width, height = spans(sinks)
    wire_um = max(width + height, 0.8 * math.sqrt(len(sinks) * width * height))
    return sum(sink.pf for sink in sinks) + wire_um * WIRE_PF_PER_UM


def middle_of(sinks: list[Sink]) -> Sink:
    """Of their box."""
    xs, ys = [sink.x for sink in sinks], [sink.y for sink in sinks]
    return Sink(None, (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2, 0)


def halves_of(sinks: list[Sink], first_share: float = 0.5) -> tuple[list[Sink], list[Sink]]:
    """Cut across the longer side."""
    width, height = spans(sinks)
    ordered = sorted(sinks, key=lambda sink: sink.x if width > height else sink.y)
    cut = max(1, int(len(sinks) * first_share))
    return ordered[:cut], ordered[cut:]


def groups_of(sinks: list[Sink], most_pf: float, most_pins: float = math.inf) -> list[list[Sink]]:
    """Cut until each part is within both limits."""
    parts = math.ceil(max(load_pf(sinks) / most_pf, len(sinks) / most_pins))
    if parts == 1:
        return [sinks]
    return [group for half in halves_of(sinks, parts // 2 / parts) for group in groups_of(half, most_pf, most_pins)]


def is_register(cell: Any) -> bool:
    return cell.findITerm("Q") is not None


class Editor:
    def __init__(self, odb: Any, reader: Any) -> None:
        self._odb, self._db, self._block, self._per_um = odb, reader.db, reader.block, reader.dbunits

    def _sink(self, pin: Any, pf: float) -> Sink:
        cell = pin.getInst()
        x, y = pin.getAvgXY()[1:] if cell.isBlock() else cell.getLocation()
        return Sink(pin, x / self._per_um, y / self._per_um, pf)

    def _loads(self, net: Any, pf: float) -> list[Sink]:
        return [self._sink(pin, pf) for pin in net.getITerms() if pin.isInputSignal()]

    def _add_among(self, sinks: list[Sink], kind: str, name: str, **nets: Any) -> Any:
        cell = self._odb.dbInst.create(self._block, self._db.findMaster(kind), name)
        x, y = sum(sink.x for sink in sinks) / len(sinks), sum(sink.y for sink in sinks) / len(sinks)
        cell.setLocation(round(x * self._per_um), round(y * self._per_um))
        cell.setPlacementStatus("PLACED")
        for pin, net in nets.items():
            cell.findITerm(pin).connect(net)
        return cell
