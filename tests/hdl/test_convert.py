import pytest
from myhdl import ToVerilogWarning, always_comb

from ldpcgen.hdl.blocks.arithmetic import resized, signs_of
from ldpcgen.hdl.blocks.expressions import mux
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.convert import WiringError, convert, module
from ldpcgen.hdl.convert.wires import bits, constant, flag, join, part, rotated, tied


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
    assert dict(design.instance_counts) == {"top": 1, "top_lanes": 6, "top_increment": 1}
    assert "top_lanes u_lanes [2:0]" in design.top.text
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


def two_drivers(value, result):
    return drive(result, value), increment(tied(True), value, result, 1)


def two_processes(value, result):
    @always_comb
    def first():
        result.next = value

    @always_comb
    def second():
        result.next = ~value

    return first, second


def half_driven(value, result):
    return drive(part(result, 0, 4), part(value, 0, 4))


def narrow_wire(value, result):
    return drive(part(result, 0, 4), value)


def narrow_process(value, result):
    half = bits(4)

    @always_comb
    def lose_bits():
        half.next = value

    return lose_bits, drive(result, join([half, half]))


def uneven_array(value, result):
    return increment.across(3, tied(True), value, result, 1)


@pytest.mark.parametrize(
    ("function", "words", "line"),
    [
        (two_drivers, "`result` has two drivers", 1),
        (two_processes, "`result` has two drivers", 1),
        (half_driven, "bit 4 of its 8 is not driven", 1),
        (narrow_wire, "4 and 8 bits", 1),
        (narrow_process, "8 bits go into 4", 5),
        (uneven_array, "8 bits cannot be shared between 3", 1),
    ],
)
def test_wrong_wiring_is_refused_with_its_line(function, words, line):
    with pytest.raises(WiringError, match=words) as error:
        convert(module(function), "broken", bits(8), bits(8))
    assert f"{__file__}:{function.__code__.co_firstlineno + line}" in str(error.value)


def test_the_same_wiring_in_many_lanes_is_a_loop(evaluate, lint):
    @module
    def widen(values, wide, signs):
        return drive(wide, resized(values, 9, 4)), drive(signs, signs_of(rotated(values, 1, 9), 9))

    design = convert(widen, "widen", bits(18), bits(36), bits(9))
    assert design.top.text.count("generate for") == 2
    assert evaluate(design, values=[0b10_01_11]) == {"wide": [0xE1F], "signs": [0b100000010]}
    assert "WIDTH" not in lint(design)


def test_a_register_of_several_nets_computes_its_value_once(lint):
    @module
    def either(clk, pick, first, second, low_part, high_part):
        return register_bank(clk, tied(True), mux(pick, first, second), join([low_part, high_part]), Hold.ENABLE)

    design = convert(either, "either", flag(), flag(), bits(8), bits(8), bits(3), bits(5))
    assert design.top.text.count("?") == 1
    assert "WIDTH" not in lint(design)


def test_a_role_is_declared_and_not_guessed():
    @module
    def my_ram(value, result):
        return drive(result, value)

    assert not convert(my_ram, "my_ram", bits(1), bits(1)).top.is_memory
