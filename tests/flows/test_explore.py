import json
import shlex
import time
from dataclasses import replace
from pathlib import Path

import pytest

import ldpcgen
from ldpcgen.flows.ber import simulation
from ldpcgen.flows.explore import search
from ldpcgen.flows.explore.requirement import Requirement
from ldpcgen.flows.explore.results import Figures, pareto_front
from ldpcgen.flows.explore.space import candidates
from ldpcgen.flows.tools.running import run_tool
from ldpcgen.models.channel.modem import Channel

EASY = {"ebn0": 5, "ber": 1e-3, "code": "pncc-56-7"}


@pytest.fixture
def no_synthesis(monkeypatch):
    """A stand-in whose figures follow from the core: 100 MHz, and cells that are its storage and fill half a layout."""

    def figures_of(core, *_):
        speed = {"throughput_mbps": 100 * core.info_bits_per_cycle, "latency_us": core.latency_cycles / 100}
        costs = {"area_mm2": core.storage_bits / 1e4, "energy_pj_per_bit": 100 / core.llr_bits}
        costs["estimated_core_area_mm2"] = 2 * costs["area_mm2"]
        return Figures(stage="synthesis", fmax_mhz=100, info_bits_per_cycle=1, tools={}, **speed, **costs)

    monkeypatch.setattr(search, "figures_of", figures_of)


def test_a_row_is_proven_and_its_command_makes_it(cli, monkeypatch):
    ldpcgen.code_export("pncc-56-7", "my code.json")
    command = (
        "explore --ebn0 6 --ber 1e-3 --designs 1 --json -o found.json --plot front.svg --code",
        Path("my code.json"),
    )
    report = cli(*command).json
    (row,) = report["designs"]
    assert row["ber"] < row["ber_high"] <= 1e-3
    assert json.loads(Path("found.json").read_text()) == report
    assert row["core"] in Path("front.svg").read_text()

    built = cli(*map(Path, shlex.split(row["command"])[1:]), "--json --ebn0 6 --max-bits 3e6").json
    assert built["passed"]
    assert built["options"] == ldpcgen.make_core(row["core"], code="my code.json", **row["options"]).options
    assert (built["asic"]["area_mm2"], built["asic"]["throughput_mbps"]) == (row["area_mm2"], row["throughput_mbps"])
    assert built["ber"]["points"][0]["ber_low"] <= 1e-3

    monkeypatch.setattr(simulation, "run_batch", None)
    monkeypatch.setattr("ldpcgen.flows.explore.synthesis.measure_asic", None)
    assert cli(*command).json == report
    assert row["command"] in cli(command[0].replace("--json", ""), command[1]).out


def test_rows_are_the_front_of_those_measured(no_synthesis):
    report = ldpcgen.explore(**EASY, designs=4)
    costs = [each.costs for each in report.designs]
    assert report.complete
    assert len(costs) > 1
    assert len(costs) + len(report.dominated) == 4
    assert costs == sorted(costs)
    for beaten in report.dominated:
        assert any(all(a <= b for a, b in zip(each, beaten.costs, strict=True)) for each in costs)


def test_a_tool_that_fails_costs_one_design(no_synthesis, monkeypatch):
    working, told = search.figures_of, []

    def fails_on_v6(core, *rest):
        if core.name == "pncc-dec-v6" or not working:
            raise ldpcgen.ToolError("yosys failed")
        return working(core, *rest)

    monkeypatch.setattr(search, "figures_of", fails_on_v6)
    assert ldpcgen.explore(**EASY, designs=9, progress=told.append).designs
    assert any("yosys failed" in each for each in told)
    working = None
    with pytest.raises(ldpcgen.ToolError):
        ldpcgen.explore(**EASY)


def test_the_next_smallest_replaces_one_that_fails_its_proof(no_synthesis, monkeypatch):
    prove, tried, rank = search.ErrorRates.prove, [], search.ranked
    screened = []

    def fails_the_first(self, candidate):
        tried.append(candidate)
        return replace(prove(self, candidate), passed=candidate.arithmetic != tried[0].arithmetic)

    monkeypatch.setattr(search.ErrorRates, "prove", fails_the_first)
    monkeypatch.setattr(search, "ranked", lambda left, *rest: screened.append(left) or rank(left, *rest))
    assert ldpcgen.explore(ebn0=5, ber=1e-3, code="wimax-576-1/2", designs=1).designs
    first, second = tried
    others = [each for each in screened[0] if each.arithmetic != first.arithmetic]
    assert len(others) < len(screened[0]) - 1
    assert second.estimate.size <= 1.1 * min(each.estimate.size for each in others)


def test_the_front():
    assert pareto_front([(2, 2), (1, 3), (2, 3), (3, 1), (3, 2)], lambda each: each) == [(1, 3), (2, 2), (3, 1)]


def test_any_code_of_a_rate_and_a_least_throughput(no_synthesis):
    report = ldpcgen.explore(ebn0=5, ber=1e-3, rate="5/6", min_throughput=5000, designs=2)
    assert report.designs
    assert all(each.rate == 5 / 6 and each.throughput_mbps >= 5000 for each in report.designs)


@pytest.mark.parametrize(
    ("options", "words"),
    [("--ebn0 0.5", "has BER"), ("--ebn0 5 --min-throughput 1e6", "700 Mb/s"), ("--ebn0 5 --max-latency 1e-3", "µs")],
)
def test_what_came_nearest(cli, no_synthesis, options, words):
    outcome = cli("explore --ber 1e-3 --code pncc-56-7", options)
    assert outcome.status == 1
    assert "Nothing meets the requirement.\nNearest: pncc-dec" in outcome.out
    assert words in outcome.out


