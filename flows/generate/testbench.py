"""The plain Verilog test bench that goes with a core, and its vectors."""

from dataclasses import dataclass
from typing import Any

from ldpcgen.flows.reports.templating import render
from ldpcgen.flows.verify.beats import Beats, patience
from ldpcgen.flows.verify.scenarios import SHORT_BITS, Pass, scenarios
from ldpcgen.hdl.core import Core


@dataclass(frozen=True)
class Place:
    """Where a pass's input, expected output and writes start in the bench's memories."""

    sent: int
    expected: int
    writes: int


def hex_lines(beats: Beats) -> str:
    """A beat a line: 32 bits of tuser, a digit for tlast, then tdata."""
    return "".join(f"{beat['user']:08x}_{beat['last']:x}_{beat['data'][::-1].tobytes().hex()}\n" for beat in beats)


def bench_files(core: Core, seed: int, ports: dict[str, Any]) -> tuple[str, dict[str, str]]:
    """The bench's text, and the files that it reads."""
    plan = scenarios(core, seed, SHORT_BITS)
    passes = [each for scenario in plan for each in scenario.passes]
    places, place = dict[Pass, Place](), Place(0, 0, 0)
    for each in passes:
        places[each] = place
        place = Place(
            place.sent + len(each.sent), place.expected + len(each.expected), place.writes + len(each.program)
        )
    beats = [*(each.sent for each in passes), *(each.expected for each in passes)]
    contents = {
        "input": "".join(hex_lines(each.sent) for each in passes),
        "expected": "".join(hex_lines(each.expected) for each in passes),
        "pauses": "".join(f"{pause:x}\n" for each in beats for pause in each["pause"]),
        "writes": "".join(f"{address:08x}_{word:08x}\n" for each in passes for address, word in each.program),
    }
    names = {kind: f"tb/{core.top_name}_{kind}.hex" for kind, text in contents.items() if text}
    values = {"scenarios": plan, "places": places, "total": place, "patience": patience(core)}
    text = render("testbench.v", top=core.top_name, ports=ports, vectors=names, **values)
    return text, {name: contents[kind] for kind, name in names.items()}
