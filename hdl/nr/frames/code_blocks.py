"""Test input for `nr-enc` and `nr-dec`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ldpcgen.hdl.frame_family import Stimuli
from ldpcgen.hdl.nr.frames.usual import UsualFrames
from ldpcgen.models.channel.limits import shannon_limit
from ldpcgen.models.codes.standards import NR_CORE_ROWS, NR_SHAPES
from ldpcgen.models.frames import Frame
from ldpcgen.models.nr.code_block import CodeBlock

if TYPE_CHECKING:
    from ldpcgen.hdl.nr.code_block_core import CodeBlockCore

MARGINS = (3.0, 1.5, 9.0, 4.0, 2.5, 6.0, 2.0)
HOPELESS = -6.0  # dB from the Shannon limit: such a block takes all iterations
LEAST_FRAMES, BITS_FOR_EVERY_SIZE = 6, 10_000


@dataclass(frozen=True)
class CodeBlockFrames(UsualFrames):
    core: "CodeBlockCore"

    def frame(self, block: CodeBlock, margin: float, rng: np.random.Generator, **more: int) -> Frame:
        values = self.input_for(block, rng.integers(0, 2, block.data_bits, np.uint8), margin, rng)
        return self.untidy(values, self.core.user_of(block, **more), rng)

    def random_block(self, graph: int, z: int, rng: np.random.Generator) -> CodeBlock:
        """Few rows and few fillers are the likelier, and the extremes of both come often."""
        whole = CodeBlock(graph, z, NR_SHAPES[graph][0])
        rows_share, filler_share = np.clip(rng.uniform(-0.2, 1.1, 2), 0, 1) ** 2
        rows = NR_CORE_ROWS + round(rows_share * (whole.rows - NR_CORE_ROWS))
        return replace(whole, rows=rows, fillers=round(filler_share * whole.filler_places.stop))

    def traffic(self, rng: np.random.Generator, bits: int, ebn0: float) -> list[Frame]:
        block = self.core.code_block
        return [
            self.frame(block, ebn0 - shannon_limit(block.rate), rng) for _ in range(min(2, bits // block.data_bits) + 4)
        ]

    def stimuli(self, rng: np.random.Generator, bits: int) -> Stimuli:
        served, usual = self.core.served, self.core.code_block
        count, pairs = bits // usual.data_bits, [(graph, z) for graph in served.graphs for z in served.sizes]
        order = [pairs[index] for index in rng.permutation(len(pairs))]

        def noisy(index: int) -> Frame:
            graph, z = order[index % len(order)]
            block, limits = self.random_block(graph, z, rng), self._limits(index)
            return self.frame(block, MARGINS[index % len(MARGINS)], rng, **limits)

        steady = [self.frame(usual, HOPELESS, rng) for _ in range(count // 2 + 3)]
        frames = [noisy(index) for index in range(LEAST_FRAMES + count)]
        extremes = [*self.wrong_lengths([noisy(1), noisy(3), noisy(4)]), *self.beyond_range(noisy(2), rng)]
        extremes += [*self._odd_users(rng), noisy(5)]
        others = range(len(frames), len(pairs)) if bits >= BITS_FOR_EVERY_SIZE else ()
        return Stimuli(steady, frames, extremes, list(map(noisy, others)))

    def _limits(self, index: int) -> dict[str, int]:
        """A decoder is also asked for the fewest iterations, and for the most."""
        most = self.core.beat_in.fields_of(-1).get("iterations")
        return {} if most is None else {"iterations": (0, 0, 0, 1, 0, most, 0)[index % 7]}

    def _odd_users(self, rng: np.random.Generator) -> list[Frame]:
        """The fields whose zeros have a meaning, and each field just past what is legal."""
        beat, block = self.core.beat_in, self.core.served.usual_block
        fields = beat.fields_of(self.core.user_of(block))
        changes = [{"z": 0, "rows": 0}, {"z": block.z + 1}, {"rows": 3}, {"rows": NR_SHAPES[block.base_graph][0] + 1}]
        changes += [{"fillers": block.filler_places.stop + 1}, {"base_graph": 1 - fields["base_graph"]}]
        frames = [self.frame(block, MARGINS[2], rng) for _ in changes]
        for frame, change in zip(frames, changes, strict=True):
            frame.user[0] = beat.user_of(**fields | change)
        return frames
