import pytest
from myhdl import ToVerilogWarning, always_comb

from ldpcgen.hdl.convert import convert, module
from ldpcgen.hdl.convert.wires import bits, constant, flag, join, part, rotated


@module
def increment(enable, value, result, by):
    @always_comb
    def add():
        result.next = value + by if enable else value

    return add


@module
def example(enable, value, rotation, mixed):
    middle = bits(12)
    lanes = increment.across(3, enable, rotated(value, 1, 3), middle, 1)
    again = increment.across(3, enable, middle, rotation, by=1)
    swapped_halves = join([part(mixed, 4, 4), part(mixed, 0, 4)])
    return lanes, again, increment(enable, join([part(value, 2, 4), constant(2, 1), constant(2, 2)]), swapped_halves, 2)


def convert_example(name="top"):
    return convert(example, name, flag(), bits(12), bits(12), bits(8))


def test_each_shape_of_a_block_becomes_one_named_module():
    design = convert_example()
    assert dict(design.instance_counts) == {"top": 1, "top_increment_1": 6, "top_increment_2": 1}
    assert "top_increment_1 u_lanes [2:0]" in design.top.text
    assert "wire [11:0] middle;" in design.top.text
    assert [port.direction for port in design.top.ports.values()] == ["in", "in", "out", "out"]


def test_wiring_in_verilog(evaluate, lint):
    result = evaluate(convert_example(), enable=[0, 1], value=[0xF21, 0xF21])
    assert result == {"rotation": [0x1F2, 0x314], "mixed": [0x89, 0xA9]}
    assert not lint(convert_example())


def test_an_undriven_signal_is_an_error_and_spoils_no_later_conversion():
    @module
    def broken(result):
        forgotten = bits(4)
        return increment(flag(), forgotten, result, 1)

    before = convert_example().files
    with pytest.raises(ToVerilogWarning, match="not driven"):
        convert(broken, "broken", bits(4))
    assert convert_example().files == before


def test_a_constant_longer_than_a_line(evaluate):
    @module
    def wide(enable, result):
        return increment(enable, constant(800, 3**500), result, 1)

    assert evaluate(convert(wide, "wide", flag(), bits(800)), enable=[1])["result"] == [3**500 + 1]


def test_misuse_is_named():
    with pytest.raises(RuntimeError, match="convert"):
        increment(flag(), bits(4), bits(4), 1)
    with pytest.raises(IndexError):
        part(bits(4), 2, 3)
