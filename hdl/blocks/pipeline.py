"""A pipeline of named stages. What one stage puts in, a later one takes out, and the registers between come with it."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Concatenate, ParamSpec

from ldpcgen.hdl.blocks.expressions import and_, require_one_bit
from ldpcgen.hdl.blocks.registers import Hold, gated
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.bundles import nets_of
from ldpcgen.hdl.convert.scope import inside, refuse, section
from ldpcgen.hdl.convert.statements import Inline, Register
from ldpcgen.hdl.convert.wires import Net, bits, like, named, wires

_PLUMBING = True
Arguments = ParamSpec("Arguments")


@dataclass(frozen=True, eq=False)
class _Field:
    cycle: int
    line: list[Net]
    """The net itself, and its copy in each later cycle that was asked for."""
    is_data: bool = False
    valid: str | None = None


def _check_stages(stages: Mapping[str, int] | Sequence[str]) -> None:
    if len(set(stages)) < len(stages) or not all(name.isidentifier() and name.isascii() for name in stages):
        raise refuse(f"each stage needs a name of its own that suits a net; they are {', '.join(stages)}.")
    if isinstance(stages, Mapping) and not all(isinstance(cycle, Integral) for cycle in stages.values()):
        raise refuse("the cycle of a stage must be a whole number.")


def check_cuts(cuts: Mapping[int, Sequence[str]], parts: Sequence[str], least_depth: int) -> None:
    """`cuts` has, by depth, the parts that a register follows. The schedules rely on each adding one cycle."""
    for depth, some in cuts.items():
        if unknown := set(some) - set(parts):
            raise refuse(f"no register can follow {', '.join(sorted(unknown))}; choose from {', '.join(parts)}.")
        if depth != (cycles := least_depth + len(set(some))):
            raise refuse(f"the cuts of depth {depth} take {cycles} cycles; list them under that depth.")


class Pipeline:
    """`stages` has the cycle of each stage. Stages of one cycle have no register between them.

    Every register waits for `advance`, and `rst` clears every flag. `hold` is how data keeps its value.
    In the Verilog a field is called `<stage>_<field>`.
    """

    def __init__(
        self,
        clk: Net,
        stages: Mapping[str, int] | Sequence[str],
        *,
        rst: Net | None = None,
        advance: Net | None = None,
        hold: Hold = Hold.ENABLE,
    ) -> None:
        _check_stages(stages)
        require_one_bit(*(each for each in (rst, advance) if each is not None))
        if not isinstance(hold, Hold):
            raise refuse(f"hold={hold!r} must be one of {', '.join(map(str, Hold))}.")
        cycles = stages if isinstance(stages, Mapping) else {name: cycle for cycle, name in enumerate(stages)}
        self.clk, self.rst, self.advance, self.hold = clk, rst, advance, hold
        in_order = sorted(cycles, key=cycles.__getitem__)
        self._stages = {name: Stage(self, name, cycles[name]) for name in in_order}
        self._fields: dict[str, _Field] = {}
        self._clocks: dict[tuple[int, str | None], tuple[Net, Net | None]] = {}

    def __getitem__(self, name: str) -> "Stage":
        if name not in self._stages:
            raise refuse(f"the pipeline has no stage {name!r}; it has {', '.join(self._stages)}.")
        return self._stages[name]

    def _put(self, stage: "Stage", fields: Mapping[str, Net | list[Net]], is_data: bool, valid: str | None) -> None:
        if not isinstance(valid, str | None):
            raise refuse("`valid` is the name of a field; `put` the flag first, and give its name.")
        for key, value in fields.items():
            if isinstance(value, int):
                raise refuse(f"{key}={value} is no net; use `constant` or `tied`.")
        for name, net in nets_of(fields).items():
            if name in self._fields:
                raise refuse(f"the pipeline already has a field {name!r}.")
            self._fields[name] = _Field(stage.cycle, [named(f"{stage.name}_{name}", net)], is_data, valid)

    def _at(self, name: str, cycle: int) -> Net:
        if name not in self._fields:
            raise refuse(f"no stage has put {name!r} into the pipeline yet; it has {', '.join(self._fields)}.")
        field = self._fields[name]
        if cycle < field.cycle:
            raise refuse(f"{name!r} is made in cycle {field.cycle}, and is asked for in cycle {cycle}.")
        while field.cycle + len(field.line) <= cycle:
            field.line.append(self._register(name, field, field.cycle + len(field.line)))
        return field.line[cycle - field.cycle]

    def _register(self, name: str, field: _Field, cycle: int) -> Net:
        """It belongs to the first stage of its cycle, or else waits after the last stage before it."""
        own = [stage for stage in self._stages.values() if stage.cycle == cycle]
        stage = own[0] if own else [stage for stage in self._stages.values() if stage.cycle < cycle][-1]
        prefix = stage.name if own else f"{stage.name}_plus_{cycle - stage.cycle}"
        value = field.line[-1]
        with inside(stage.scope):
            stored = named(f"{prefix}_{name}", like(value))
            if field.is_data:
                clk, enable = self._data_clock(prefix, cycle, field.valid)
                stored.driver = Register(clk, value, wires(stored), enable)
            else:
                clear = self.rst if wires(value).is_flag else None
                stored.driver = Register(self.clk, value, wires(stored), self.advance, clear)
        stage.place_first(stored.driver)
        return stored

    def _data_clock(self, prefix: str, cycle: int, valid: str | None) -> tuple[Net, Net | None]:
        """Data with one `valid` shares a clock gate, or an enable."""
        if valid in self._fields and self._fields[valid].valid == valid:
            raise refuse(f"{valid!r} would load only while it is set, and never fall; give it to `put`.")
        if (cycle, valid) not in self._clocks:
            conditions = [net for net in (self.advance, valid and self._at(valid, cycle - 1)) if isinstance(net, Net)]
            enable = and_(*conditions) if conditions else None
            if enable is not None and self.hold is Hold.CLOCK_GATE:
                self._clocks[cycle, valid] = gated(self.clk, enable, "_".join(filter(None, [prefix, valid]))), None
            else:
                self._clocks[cycle, valid] = self.clk, enable
        return self._clocks[cycle, valid]


class Stage:
    def __init__(self, pipeline: Pipeline, name: str, cycle: int) -> None:
        self.pipeline, self.name, self.cycle = pipeline, name, cycle
        self.scope = section(name)

    def place_first(self, register: Register) -> None:
        register.origin = replace(register.origin, order=(*self.scope.order, 0, register.origin.order[-1]))

    def __getitem__(self, name: str) -> Net:
        """A field, as it is in this stage."""
        return self.pipeline._at(name, self.cycle)

    def later(self, name: str, cycles: int) -> Net:
        """A field so many cycles after this stage."""
        return self.pipeline._at(name, self.cycle + cycles)

    def each(self, name: str, count: int) -> list[Net]:
        """A field that was put in as a list."""
        return [self[f"{name}_{index}"] for index in range(count)]

    def put(self, **fields: Net | list[Net]) -> None:
        """Control: its registers load in every step."""
        self.pipeline._put(self, fields, is_data=False, valid=None)

    def put_data(self, valid: str | None, **fields: Net | list[Net]) -> None:
        """Data: its registers load only with the flag `valid`, if there is one."""
        self.pipeline._put(self, fields, is_data=True, valid=valid)

    def make(self, name: str, width: int, valid: str | None = None) -> Net:
        """New data, for this stage's logic to drive."""
        self.put_data(valid, **{name: bits(width)})
        return self[name]

    def run(
        self,
        function: Callable[Concatenate["Stage", Arguments], Logic],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Logic:
        """The function's logic becomes this stage's section of the Verilog, with its docstring as the comment."""
        self.scope.code = function.__code__
        self.scope.note = "\n".join(filter(None, [self.scope.note, inspect.getdoc(function)]))
        with inside(self.scope):
            return Inline(self.scope, function(self, *args, **kwargs))
