"""How many cycles the 5G encoder takes."""

from dataclasses import dataclass
from functools import cached_property

from ldpcgen.hdl.nr.encoder.top import EncoderPlan
from ldpcgen.hdl.nr.header import STAGES
from ldpcgen.hdl.qc.narrow.encoder.input_banks import HANDOVER_CYCLES
from ldpcgen.hdl.qc.narrow.encoder.plan import PROGRAM_GAP, PROGRAM_STAGES, SlicedOperation
from ldpcgen.hdl.qc.narrow.interlock import step_starts
from ldpcgen.models.nr.code_block import CodeBlock

PORT_CYCLES = 4


@dataclass(frozen=True)
class BlockTiming:
    plan: EncoderPlan
    block: CodeBlock

    @cached_property
    def _operations(self) -> list[SlicedOperation]:
        program = self.plan.programs.by_graph[self.block.base_graph]
        return list(program.steps[: program.lengths[self.block.rows]])

    @cached_property
    def _starts(self) -> list[int]:
        cycles = self.plan.programs.slicing.cycles(self.block.z)
        return step_starts([each.distance for each in self._operations], cycles, PROGRAM_GAP)

    @property
    def loading(self) -> int:
        return len(STAGES) + self.plan.loading.cycles(self.block.z, self.block.info_columns)

    @property
    def encoding(self) -> int:
        """A port with fewer lanes holds the program up while it sends."""
        block, slicing = self.block, self.plan.programs.slicing
        slices = block.sent_bits // block.z * slicing.count(block.z)
        return self._starts[-1] + max(0, -(-block.sent_bits // self.plan.lanes_out) - slices)

    @property
    def frame(self) -> int:
        return max(self.encoding, self.loading + len(self.plan.engine.dispatch_stages) + HANDOVER_CYCLES)

    @property
    def latency(self) -> int:
        first = [each.emits for each in self._operations].index(True)
        pipelines = len(self.plan.engine.dispatch_stages) + PROGRAM_STAGES["emit"] + PORT_CYCLES
        return self.loading - len(STAGES) + self._starts[first] + pipelines
