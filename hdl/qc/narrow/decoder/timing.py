"""How many cycles the narrow decoder takes."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

from ldpcgen.hdl.qc.narrow import scatter
from ldpcgen.hdl.qc.narrow.decoder.plan import NarrowPlan
from ldpcgen.hdl.qc.narrow.decoder.sliced_plan import SlicedPlan
from ldpcgen.hdl.qc.narrow.interlock import step_starts

HANDOVER_CYCLES = 4  # round a loop of the control: for the loader, the verdict or the unloader
PORT_CYCLES = 9  # in the registers between the parts


@dataclass(frozen=True)
class SlicedTiming(ABC):
    """Of one kind of frame, at the full count of iterations."""

    plan: SlicedPlan

    @property
    @abstractmethod
    def _z(self) -> int: ...

    @property
    @abstractmethod
    def _distances(self) -> list[int]:
        """For each step of an iteration, how far back the step is that it waits for."""

    @property
    @abstractmethod
    def loading(self) -> int: ...

    @property
    @abstractmethod
    def sending(self) -> int: ...

    @cached_property
    def _starts(self) -> list[int]:
        """Of the steps of four iterations, by which the waits have settled."""
        return step_starts(self._distances * 4, self.plan.slicing.cycles(self._z), self.plan.gap)

    @cached_property
    def iteration(self) -> int:
        """In a very short code the next iteration also waits for the verdict on the one before the last."""
        plan, steps = self.plan, len(self._distances)
        cycles = self._starts[3 * steps] - self._starts[2 * steps]
        ahead, verdict = plan.dispatch_cycles, plan.stages["verdict"] + HANDOVER_CYCLES
        hidden = (steps - ahead) * plan.slicing.cycles(self._z) >= verdict
        return cycles if hidden else cycles + ahead + max(0, verdict - cycles)

    @property
    def decoding(self) -> int:
        """One pass more than the iterations gives the last decisions, and checks them."""
        return (self.plan.iterations + 1) * self.iteration

    @property
    def frame(self) -> int:
        """The slowest of three loops: decoding, loading a RAM that the first iteration frees, and sending."""
        plan, ahead = self.plan, self.plan.dispatch_cycles
        loading = self.loading + self.iteration + ahead + HANDOVER_CYCLES + 1
        sending = self.sending + 2 * HANDOVER_CYCLES
        if not plan.early_stop:  # the only bank is free once it has been sent
            sending += self.iteration + ahead + plan.stages["verdict"]
        return max(self.decoding, loading, sending)

    @property
    def latency(self) -> int:
        """To the first beat of a port that takes a column a beat."""
        plan = self.plan
        pipelines = plan.dispatch_cycles + plan.stages["verdict"] + plan.unloader_cycles
        return self.loading + self.decoding + pipelines + plan.slicing.cycles(self._z) + PORT_CYCLES


@dataclass(frozen=True)
class Timing(SlicedTiming):
    plan: NarrowPlan
    mode: int

    @property
    def _z(self) -> int:
        return self.plan.modes[self.mode].z

    @cached_property
    def _distances(self) -> list[int]:
        return [each.distance for each in self.plan.instructions[self.mode]]

    @property
    def loading(self) -> int:
        plan, mode = self.plan, self.plan.tables["modes"].rows[self.mode]
        columns, beats = mode.last_column + 1, mode.last_beat + 1
        if plan.scatter:
            return int(beats) + len(scatter.STAGES) - 1
        uneven = plan.lanes_in is not None and mode.spare > 0  # a column's short last word can cost a cycle
        return int(max(beats, columns * (mode.last_slice + 1)) + columns * uneven)

    @property
    def sending(self) -> int:
        plan, runs = self.plan, self.plan.tables["modes"].rows[self.mode].last_run + 1
        cycles, beats = runs * plan.slicing.cycles(self._z), -(-plan.modes[self.mode].k // (plan.lanes_out or self._z))
        return int(max(cycles, beats + runs * (plan.slicing.spare(self._z) > 0) * 2) + plan.unloader_cycles)
