"""Equal to the model is not enough: a decoder must decode, or say that it cannot."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest

import ldpcgen
from ldpcgen.hdl.catalog import CATALOG
from ldpcgen.hdl.options import configure, options_of
from ldpcgen.hdl.pncc.flooding.core import PnccDecV6
from ldpcgen.hdl.qc.arithmetic import log_domain
from ldpcgen.hdl.qc.arithmetic.check_rules import NormalisedMinSumCheck
from ldpcgen.hdl.qc.layered.core import QcDecLayered
from ldpcgen.models.channel.noise import Quantiser
from ldpcgen.models.check_rules import MinSum

DECODERS = [name for name, kind in CATALOG.items() if issubclass(kind, ldpcgen.Decoder)]


def widths(name):
    low, high = next(each.limits for each in options_of(CATALOG[name]) if each.name == "llr_bits")
    needs_four_bits = name in ("qc-dec-sum-product", "joint-dec", "nr-dec", "nr-rx", "dvb-rx")  # for its rule's table
    return range(low + needs_four_bits, high + 1)


@pytest.mark.parametrize("name", DECODERS)
def test_defaults_decode_at_every_width(name):
    assert [configure(CATALOG[name], llr_bits=bits).warnings for bits in widths(name)] == [[]] * len(widths(name))


@pytest.mark.parametrize(
    ("name", "code"),
    [
        *(("qc-dec-layered", code) for code in ("wifi", "nr-bg2-z52", "nr-bg1-z24", "nr-bg1-z8-rows4")),
        ("qc-dec-layered", ("nr-bg2-z16", "nr-bg2-z16-rows12")),
        *((name, "pncc-384-32-5/6") for name in ("pncc-dec-layered", "pncc-dec-v6")),
    ],
)
def test_defaults_decode_at_every_rate(name, code):
    assert not any(configure(CATALOG[name], code=code, llr_bits=bits).warnings for bits in widths(name))


@pytest.mark.parametrize(("rule", "widths"), [("nms", range(3, 9)), ("amin", range(4, 9))])
def test_the_other_rules_decode_at_every_width_and_rate(rule, widths):
    for code in ("nr-bg2-z52", "wifi-648-5/6"):
        cores = (configure(CATALOG["qc-dec-layered"], code=code, rule=rule, llr_bits=bits) for bits in widths)
        assert [core.warnings for core in cores] == [[]] * len(widths)


@pytest.mark.parametrize("code", ["nr-bg2-z52", "wimax-576-1/2"])
def test_the_table_of_amin_is_built_for_the_step_that_is_stated(code):
    for bits in range(4, 9):
        core = ldpcgen.make_core("qc-dec-layered", code=code, rule="amin", llr_bits=bits)
        assert core.model().rule.step == core.llr_step
    assert "amin's table" in replace(core, input_step=0.02).warnings[0]


def test_a_checkpoint_knows_a_users_rule_by_its_answers(tmp_path):
    def run(sixteenths):
        class Own(QcDecLayered):
            check_rule = property(lambda _: NormalisedMinSumCheck(6, 0, sixteenths))

        return ldpcgen.ber(Own(code="wimax-576-1/2"), ebn0=2, max_bits=1, checkpoint=tmp_path / "run.json")

    assert run(12).points == run(12).points
    with pytest.raises(ldpcgen.InputError, match="check rule"):
        run(13)


@pytest.mark.filterwarnings("ignore:100% of the LLRs saturate")
@pytest.mark.parametrize(("rule", "collapses"), [("oms", True), ("nms", False), ("amin", False)])
def test_input_that_is_all_at_full_scale(rule, collapses):
    decoder = ldpcgen.make_core("qc-dec-layered", code="nr-bg2-z52", rule=rule, early_stop=False, iterations=20)
    wrong = np.random.default_rng(0).random((100, decoder.codes[0].sent_bits)) < 0.05
    assert ldpcgen.decode_llrs(decoder, 1000 * (1 - 2.0 * wrong)).bits.any() == collapses


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("tdmp-dec --preset paper", "without noise. Its totals saturate"),
        ("qc-dec-sum-product --llr-bits 3", "decodes with --llr-bits 5"),
        ("pncc-dec-layered --offset 3", "the default --offset"),
        ("qc-dec-layered --code nr-bg2-z52 --input-step 0.05", "decodes with --total-bits 11"),
        ("qc-dec-layered --code nr-bg2-z52 --llr-bits 4 --input-step 0.875", "the default --input-step"),
    ],
)
def test_a_choice_that_cannot_decode_is_named(cli, command, words):
    outcome = cli(f"ber {command} --ebn0 3 --max-bits 1 --json")
    assert outcome.err.count("Warning") == 1
    assert words in outcome.err and words in outcome.json["warnings"][0]


def test_build_does_not_pass_it(cli):
    outcome = cli(
        "build pncc-dec-layered --preset small --processors 1 --input-step 9 --flows none --max-bits 1 -o out"
    )
    assert outcome.status == 1
    assert "cannot decode" in outcome.err and "Passed" not in outcome.out
    assert "cannot decode" in Path("out/datasheet.html").read_text()


def test_each_mode_has_the_step_that_it_has_alone(cli):
    codes = ["nr-bg2-z4", "nr-bg2-z4-rows12"]
    described = cli(f"generate qc-dec-layered --code {' --code '.join(codes)} --json -o out").json
    assert described["llr_step"] == 0.5
    for mode, code in enumerate(codes):
        alone = ldpcgen.make_core("qc-dec-layered", code=code)
        sizes = {
            "code": code,
            "n": alone.code.sent_bits,
            "k": 40,
            "cycles_per_iteration": alone.cycles_per_iteration[0],
        }
        assert described["mode_details"][str(mode)] == sizes | {"input_step": alone.quantiser.step}
        runs = [
            ldpcgen.ber(alone, ebn0=2, max_bits=1e4),
            ldpcgen.ber(alone, code=codes, mode=mode, ebn0=2, max_bits=1e4),
        ]
        assert runs[0].points[0].bit_errors == runs[1].points[0].bit_errors > 0
    assert "wifi-1944-5/6 (mode 3)" in cli("ber qc-dec-layered --code wifi --mode 3 --ebn0 3 --max-bits 1").out
    cli("ber qc-dec-layered --code wifi --mode 12").refused("--mode", "0 to 11")


class Silent(MinSum):
    def __call__(self, incoming):
        return np.zeros_like(incoming)


class Deaf(Quantiser):
    def __call__(self, samples):
        return np.zeros(samples.shape, np.int8)


def with_own(part, model):
    if part == "rule":
        return replace(model, rule=Silent(model.rule.limit))
    if part == "schedule":
        decode = {"decode": lambda self, values: type(model).decode(self, 0 * values)}
        return type("Lazy", (type(model),), decode)(model.code, **{k: v for k, v in vars(model).items() if k != "code"})
    return model


@pytest.mark.filterwarnings("ignore::ldpcgen.LdpcgenWarning")
@pytest.mark.parametrize("part", ["rule", "schedule", "quantiser"])
@pytest.mark.parametrize("stock", [PnccDecV6, QcDecLayered])
def test_a_subclass_gets_its_own_error_rate(stock, part):
    @dataclass(frozen=True, kw_only=True)
    class Own(stock):
        @property
        def link(self):
            link = super().link
            quantiser = Deaf(4, 1) if part == "quantiser" else link.quantiser
            return replace(link, decoder=with_own(part, link.decoder), quantiser=quantiser)

    report = ldpcgen.ber(configure(Own, "small"), ebn0=6, max_bits=1e4)
    assert report.engine == ("native" if part == "quantiser" else "numpy")  # the kernel decodes what NumPy quantised
    assert report.points[0].ber > 0.01


def test_the_tables_against_values_worked_out_apart():
    """-ln tanh(x / 2) is 0.4538 at x = 1.5, 0.0997 at 3, 2.0846 at 0.25, and 0.7719 at 1."""
    for inward, outward in (
        (log_domain.TO_LOG, log_domain.FROM_LOG),
        (log_domain.RULE.inward, log_domain.RULE.outward),
    ):
        assert (inward[0], inward[4], inward[8], inward[15]) == (15, 7, 2, 0)
        assert (outward[0], outward[4], outward[16], outward[63]) == (13, 6, 2, 0)
        assert list(outward) == sorted(outward, reverse=True)
    overlap = ldpcgen.make_core("qc-dec-overlap", preset="small")
    assert overlap.plan.three_quarters == overlap.model().rule.outward == (0, 1, 2, 2, 3, 4, 5, 5)
    assert (log_domain.RULE.inward, log_domain.RULE.outward) == (log_domain.TO_LOG, log_domain.FROM_LOG)


def test_hardware_that_is_too_large_or_too_slow(cli):
    columns = np.random.default_rng(0).integers(0, 1500, (1500, 3)) // 3 * 3 + np.arange(3)
    code = ldpcgen.BlockCode.from_ones(
        np.repeat(np.arange(1500), 4), np.c_[columns, 1500 + np.arange(1500)].ravel(), (1500, 3000)
    )
    with pytest.warns(ldpcgen.LdpcgenWarning, match="one bit at a time.* 6,000 ones"):
        ldpcgen.make_core("qc-enc", code=code)
