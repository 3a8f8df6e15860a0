"""What `nr-dec` and `nr-rx` have in common: the decoder's options, its model and its plan."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, get_args

import numpy as np

from ldpcgen.hdl.diagnosis import diagnosis
from ldpcgen.hdl.nr.decoder.plan import DecoderPlan, room_for
from ldpcgen.hdl.nr.decoder.program import edge_orders
from ldpcgen.hdl.nr.family import NrCore
from ldpcgen.hdl.nr.frames.usual import HIGHEST_RATE
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.decoder_family import CHECKED_Z, MAX_ITERATIONS
from ldpcgen.hdl.qc.layered.arithmetic import RULE_HELP, LayeredArithmetic
from ldpcgen.hdl.qc.layered.rules import Rule, Tuning
from ldpcgen.models.block.link import BlockLink
from ldpcgen.models.block.rate_matching import RateMatching
from ldpcgen.models.channel.limits import amplitude_of_an_llr
from ldpcgen.models.channel.noise import Quantiser, full_scale
from ldpcgen.models.codes.standards import NR_SHAPES
from ldpcgen.models.errors import require_range
from ldpcgen.models.link import Link
from ldpcgen.models.nr.code_block import CodeBlock
from ldpcgen.models.nr.decoder import NrDecoder
from ldpcgen.models.self_check import failure_to_decode

ANY_RATE = Tuning({3: 0.8, 4: 0.55, 5: 0.35, 6: 0.25}, sixteenths=12, table_steps=1.12)
LOWEST_RATE = 0.2


@dataclass(frozen=True, kw_only=True)
class NrDecoding(NrCore, LayeredArithmetic):
    rule: Rule = option(str, "amin", RULE_HELP, choices=get_args(Rule))
    iterations: int = option(int, 20, "The most iterations, unless a frame asks for others.", (1, MAX_ITERATIONS))

    @property
    def stops_early(self) -> bool:
        return True

    @property
    def _tuning(self) -> Tuning:
        return ANY_RATE

    @property
    def _bit_degree(self) -> int:
        return self.served.longest_block.code.largest_bit_degree

    @property
    def llr_step(self) -> float:
        if self.input_step:
            return super().llr_step
        return float(f"{min(self.wanted_llr_step, self.largest_step / amplitude_of_an_llr(LOWEST_RATE)):.3g}")

    @property
    def default_step(self) -> float:
        return round(self.llr_step * amplitude_of_an_llr(min(self.rate, HIGHEST_RATE)), 4)

    @property
    def llr_quantiser(self) -> Quantiser:
        return Quantiser(self.llr_bits, self.llr_step)

    @cached_property
    def model(self) -> NrDecoder:
        limits = full_scale(self.llr_bits), full_scale(self._total_bits)
        orders = edge_orders(1), edge_orders(2)
        return NrDecoder(self.check_rule.model, self.iterations, self.stops_early, *limits, orders)

    def decoder_plan(self, **more: Any) -> DecoderPlan:
        degree = np.bincount(self.served.longest_block.code.circulants[:, 0]).max()
        return DecoderPlan(
            **self.lane_arithmetic,
            lanes=self.working_lanes,
            degree=int(degree),
            iterations=self.iterations,
            early_stop=self.stops_early,
            room=room_for(self.served),
            served=self.served,
            **more,
        )

    def whole_block_link(self, block: CodeBlock) -> BlockLink:
        """Without rate matching. It takes BPSK samples, as the other block decoders do."""
        quantiser = Quantiser(self.llr_bits, round(self.llr_step * amplitude_of_an_llr(block.rate), 4))
        return BlockLink(self.model.of(block), RateMatching(block.code, shorten=block.fillers), quantiser)

    def link_of(self, mode: int = 0, shorten: int = 0, puncture: int = 0) -> Link:
        require_range("--mode", mode, 0, 0)
        return self.unmatched(shorten, puncture)[0].link

    @cached_property
    def cannot_decode(self) -> str | None:
        """The highest rate and the lowest stand for all."""
        graphs = self.served.graphs
        for block in (CodeBlock(graphs[0], CHECKED_Z), CodeBlock(graphs[-1], CHECKED_Z, NR_SHAPES[graphs[-1]][0])):
            if failure := failure_to_decode(self.whole_block_link(block)):
                break
        else:
            return None
        cause = diagnosis(self, lambda changed: not failure_to_decode(changed.whole_block_link(block)))
        return f"{self.name} cannot decode {block.code.name} with these options: {failure}. {cause}"
