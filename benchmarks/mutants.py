"""Small faults in a design's Verilog, and one design that holds them all, so that it is compiled only once."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import accumulate, islice

from ldpcgen.hdl.convert import Design, VerilogModule

SWAPS = {
    **{"&&": "||", "||": "&&", "==": "!=", "!=": "==", "<": "<=", "<=": "<", ">": ">=", ">=": ">"},
    **{"+": "-", "-": "+", "&": "|", "|": "&", "^": "|"},
}
VARIABLE = "MUTANT"
MOST_OF_AN_EXPRESSION = 10

_NOT_HARDWARE = re.compile(r"//[^\n]*|`(?:ifndef SYNTHESIS|else).*?`endif|for \([^\n]*", re.DOTALL)
_IN_BRACKETS = re.compile(r"(?P<condition>\bif )\(|\.\w+\(")  # a condition, or what a port is connected to
_ASSIGNED = re.compile(r" <?= ([^;]*);")
_OPERATOR = re.compile(r"\[[^\]]*\]|(?<=\s)[-+&|^<>=!]{1,2}(?=\s)|[!~](?!=)")  # an index is matched to be skipped
_SELECTOR = f'integer mutant;\ninitial mutant = $c32("atoi(getenv(\\"{VARIABLE}\\"))");\n'


@dataclass(frozen=True)
class Mutant:
    module: VerilogModule
    span: tuple[int, int]
    changed: str

    @property
    def with_context(self) -> str:
        """With the line after it, which tells one `if (rst)` from another."""
        text, end = self.module.text, self.span[1]
        return f"{self} {text[end:].splitlines()[1]}"

    def __str__(self) -> str:
        text, (start, end) = self.module.text, self.span
        line = text[text.rfind("\n", 0, start) + 1 : text.index("\n", end)]
        return " ".join(f"{self.module.block}: {line} → {self.changed}".split())


def _changes(expression: str) -> Iterator[str]:
    for found in _OPERATOR.finditer(expression):
        if found[0] in ("!", "~", *SWAPS):
            yield expression[: found.start()] + SWAPS.get(found[0], "") + expression[found.end() :]


def _expressions(text: str) -> Iterator[tuple[tuple[int, int], bool]]:
    """The place of each, and whether it is a condition."""
    text = _NOT_HARDWARE.sub(lambda found: " " * len(found[0]), text)
    for found in _IN_BRACKETS.finditer(text):
        depths = accumulate({"(": 1, ")": -1}.get(each, 0) for each in text[found.end() :])
        end = found.end() + next(index for index, depth in enumerate(depths) if depth < 0)
        yield (found.end(), end), bool(found["condition"])
        text = text[: found.end()] + " " * (end - found.end()) + text[end:]
    yield from ((found.span(1), False) for found in _ASSIGNED.finditer(text))


def mutants_of(design: Design) -> list[Mutant]:
    """Each operator swapped for its like, each negation dropped, and each condition stuck either way.

    Of those in a module that differ only in numbers, such as the words of a RAM, the first stands for all.
    """
    mutants: dict[tuple[object, ...], Mutant] = {}
    for module in design.modules:
        for (start, end), is_condition in _expressions(module.text):
            expression = module.text[start:end]
            for changed in (*islice(_changes(expression), MOST_OF_AN_EXPRESSION), *["1'b1", "1'b0"] * is_condition):
                mutant = Mutant(module, (start, end), changed)
                mutants.setdefault((module.block, re.sub(r"(?<!'b)\d+", "", mutant.with_context)), mutant)
    return list(mutants.values())


def holding_all(design: Design, mutants: list[Mutant]) -> Design:
    """For Verilator. The environment's MUTANT is the number of the one that is active, from 1, or 0 for none."""

    def with_choices(module: VerilogModule) -> VerilogModule:
        choices: dict[tuple[int, int], str] = {}
        for number, mutant in enumerate(mutants, 1):
            if mutant.module is module:
                choices[mutant.span] = choices.get(mutant.span, "") + f"mutant == {number} ? ({mutant.changed}) : "
        text = module.text
        for (start, end), choice in sorted(choices.items(), reverse=True):
            text = f"{text[:start]}{choice}({text[start:end]}){text[end:]}"
        return replace(module, text=text.replace("\n);\n", f"\n);\n{_SELECTOR}", 1)) if choices else module

    return Design(tuple(map(with_choices, design.modules)))
