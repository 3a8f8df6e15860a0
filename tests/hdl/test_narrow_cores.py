import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from ldpcgen import BlockCode, InputError, generate, load_code, make_core, verify
from ldpcgen.hdl.qc.narrow.encoder.generator_plan import GeneratorPlan
from ldpcgen.hdl.qc.narrow.encoder.plan import ProgramPlan
from ldpcgen.hdl.qc.narrow.encoder.substitution_plan import SubstitutionPlan
from ldpcgen.hdl.qc.narrow.shifts import stored_shifts
from tests.hdl.test_block_cores import MIXED, STACKED, SUMS, UNEVEN_ROWS

# Its second column has two information bits, and its third has four.
PARTIAL = BlockCode.from_base([[[0, 2], [1, 3], [0, 2]]], 4)
ONE_LAYER = BlockCode.from_base([[0, 3, 7, 11]], 23)
NR_SET = [f"nr-bg2-z{z}-rows4" for z in (12, 3, 6)]
SCALED = [
    BlockCode.from_base((np.array([[0, 5, 17, 9], [13, 2, 0, 19]]) * z // 20).tolist(), z) for z in (7, 20, 11, 13)
]

DECODERS = {
    "amin, with dense ports": {"lanes": 3, "rule": "amin", "lanes_in": 2, "lanes_out": 3},
    "sums, with clock gates": {"lanes": 2, "code": SUMS, "depth": 3, "early_stop": False, "target": "asic"},
    "stacked": {"lanes": 2, "code": STACKED, "depth": 5, "iterations": 2},
    "modes of one slice and of two": {"lanes": 4, "code": MIXED, "soft_output": True, "depth": 9, "tag_bits": 2},
    "one lane, and dependent rows": {"lanes": 1, "code": "array-5-3-5", "lanes_in": 1, "lanes_out": 1, "rule": "nms"},
    "a layer that needs its own messages": {"lanes": 2, "code": ONE_LAYER, "depth": 4, "iterations": 2},
    "shifts by remainder, saturating": {"lanes": 3, "code": NR_SET, "total_bits": 5, "lanes_in": 7, "iterations": 2},
    "scaled shifts": {"lanes": 5, "code": SCALED, "depth": 8, "lanes_out": 8},
    "shortened": {"lanes": 2, "shorten": 3, "puncture": 2, "lanes_in": 3},
    "programmable": {"lanes": 3, "programmable": True, "max_z": 9, "max_columns": 7, "lanes_in": 4, "code": MIXED},
}
ENCODERS = {
    "a program": ({"lanes": 2, "code": "nr-bg2-z36-rows6"}, ProgramPlan),
    "modes": ({"lanes": 5, "code": ["wimax-576-3/4B", "nr-bg1-z2-rows4"], "lanes_in": 3, "lanes_out": 2}, ProgramPlan),
    "shifts by remainder": ({"lanes": 4, "code": NR_SET, "target": "asic"}, ProgramPlan),
    "dependent rows": ({"lanes": 2, "code": "array-11-3-5"}, GeneratorPlan),
    "a generator that is not made of circulants": ({"code": PARTIAL, "target": "asic"}, GeneratorPlan),
    "one lane of it": ({"code": PARTIAL, "lanes": 1, "lanes_in": 3}, GeneratorPlan),
    "punctured": ({"lanes": 3, "code": "nr-bg2-z5-rows4", "lanes_out": 2, "shorten": 4}, GeneratorPlan),
    "a subcode": (
        {"lanes": 1, "lanes_out": 1, "code": BlockCode.from_base([[[0, 1], [0, 2], [0, 3], [1, 2]]], 5, subcode=True)},
        GeneratorPlan,
    ),
}


def passes(core, simulator="icarus", bits=1):
    report = verify(core, simulator=simulator, bits=bits)
    assert {each.problem for each in report.scenarios} == {None}
    assert report.lint_warnings == ()
    return report


@pytest.mark.filterwarnings("ignore:qc-dec-layered cannot decode")
@pytest.mark.parametrize("case", DECODERS)
def test_decoders(case):
    passes(make_core("qc-dec-layered", preset="small", **{"target": "fpga"} | DECODERS[case]))


@pytest.mark.parametrize("case", ENCODERS)
def test_encoders(case):
    options, form = ENCODERS[case]
    core = make_core("qc-enc", **{"target": "fpga"} | options)
    assert type(core.whole.narrow_plan) is form
    passes(core)


def plain(code):
    return load_code(load_code(code).matrix, z=1)


@pytest.mark.parametrize(
    ("code", "options"),
    [
        ("array-5-3-5", {"target": "asic"}),
        ("array-5-3-5", {"lanes_in": 3, "lanes_out": 2, "shorten": 2}),
        ("array-rc-5-3-5", {"lanes_in": 3, "shorten": 2}),
        (PARTIAL, {"lanes_out": 4}),
    ],
    ids=["dependent rows", "a gap, shortened and geared", "no gap", "information among the parity"],
)
def test_a_plain_matrix_is_encoded_by_substitution(code, options):
    core = make_core("qc-enc", code=plain(code), form="substitution", **{"target": "fpga"} | options)
    assert type(core.whole.narrow_plan) is SubstitutionPlan
    assert (core.whole.narrow_plan.gap_bits == 0) == (code != "array-5-3-5")
    report = passes(core)
    if core.whole is core and not core.has_gearbox_out:
        assert report.latency_cycles == core.latency_cycles


def test_substitution_is_the_last_resort(monkeypatch):
    monkeypatch.setattr("ldpcgen.hdl.qc.encoder.program.MAX_OPERATIONS", 0)
    assert type(make_core("qc-enc", code=plain("array-5-3-5")).narrow_plan) is GeneratorPlan
    monkeypatch.setattr("ldpcgen.hdl.qc.narrow.encoder.generator_plan.MOST_LUTS_OF_A_GENERATOR", 0)
    assert type(make_core("qc-enc", code=plain("array-5-3-5")).narrow_plan) is SubstitutionPlan


@pytest.mark.parametrize(
    ("form", "options", "plan"), [("program", {"lanes": 2}, ProgramPlan), ("shift-registers", {}, GeneratorPlan)]
)
def test_a_form_that_would_not_be_chosen(form, options, plan):
    usual = make_core("qc-enc", code="array-rc-5-3-5", target="fpga", **options)
    core = make_core(usual, form=form)
    assert type(usual.narrow_plan) is not plan and type(core.narrow_plan) is plan
    passes(core)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--form substitution --code wifi-648-1/2", "circulants of 27 bits"),
        ("--form substitution --code array-5-3-5 --lanes 2", "leave out --lanes"),
        ("--form shift-registers --code wifi", "one code"),
        ("--form program --code array-5-3-5 --lanes 2", "Another --form"),
        ("--form shift-registers --preset ecp5", "--no-deep"),
        ("--form shift-registers --code ccsds-ar4ja-16384-1/2 --lanes 32", "or fewer, or leave out --form"),
        ("--form shift-registers --code dvbs2-64800-1/2 --lanes 1", "300,000; leave out --form"),
        ("--form substitution --code ccsds-ar4ja-1024-1/2", "bits; leave out --form"),
    ],
)
def test_a_form_that_cannot_serve(cli, options, words):
    cli("generate qc-enc -o out", options).refused(words)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"code": "ccsds-ar4ja-1024-1/2", "lanes": 1, "form": "program"}, "cycles a frame, as a program"),
        ({"code": PARTIAL, "deep": True}, "does nothing"),
    ],
)
def test_an_option_that_does_no_good_is_warned_of(options, words):
    with pytest.warns(UserWarning, match=words):
        make_core("qc-enc", **options)


