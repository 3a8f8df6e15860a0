"""`Pipeline`, through the public bench for one block."""

import numpy as np
import pytest

from ldpcgen import InputError, verify_block
from ldpcgen.hdl.blocks.arithmetic import saturate
from ldpcgen.hdl.blocks.check_nodes import check_node
from ldpcgen.hdl.blocks.expressions import plus
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.pipeline import Pipeline, check_cuts
from ldpcgen.hdl.convert import WiringError, convert, module
from ldpcgen.hdl.convert.wires import bits, constant, flag, split


def add_first(stage, a, b):
    """Add the first two."""
    stage.put_data(None, partial=plus(a, b))
    return []


def add_third(stage, total):
    return drive(total, plus(stage["partial"], stage["c"]))


@module
def three_adder(clk, a, b, c, total, gap):
    pipe = Pipeline(clk, {"first": 0, "second": gap})
    pipe["first"].put(c=c)
    return pipe["first"].run(add_first, a, b), pipe["second"].run(add_third, total), ignored(clk)


def check_adder(gap, model=lambda a, b, c: (a + b + c) % 8, **options):
    ports = {name: bits(3) for name in ("a", "b", "c", "total")}
    return verify_block(three_adder, model, clk=flag(), **ports, gap=gap, **options)


@pytest.mark.parametrize("gap", [0, 1, 3])
def test_fields_arrive_with_their_stage(gap):
    report = check_adder(gap, latency=gap)
    assert (report.passed, report.exhaustive, report.cases, report.lint_warnings) == (True, True, 512, ())
    assert "// ---- first: Add the first two." in report.design.top.text
    assert ("second_partial <=" in report.design.top.text) == (gap > 0)
    assert not check_adder(gap, latency=gap + 1)


@pytest.mark.parametrize(
    ("use", "words"),
    [
        (lambda pipe: pipe["third"], "no stage 'third'"),
        (lambda pipe: pipe["second"]["other"], "no stage has put 'other'"),
        (lambda pipe: pipe["first"]["late"], "made in cycle 1"),
        (lambda pipe: pipe["first"].put(late=bits(1)), "already has a field"),
        (lambda pipe: pipe["first"].put(number=3), "number=3 is no net"),
        (lambda pipe: pipe["first"].put_data(flag(), word=bits(2)), "the name of a field"),
        (lambda pipe: (pipe["first"].put_data("ok", ok=flag()), pipe["second"]["ok"]), "never fall"),
        (lambda pipe: Pipeline(pipe.clk, ["one", "two", "one"]), "a name of its own"),
        (lambda pipe: Pipeline(pipe.clk, ["2nd-stage"]), "a name of its own"),
        (lambda pipe: Pipeline(pipe.clk, ["one"], advance=bits(4)), "widths differ"),
        (lambda pipe: Pipeline(pipe.clk, ["one"], hold="clock_gate"), "Hold.CLOCK_GATE"),
        (lambda _: check_cuts({2: ("add", "shift")}, ["add", "shift"], 1), "take 3 cycles"),
        (lambda _: check_cuts({2: ("write",)}, ["add", "shift"], 1), "no register can follow write"),
        (lambda _: bits(2) or bits(2), r"test_pipeline.py:\d+: a net has no value"),
        (lambda _: not split(bits(2), 2)[0], "a net has no value"),
        (lambda _: plus(bits(2), 1), "1 is no net"),
        (lambda _: constant(4, 16), "does not fit"),
        (lambda _: constant(4, -9), "does not fit"),
        (lambda _: split(bits(5), 2), "2 equal parts"),
    ],
)
def test_misuse_is_named(use, words):
    @module
    def broken(clk):
        pipe = Pipeline(clk, ["first", "second"])
        pipe["second"].put(late=bits(1))
        return use(pipe)

    with pytest.raises(WiringError, match=words):
        convert(broken, "broken", flag())


def test_a_result_that_does_not_fit_is_not_cut_to_fit():
    report = check_adder(0, lambda a, b, c: a + b + c)
    assert not report.passed
    assert "its 3 bits in the Verilog are" in report.problem
    assert check_adder(0, lambda a, b, c: a + b + c, values=dict.fromkeys("abc", range(3)))


def test_an_output_that_was_forgotten_is_not_taken_for_an_input():
    @module
    def forgetful(a, copy, forgotten):
        return drive(copy, a)

    with pytest.raises(InputError, match="neither reads nor drives forgotten"):
        verify_block(forgetful, lambda a, **_: a, a=bits(2), copy=bits(2), forgotten=bits(2))


def test_signed_inputs_and_lists_of_ports():
    assert verify_block(saturate, lambda value: np.clip(value, -3, 3), signed=["value"], value=bits(8), result=bits(3))

    def signs_only(incoming):
        return [(sum(incoming) - each) & 8 for each in incoming]

    ports = {name: [bits(4) for _ in range(6)] for name in ("incoming", "outgoing")}
    assert verify_block(check_node, signs_only, values={"incoming": [0, 8]}, **ports)
    report = verify_block(check_node, signs_only, cases=50, **ports)
    assert (report.passed, report.exhaustive, report.cases) == (False, False, 50)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"model": lambda a, b, c: None}, "gives no number"),
        ({"model": lambda a, b, c: {"sum": 1}}, "has the outputs total"),
        ({"signed": ["total"]}, "no input"),
        ({"values": {"a": [8]}}, "from 0 to 7"),
        ({"cases": 0}, "cases"),
    ],
)
def test_the_bench_refuses_what_it_cannot_compare(options, words):
    with pytest.raises(InputError, match=words):
        check_adder(0, **options)
