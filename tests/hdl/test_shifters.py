import numpy as np
import pytest

from ldpcgen.hdl.blocks.shifter_parts import Clocking, Shape
from ldpcgen.hdl.blocks.shifters import KINDS, shifter
from ldpcgen.hdl.convert import convert, module
from ldpcgen.hdl.convert.wires import bits, tied
from ldpcgen.models.codes.standards import WIFI_Z, WIMAX_Z


@module
def alone(value, size, shift, result, shape):
    return shifter(Clocking(tied(False), tied(False)), value, size, shift, result, shape)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "sizes",
    [(12,), (6, 9, 21), (8, 12, 16, 20, 24), tuple(range(1, 20))]
    + [pytest.param(tuple(sorted(sizes)), marks=pytest.mark.full) for sizes in (WIFI_Z, WIMAX_Z)],
    ids=lambda sizes: f"{len(sizes)} sizes to {sizes[-1]}",
)
def test_every_size_and_shift(evaluate, lint, kind, sizes):
    shape = Shape(kind, sizes)
    width, amount = shape.amount_bits, shape.amount_bits  # each lane holds its own number
    data = shape.lanes * width
    design = convert(alone, "shifter", bits(data), bits(amount), bits(amount), bits(data), shape)

    def packed(lanes):
        return sum(int(lane) << width * index for index, lane in enumerate(lanes))

    cases, lanes = [(size, shift) for size in sizes for shift in range(size + 1)], np.arange(1, shape.lanes + 1)
    size, shift = zip(*cases, strict=True)
    result = evaluate(design, value=[packed(lanes)] * len(cases), size=size, shift=shift)["result"]
    assert result == [packed(np.roll(lanes[:size], -shift)) for size, shift in cases]
    assert not lint(design)