@pytest.mark.parametrize("form", ["auto", "program"])
def test_too_many_lanes_for_shift_registers_are_warned_of_and_the_cure_works(form):
    with pytest.warns(UserWarning, match="too large") as caught:
        slow = make_core("qc-enc", code="ccsds-c2", lanes=510, form=form)
    lanes = int(re.search(r"--lanes (\d+)", str(caught[0].message))[1])
    cured = make_core("qc-enc", code="ccsds-c2", lanes=lanes)
    assert not cured.warnings
    assert cured.info_bits_per_cycle > 100 * slow.info_bits_per_cycle


@pytest.mark.full
@pytest.mark.filterwarnings("ignore:joint-9216 is not made of circulants")
def test_the_joint_code_has_an_encoder():
    passes(make_core("qc-enc", code="joint-9216", target="fpga"), "verilator")


@pytest.mark.parametrize("name", ["qc-enc", "qc-dec-layered"])
def test_a_standards_codes_take_the_cycles_that_are_claimed(name):
    core = make_core(name, code=["wifi-1296-1/2", "wimax-576-5/6", "wimax-672-2/3A"], target="fpga", lanes=5)
    report = passes(core, "verilator", 1e4)
    assert report.info_bits_per_cycle == pytest.approx(core.info_bits_per_cycle, abs=1e-4)
    assert report.latency_cycles == pytest.approx(core.latency_cycles, abs=2)


