"""Random small codes and options. Each is refused, or gives Verilog that is clean and equals its model."""

import tempfile

import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st

import ldpcgen
from ldpcgen.hdl.catalog import CATALOG
from ldpcgen.hdl.options import options_of

pytestmark = pytest.mark.filterwarnings("ignore::ldpcgen.LdpcgenWarning")  # a poor choice must be exact too

LARGEST = {"processors": 3, "iterations": 3, "lanes_in": 9, "lanes_out": 9, "lanes": 4, "offset": 2, "streams": 3}
LARGEST |= {"groups": 4, "branches": 4}
CONVOLUTIONAL = [name for name in CATALOG if name.startswith("pncc")]
BLOCK = ["qc-enc", "qc-dec-layered", "qc-dec-overlap", "qc-dec-sum-product"]


@st.composite
def block_codes(draw):
    z, rows = draw(st.integers(1, 5)), draw(st.integers(1, 3))
    row = st.lists(st.integers(-1, z - 1), min_size=(columns := rows + draw(st.integers(1, 3))), max_size=columns)
    base = draw(st.lists(row, min_size=rows, max_size=rows))
    assume(any(shift > 0 for shifts in base for shift in shifts) or (z == 1 and max(map(max, base)) == 0))
    return ldpcgen.BlockCode.from_base(base, z)


@st.composite
def convolutional_codes(draw):
    rho, phases = draw(st.integers(1, 3)), draw(st.integers(4, 7))
    rate, seed = draw(st.sampled_from(["1/2", "2/3"])), draw(st.integers(0, 99))
    try:
        return ldpcgen.code_design("pncc", period=rho * phases, rho=rho, rate=rate, seed=seed)
    except ldpcgen.InputError:
        assume(False)


def values_of(option):
    if option.name == "tables":
        return st.sampled_from(["2:2", "2:2/2,4:2,4", "1,3,5:1,3,6/2,4,7:2,4,8"])
    if option.choices or option.kind is bool:
        return st.sampled_from(option.choices or (False, True))
    return st.integers(option.limits[0], LARGEST.get(option.name, option.limits[1]))


@st.composite
def cores(draw, names, codes):
    kind = CATALOG[draw(st.sampled_from(names))]
    free = {each.name: values_of(each) for each in options_of(kind) if each.name not in ("top", "input_step")}
    short = {name: free.pop(name) for name in ("processors", "iterations") if name in free}
    options = draw(st.fixed_dictionaries(short, optional=free))
    try:
        core = ldpcgen.make_core(kind.name, code=draw(codes), **options)
        assert core.design.files
    except ldpcgen.InputError:
        assume(False)
    return core


@pytest.mark.parametrize("examples", [4, pytest.param(100, marks=pytest.mark.full)])
@pytest.mark.parametrize(
    "drawn",
    [cores(CONVOLUTIONAL, convolutional_codes()), cores(BLOCK, st.lists(block_codes(), min_size=1, max_size=2))],
    ids=["convolutional", "block"],
)
def test_what_is_accepted_is_right(drawn, examples):
    @settings(max_examples=examples, phases=[Phase.generate])
    @given(drawn)
    def check(core):
        with tempfile.TemporaryDirectory() as folder:
            assert ldpcgen.generate(core, folder).files
        report = ldpcgen.verify(core, simulator="icarus", bits=1)
        assert [each.problem for each in report.scenarios if each.problem] == []
        assert report.lint_warnings == ()

    check()


@settings(max_examples=300)
@given(block_codes())
def test_an_encoder_is_planned_or_its_rule_is_named(code):
    try:
        assert ldpcgen.make_core("qc-enc", code=code).plan.operations
    except ldpcgen.InputError as error:
        assert "qc-enc cannot serve" in str(error) or "information bits" in str(error)
