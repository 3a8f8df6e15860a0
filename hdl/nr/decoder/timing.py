"""How many cycles the 5G decoder takes."""

from dataclasses import dataclass
from functools import cached_property

from ldpcgen.hdl.nr.decoder.plan import DecoderPlan
from ldpcgen.hdl.nr.decoder.program import layer_distances
from ldpcgen.hdl.nr.header import STAGES
from ldpcgen.hdl.qc.narrow.decoder.timing import SlicedTiming
from ldpcgen.models.nr.code_block import CodeBlock


@dataclass(frozen=True)
class BlockTiming(SlicedTiming):
    plan: DecoderPlan
    block: CodeBlock

    @property
    def _z(self) -> int:
        return self.block.z

    @cached_property
    def _distances(self) -> list[int]:
        program, rows = self.plan.programs.by_graph[self.block.base_graph], self.block.rows
        steps, distances = program.lengths[rows], []
        for time, (step, layers) in enumerate(
            zip(program.steps, layer_distances(self.block.base_graph, rows), strict=False)
        ):
            iterations_ago, layer = divmod(step.layer - layers, rows)
            distances.append(time - (program.lengths[layer + 1] - 1 + iterations_ago * steps))
        return distances

    @property
    def loading(self) -> int:
        return len(STAGES) + self.plan.loading.cycles(self._z, self.block.sent_bits // self._z)

    @property
    def latency(self) -> int:
        """The header is read before the first beat is taken, and the first slice fills a beat."""
        return super().latency - len(STAGES) - self.plan.slicing.cycles(self._z)

    @property
    def sending(self) -> int:
        plan, runs = self.plan, -(-self.block.data_bits // self._z)
        beats = -(-self.block.data_bits // plan.lanes_out) + 2 * runs * (plan.slicing.spare(self._z) > 0)
        return max(runs * plan.slicing.cycles(self._z), beats) + plan.unloader_cycles