@pytest.mark.full
@pytest.mark.parametrize("core", ["qc-enc", "qc-dec-layered"])
@pytest.mark.parametrize(
    ("code", "lanes"), [("wimax", 7), ("ccsds-c2", 24), (["nr-bg1-z384", "nr-bg1-z24"], 24)], ids=str
)
def test_full_sizes(core, code, lanes):
    passes(make_core(core, code=code, target="fpga", lanes=lanes, lanes_in=8, lanes_out=8), "verilator", 3e4)


def test_every_quasi_cyclic_code_has_a_generator_of_shifted_rows():
    rng, partial = np.random.default_rng(0), 0
    for z in (4, 6, 7, 9) * 10:
        shifts = [[rng.permutation(z)[: rng.integers(1, 4)].tolist() for _ in range(4)] for _ in range(2)]
        code = BlockCode.from_base(shifts, z)
        plan = GeneratorPlan((code,), 1, None, None, None)
        assert code.info_columns.tolist() == [c * z + at for c, n in enumerate(plan.info_counts) for at in range(n)]
        partial += plan.has_partial_columns
        for column in np.flatnonzero(plan.info_counts):
            word = np.zeros((4, z), np.uint8)
            word[column, 0] = 1
            word[plan.register_columns] = plan.rows[column]
            assert word[column, 0]
            assert not word[column, z - plan.info_counts[column] + 1 :].any()
            assert not (code.matrix @ word.ravel() % 2).any()
    assert partial > 10


@pytest.mark.parametrize("rule", ["oms", "amin"])
def test_the_lanes_never_change_a_result(rule):
    wide, narrow = (make_core("qc-dec-layered", code="wimax-576-1/2", rule=rule, lanes=each) for each in (None, 5))
    assert narrow.is_narrow
    assert narrow.model() == wide.model()


def test_the_program_is_as_long_as_the_base_matrix():
    sizes = [a << j for a in (2, 3, 5, 7, 9, 11, 13, 15) for j in range(8) if a << j <= 384]
    core = make_core("qc-dec-layered", code=[f"nr-bg1-z{z}" for z in sizes], lanes=24, lanes_in=8, lanes_out=8)
    tables = core.narrow_plan.tables
    assert (len(sizes), tables["program"].depth, tables["shifts"].depth) == (51, 316, 8 * 316)
    wimax = make_core("qc-dec-layered", code="wimax", lanes=24).narrow_plan
    assert wimax.tables["shifts"].depth < sum(len(code.circulants) for code in load_code("wimax").modes) / 10


def test_a_mode_that_follows_no_rule_keeps_its_own_shifts():
    stored = stored_shifts([[9, 4], [3, 4], [1, 2]], [12, 6, 3], 4, shares=True)
    assert (stored.entries, stored.addresses, stored.quotient_bits) == ((9, 4, 1, 2), (0, 0, 2), 1)


def test_more_lanes_never_make_an_encoder_slower():
    rates = [make_core("qc-enc", code="ccsds-c2", lanes=lanes).info_bits_per_cycle for lanes in (1, 12, 16, 64)]
    assert rates == sorted(rates)


PROGRAMMABLE = {"programmable": True, "max_z": 7, "max_columns": 6, "max_rows": 3, "max_circulants": 15, "lanes": 4}


def with_next_code(monkeypatch, core, other):
    monkeypatch.setattr(type(core), "reprogrammed", lambda *_: other)
    return {each.name: each.problem for each in verify(core, simulator="icarus", bits=1).scenarios}


