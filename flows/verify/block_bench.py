"""Co-simulation of one block, such as a check node or a shuffle network, against a Python function."""

import itertools
import math
import random
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from ldpcgen.flows.reports.report import silent
from ldpcgen.flows.verify.lint import can_change_behaviour, lint_if_possible
from ldpcgen.flows.verify.vectors import CLOCKING, run_vectors
from ldpcgen.hdl.convert import Design, Module, convert
from ldpcgen.hdl.convert.bundles import named_leaves, nets_of, with_nets_replaced
from ldpcgen.hdl.convert.wires import Net
from ldpcgen.models.errors import InputError, require_range

MAX_CASES = 1_000_000
MAX_LATENCY = 1000


@dataclass(frozen=True)
class BlockReport:
    passed: bool
    cases: int
    exhaustive: bool
    mismatches: int
    """Cases in which an output differs."""
    problem: str | None
    """The first of them with its inputs, or else what lint found that can change behaviour."""
    lint_warnings: tuple[str, ...]
    design: Design

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return self.problem or f"equal to the model in {'all ' * self.exhaustive}{self.cases} cases"


def verify_block(
    block: Module,
    model: Callable[..., Any],
    /,
    *,
    signed: Collection[str] = (),
    values: Mapping[str, Sequence[int]] = {},
    latency: int = 0,
    cases: int = 4096,
    seed: int = 0,
    **arguments: Any,
) -> BlockReport:
    """Convert `block` with these arguments, and compare its Verilog with `model` on every input, or on `cases` of them.

    The model takes each input argument by name, as a number or a list of numbers. It returns the output, or a
    dictionary of the outputs if there are several. Inputs named in `signed` are two's complement, and those in
    `values` take only these. `clk` and `rst` are driven for you, and outputs are read `latency` cycles later.
    """
    if not isinstance(block, Module):
        raise InputError(f"{block!r} is no block; give a function that is decorated with @module.")
    require_range("cases", cases, 1, MAX_CASES)
    require_range("latency", latency, 0, MAX_LATENCY)
    design = convert(block, "block", **arguments)
    inputs, outputs = (_arguments_of(design, arguments, side) for side in ("in", "out"))
    for name in {*signed, *values} - inputs.keys():
        raise InputError(f"`signed` and `values` name {name!r}, which is no input; give any of {', '.join(inputs)}.")
    if not outputs:
        raise InputError("The block drives none of its ports; does it return its logic?")
    for port in (each for each in design.top.idle_ports if each not in CLOCKING):
        raise InputError(f"The block neither reads nor drives {port}; return logic that does, or `ignored({port})`.")
    if latency and "clk" not in design.top.ports:
        raise InputError("A latency needs a port called clk; leave it out, or rename the clock.")
    choices = {
        port: _choices(port, len(net), name in signed, values.get(name))
        for name, argument in inputs.items()
        for port, net in named_leaves(name, argument)
    }
    rows, exhaustive = _cases(list(choices.values()), cases, random.Random(seed))
    given = [dict(zip(choices, row, strict=True)) for row in rows]
    answers = [_expected(model, _as_arguments(inputs, case), outputs) for case in given]
    differences = [
        difference
        for case, expected, got in zip(given, answers, run_vectors(design, given, latency), strict=True)
        if (difference := _difference(design, case, expected, got))
    ]
    warnings = tuple(lint_if_possible([design], silent) or ())
    problem = next(itertools.chain(differences, filter(can_change_behaviour, warnings)), None)
    return BlockReport(problem is None, len(rows), exhaustive, len(differences), problem, warnings, design)


def _arguments_of(design: Design, arguments: Mapping[str, Any], side: str) -> dict[str, Any]:
    found = {}
    for name, argument in arguments.items():
        sides = {design.top.ports[port].direction for port in nets_of({name: argument})}
        if len(sides) > 1:
            raise InputError(f"{name} holds both inputs and outputs; wrap the block, with an argument for each.")
        if sides == {side} and name not in CLOCKING:
            found[name] = argument
    return found


def _choices(port: str, width: int, signed: bool, given: Sequence[int] | None) -> Sequence[int]:
    least = -(1 << width - 1) * signed
    possible = range(least, least + (1 << width))
    if given is None:
        return possible
    if not len(given) or not all(isinstance(each, Integral) and int(each) in possible for each in given):
        raise InputError(f"`values` of {port} must be some whole numbers from {possible[0]} to {possible[-1]}.")
    return [int(each) for each in given]


def _size(choices: Sequence[int]) -> int:
    """`len` fails on the range of a wide port."""
    return choices.stop - choices.start if isinstance(choices, range) else len(choices)


def _cases(choices: list[Sequence[int]], most: int, rng: random.Random) -> tuple[list[tuple[int, ...]], bool]:
    if math.prod(map(_size, choices)) <= most:
        rows = list(itertools.product(*choices))
        rng.shuffle(rows)  # neighbours must differ, or a wrong latency could pass
        return rows, True

    def draw(each: Sequence[int]) -> int:
        """Often an extreme, where carries and saturation go wrong."""
        return rng.choice([each[0], each[-1]]) if rng.random() < 0.25 else each[rng.randrange(_size(each))]

    return [tuple(map(draw, choices)) for _ in range(most)], False


def _as_arguments(inputs: Mapping[str, Any], case: Mapping[str, int]) -> dict[str, Any]:
    numbers: Iterator[Any] = iter(case.values())

    def next_number(_: Net) -> Any:
        return next(numbers)

    return dict(with_nets_replaced(dict(inputs), next_number))


def _expected(model: Callable[..., Any], inputs: dict[str, Any], outputs: Mapping[str, Any]) -> dict[str, int]:
    answer = model(**inputs)
    by_name = answer if isinstance(answer, Mapping) else dict.fromkeys(list(outputs)[:1], answer)
    expected = dict(pair for name, value in by_name.items() for pair in _numbers(name, value))
    if expected.keys() != (ports := nets_of(outputs)).keys():
        raise InputError(
            f"The model gives {', '.join(expected) or 'no number'}, and the block has the outputs {', '.join(ports)};"
            " return a whole number for each, in a dictionary by argument if there are several."
        )
    return expected


def _numbers(name: str, value: Any) -> Iterator[tuple[str, int]]:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, int):
        yield name, int(value)
    elif isinstance(value, list | tuple | Mapping):
        for key, item in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _numbers(f"{name}_{key}", item)


def _difference(
    design: Design, case: Mapping[str, int], expected: Mapping[str, int], got: Mapping[str, int | None]
) -> str | None:
    """A negative number means two's complement. One that the port cannot hold is never cut to fit."""
    for port, wanted in expected.items():
        width = design.top.ports[port].width
        if not (-(1 << width - 1) <= wanted < 1 << width and got[port] == wanted % (1 << width)):
            inputs = ", ".join(f"{name} = {value}" for name, value in case.items())
            found = "X" if got[port] is None else got[port]
            return f"With {inputs}, the model gives {port} = {wanted}, and its {width} bits in the Verilog are {found}."
    return None
