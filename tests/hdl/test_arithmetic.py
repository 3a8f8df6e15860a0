"""The arithmetic blocks in Verilog, where a lost carry would show: exhaustively if the inputs are few."""

import itertools
import math
import random

import pytest

from ldpcgen.hdl.blocks.arithmetic import saturate
from ldpcgen.hdl.blocks.check_nodes import check_node
from ldpcgen.hdl.blocks.layered_nodes import apply_message, pack_messages, packed_bits, unpack_messages
from ldpcgen.hdl.blocks.rotators import rotator
from ldpcgen.hdl.blocks.variable_nodes import variable_node
from ldpcgen.hdl.convert import convert, module
from ldpcgen.hdl.convert.wires import bits, counter


def cases(*ranges, most=8192):
    if math.prod(map(len, ranges)) <= most:
        return list(itertools.product(*ranges))
    rng = random.Random(0)
    return [
        tuple(rng.choice([each[0], each[-1], *rng.choices(each, k=4)]) for each in ranges) for _ in range(most // 4)
    ]


@pytest.mark.parametrize("width", range(3, 9))
def test_saturation(evaluate, lint, width):
    design, limit = convert(saturate, "dut", bits(8), bits(width)), 2 ** (width - 1) - 1
    expected = [max(-limit, min(limit, value)) % 2**width for value in range(-128, 128)]
    assert evaluate(design, value=range(-128, 128))["result"] == expected
    assert not lint(design)


@pytest.mark.parametrize(("degree", "width"), [(6, 2), (6, 3), (6, 8), (4, 3), (5, 4), (9, 4), (18, 4)])
def test_check_node(evaluate, degree, width):
    design = convert(check_node, "dut", *([bits(width) for _ in range(degree)] for _ in range(2)))
    inputs, half = cases(*[range(2**width)] * degree), 2 ** (width - 1)
    result = evaluate(design, **{f"incoming_{edge}": [case[edge] for case in inputs] for edge in range(degree)})
    for edge in range(degree):
        others = [case[:edge] + case[edge + 1 :] for case in inputs]
        expected = [sum(m // half for m in each) % 2 * half + min(m % half for m in each) for each in others]
        assert result[f"outgoing_{edge}"] == expected


@pytest.mark.parametrize(("llr_bits", "dropped"), [(3, 0), (3, 1), (4, 0), (4, 1), (5, 1), (8, 0), (8, 1)])
def test_variable_node(evaluate, llr_bits, dropped):
    width, limit = llr_bits - dropped, 2 ** (llr_bits - 1) - 1
    half = 2 ** (width - 1)
    design = convert(variable_node, "dut", bits(llr_bits), *([bits(width) for _ in "abc"] for _ in "io"), bits(1))
    inputs = cases(range(-limit, limit + 1), *[range(2**width)] * 3)
    names = ["channel", "incoming_0", "incoming_1", "incoming_2"]
    result = evaluate(design, **dict(zip(names, zip(*inputs, strict=True), strict=True)))
    for index, (channel, *messages) in enumerate(inputs):
        values = [(-1) ** (message // half) * (message % half << dropped) for message in messages]
        total = channel + sum(values)
        assert result["decision"][index] == ((total or channel) < 0)
        for edge, value in enumerate(values):
            expected = half * (total < value) + (min(abs(total - value), limit) >> dropped)
            assert result[f"outgoing_{edge}"][index] == expected


@pytest.mark.parametrize("lanes", [2, 3, 7, 16, 24, 96])
def test_rotator_for_every_shift(evaluate, lint, lanes):
    design = convert(rotator, "dut", bits(7 * lanes), counter(lanes - 1), bits(7 * lanes), lanes)
    words = [sum((lane + shift) % lanes << 7 * lane for lane in range(lanes)) for shift in range(lanes)]
    assert evaluate(design, value=[words[0]] * lanes, shift=range(lanes))["result"] == words
    assert not lint(design)


@pytest.mark.parametrize(("width", "dropped", "subtract"), [(3, 1, 0), (3, 1, 1), (4, 0, 1), (2, 2, 0)])
def test_a_message_on_a_total(evaluate, width, dropped, subtract):
    design, half = convert(apply_message, "dut", bits(6), bits(width), bits(6), dropped, subtract), 2 ** (width - 1)
    totals, messages = zip(*cases(range(64), range(2**width)), strict=True)
    values = [(-1) ** (message // half + subtract) * (message % half << dropped) for message in messages]
    expected = [(total + value) % 64 for total, value in zip(totals, values, strict=True)]
    assert evaluate(design, total=totals, message=messages)["result"] == expected


@pytest.mark.parametrize(("degree", "width"), [(6, 3), (9, 4), (18, 3)])
def test_packed_messages_come_back(evaluate, degree, width):
    @module
    def there_and_back(incoming, outgoing):
        compact = bits(packed_bits(degree, width))
        return pack_messages(incoming, compact), unpack_messages(compact, outgoing)

    half, rng = 2 ** (width - 1), random.Random(0)
    rows = [
        [rng.choice([0, half]) + (second if edge == odd else least) for edge in range(degree)]
        for odd in range(degree)
        for least, second in itertools.combinations_with_replacement(range(half), 2)
    ]
    design = convert(there_and_back, "dut", *([bits(width) for _ in range(degree)] for _ in "io"))
    result = evaluate(design, **{f"incoming_{edge}": [row[edge] for row in rows] for edge in range(degree)})
    assert [list(row) for row in zip(*result.values(), strict=True)] == rows
