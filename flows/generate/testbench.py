"""The plain Verilog test bench that goes with a core, and its vectors."""

from dataclasses import dataclass

from ldpcgen.flows.reports.templating import render
from ldpcgen.flows.verify.beats import Beats, patience
from ldpcgen.flows.verify.outside_memory import on_bench
from ldpcgen.flows.verify.records import USER_WORD_BITS, whole_user
from ldpcgen.flows.verify.scenarios import SHORT_BITS, Pass, scenarios
from ldpcgen.hdl.core import Core


@dataclass(frozen=True)
class Place:
    """Where a pass's input, expected output and writes start in the bench's memories."""

    sent: int
    expected: int
    writes: int


def _user_bits(beats: Beats) -> int:
    return USER_WORD_BITS * (1 + int(beats["more_user"].shape[1]))


def hex_lines(beats: Beats) -> str:
    """A beat a line: tuser in words of 32 bits, a digit for tlast, then tdata."""
    digits = _user_bits(beats) // 4
    return "".join(
        f"{whole_user(beat):0{digits}x}_{beat['last']:x}_{beat['data'][::-1].tobytes().hex()}\n" for beat in beats
    )


def bench_files(core: Core, seed: int) -> tuple[str, dict[str, str]]:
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
    tested = on_bench(core, core.design)
    values |= {"dut": tested.top.name, "ports": tested.top.ports, "user_in": _user_bits(passes[0].sent)}
    text = render("testbench.v", top=core.top_name, vectors=names, **values)
    text += "".join(f"\n{source}" for name, source in tested.files.items() if name not in core.design.files)
    return text, {name: contents[kind] for kind, name in names.items()}