@pytest.mark.filterwarnings("ignore:qc-dec-layered cannot decode")
def test_a_programmable_decoder_takes_a_code_of_another_shape(monkeypatch):
    core = make_core("qc-dec-layered", preset="small", target="fpga", **PROGRAMMABLE)
    problems = with_next_code(monkeypatch, core, replace(core, code=UNEVEN_ROWS))
    assert problems["programmed with another code"] is None


def test_tables_for_other_hardware_are_refused(monkeypatch):
    core = make_core("qc-dec-layered", preset="small", target="fpga", **PROGRAMMABLE)
    other = replace(core, depth=5)
    assert other.control_address_bits == core.control_address_bits
    assert "refused" in with_next_code(monkeypatch, core, other)["programmed with another code"]


WRITING_BENCH = """module bench;
reg clk = 0, rst = 1, valid = 0; reg [31:0] address, word; wire answered; wire [1:0] response;
always #1 clk = !clk;
qc_dec_layered core (.clk(clk), .rst(rst), .s_axis_tvalid(1'b0), .m_axis_tready(1'b0), .s_axil_arvalid(1'b0),
    .s_axil_awaddr(address), .s_axil_wdata(word), .s_axil_wstrb(4'hf), .s_axil_awvalid(valid), .s_axil_wvalid(valid),
    .s_axil_bvalid(answered), .s_axil_bresp(response), .s_axil_bready(1'b1));
task write(input [31:0] to, input [31:0] value); begin
    address = to; word = value; valid = 1; wait (answered); @(negedge clk) valid = 0; $write("%%0d", response);
    @(negedge clk);
end endtask
initial begin #4 rst = 0; %s $finish; end
endmodule"""


def test_a_wrong_key_also_guards_tables_that_were_left_open(tmp_path):
    core = make_core("qc-dec-layered", preset="small", target="fpga", **PROGRAMMABLE)
    key, row, *_, close = core.program.items()
    writes = [key, row, (0, key[1] ^ 1), row, close, key, row, close, row]
    bench = WRITING_BENCH % " ".join(f"write({address}, 32'd{word});" for address, word in writes)
    (tmp_path / "all.v").write_text(core.design.single_file + bench)
    done = subprocess.run("iverilog all.v && vvp a.out", shell=True, cwd=tmp_path, capture_output=True, check=True)
    assert done.stdout.startswith(b"002220002")


def test_only_the_first_tables_depend_on_the_code(tmp_path):
    first, second = (
        make_core("qc-dec-layered", code=code, **PROGRAMMABLE) for code in ("array-rc-7-3-5", "array-3-2-3")
    )
    differing = {a.name for a, b in zip(first.design.modules, second.design.modules, strict=True) if a.text != b.text}
    assert differing == {f"qc_dec_layered_{name}" for name in ("own_tables", "walker", "table_port")}
    lines = (tmp_path / generate(second, tmp_path).program).read_text().splitlines()
    assert [tuple(int(word, 16) for word in line.split()) for line in lines] == list(second.program.items())


@pytest.mark.parametrize(
    ("core", "options", "words"),
    [
        ("qc-dec-layered", {"max_z": 100}, "--programmable too"),
        ("qc-dec-layered", {"programmable": True, "max_z": 50}, "give 96 or more"),
        ("qc-dec-layered", {"programmable": True, "max_circulants": 50}, "give 76 or more"),
        ("qc-dec-layered", {"programmable": True, "code": "wimax"}, "at most 16 codes"),
        ("qc-dec-layered", {"programmable": True, "code": SUMS}, "several circulants"),
        ("qc-dec-layered", {"programmable": True, "shorten": 4}, "never changes"),
        ("qc-dec-layered", {"programmable": True, "code": "joint-9216"}, "leave out --programmable"),
        ("qc-dec-layered", {"rule": "amin", "llr_bits": 3}, "4 or more"),
        ("qc-enc", {"deep": True, "lanes": 4}, "full width"),
        ("qc-enc", {"code": ["array-5-3-5", "array-7-3-5"], "lanes": 2}, "give one --code"),
    ],
)
def test_refusals(core, options, words):
    with pytest.raises(InputError, match=words):
        make_core(core, **options).design  # noqa: B018