def test_a_most_area_is_that_of_the_layout(cli, no_synthesis):
    areas = [each.estimated_core_area_mm2 for each in ldpcgen.explore(**EASY, designs=4).designs]
    limit = 0.99 * areas[-1]
    small = ldpcgen.explore(**EASY, designs=4, max_area=limit)
    assert small.designs
    assert all(each.estimated_core_area_mm2 <= limit for each in (*small.designs, *small.dominated))
    told = cli("explore --ebn0 5 --ber 1e-3 --code pncc-56-7 --max-area 1e-4").out
    assert "mm²" in told and "chose 1 of" in told


def test_most_luts(monkeypatch):
    def figures_of(core, *_):
        speed = {"fmax_mhz": None, "throughput_mbps": None, "latency_us": None, "info_bits_per_cycle": core.llr_bits}
        return Figures(stage="synthesis", luts=10**5 * core.llr_bits, brams=0, tools={}, **speed)

    monkeypatch.setattr(search, "figures_of", figures_of)
    found = (ldpcgen.explore(**EASY, device="xc7", designs=6, max_luts=most) for most in (None, 450_000))
    assert [{each.luts for each in report.designs} for report in found] == [{400_000, 500_000}, {400_000}]


def test_one_mode_of_a_core_with_several_is_judged(cli, no_synthesis):
    codes = "--code wifi-648-1/2 --code wifi-648-5/6"
    (row,) = cli(f"explore --ebn0 9 --modulation 16qam --ber 1e-3 --designs 1 --json {codes} --mode 1").json["designs"]
    assert (row["rate"], row["mode_code"]) == (5 / 6, "wifi-648-5/6")
    assert codes in row["command"]

    core = ldpcgen.make_core(row["core"], code=codes.split()[1::2], **row["options"])
    (point,) = ldpcgen.ber(core, mode=1, ebn0=9, modulation="16qam", max_bits=row["bits"], frame_errors=10**6).points
    assert point.ber_low <= row["ber"] <= point.ber_high


def test_the_receiver_of_dvb_is_a_candidate_for_its_codes():
    requirement = Requirement(5, 1e-6, None, None, None, "fpga", "ecp5-85k", channel=Channel("8psk"))
    found = candidates(requirement, ldpcgen.load_code("dvbs2-16200-8/9"))
    chains = [each for each in found if each.core.name == "dvb-rx"]
    assert {each.core.modulation for each in chains} == {"8psk"}
    assert all(each.with_count(9).estimate.throughput_mbps > 0 for each in found)
    assert {each.core.name for each in found} == {"dvb-rx", "qc-dec-layered"}


def test_the_time_limit_stops_simulation_and_tools(monkeypatch, tmp_path):
    assert not ldpcgen.explore(ebn0=6, ber=1e-15, code="pncc-56-7", time_limit=1).complete
    started = []

    def endless(*_):
        started.append(True)
        monkeypatch.setattr(time, "monotonic", lambda now=time.monotonic: now() + 1e6)
        run_tool("sleep", ["sleep", "100000"], tmp_path)

    monkeypatch.setattr(search, "figures_of", endless)
    report = ldpcgen.explore(**EASY, time_limit=1e5)
    assert (bool(started), report.complete, report.designs) == (True, False, ())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--ebn0 0.1 --ber 1e-6 --rate 1/2", "Shannon limit"),
        ("--ebn0 2 --ber 1e-6 --code wimax-576-5/6", "Shannon limit"),
        ("--ebn0 -1.2 --ber 1e-6", "Shannon limit"),
        ("--ebn0 nan --ber 1e-6", "--ebn0"),
        ("--ebn0 3 --ber 0", "--ber"),
        ("--ebn0 3 --ber 1e-6 --rate half", "--rate"),
        ("--ebn0 3 --ber 1e-6 --rate 0.43", "--code"),
        ("--ebn0 3 --ber 1e-6 --rate 3/4 --code cc-128", "not both"),
        ("--ebn0 3 --ber 1e-6 --target asic --device xc7", "--target fpga"),
        ("--ebn0 3 --ber 1e-6 --device xc7 --min-throughput 5", "no clock"),
        ("--ebn0 3 --ber 1e-6 --time-limit -1", "--time-limit"),
        ("--ebn0 3 --ber 1e-6 --plot front.doc", ".png"),
        ("--ebn0 3 --ber 1e-6 --code a.json -o a.json", "one file"),
        ("--ebn0 3 --ber 1e-6 --code wifi", "wifi-1944-1/2"),
        ("--ebn0 3 --ber 1e-6 --code wifi --mode 12", "--mode"),
        ("--ebn0 3 --ber 1e-6 --mode 1", "--mode"),
        ("--ebn0 3 --ber 1e-6 --max-area 0", "--max-area"),
        ("--ebn0 3 --ber 1e-6 --max-area 1 --target fpga", "--max-luts"),
        ("--ebn0 3 --ber 1e-6 --max-luts 1000", "--target fpga"),
        ("--ebn0 3", "--ber"),
    ],
)
def test_bad_input(cli, options, words):
    cli("explore", options).refused(words)
    assert not list(Path().iterdir())


@pytest.mark.full
def test_on_an_fpga():
    (row,) = ldpcgen.explore(**EASY, device="ice40-hx8k", designs=1, min_throughput=50).designs
    assert (row.stage, row.fits, row.area_mm2) == ("routed", True, None)
    assert "--target fpga" in row.command
