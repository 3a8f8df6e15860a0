from dataclasses import replace

import numpy as np
import pytest

from ldpcgen import InputError, asic, ber, code_design, load_code, make_core, verify
from ldpcgen.models.channel.noise import noise_sigma, transmit
from ldpcgen.models.codes.pncc_cycles import girth
from ldpcgen.models.pncc.encoder import encode_frame

NAME = "pncc-dec-layered"


def tight(spacing, rho=3, **more):
    return code_design("pncc", period=rho * (2 * spacing + 2), rho=rho, spacing=spacing, **more)


def fixed(spacing, rho=4, **more):
    return code_design("fixed", rho=rho, spacing=spacing, draws=1, **more)


def varying():
    """Delays that change with the phase, two groups apart and two short of the period."""
    code = code_design("pncc", period=22, rho=2, spacing=3)
    delays = np.array(code.delays)
    delays[1, :2], delays[5, 4:6] = (2, 4), (6, 8)
    return replace(code, delays=tuple(map(tuple, delays.tolist())))


def late_start():
    """No information edge has delay 0, and the edges are not in the order of their delays."""
    code = code_design("pncc", period=24, rho=3)
    return replace(code, delays=tuple((delay,) * 8 for delay in (5, 1, 3, 0, 6, 2)))


@pytest.mark.parametrize(
    "options",
    [
        {"code": tight(3, rho=5, rotations=2)},
        {"code": tight(4), "target": "fpga", "processors": 2},
        {"code": tight(3), "storage": "latch", "framing": False},
        {"code": tight(1), "storage": "ring", "processors": 5},
        {"code": tight(2), "storage": "ring", "pack_messages": False, "message_bits": 4, "total_bits": 7},
        {"code": tight(2, rho=2, rate="3/4"), "llr_bits": 3, "processors": 2, "lanes_in": 3},
        {"code": tight(2), "processors": 1, "llr_bits": 8, "message_bits": 5, "offset": 2},
        {"code": code_design("pncc", period=40, rho=2), "target": "fpga", "processors": 2},
        {"code": varying()},
        {"code": varying(), "depth": 1, "processors": 2},
        {"code": late_start()},
        {"code": code_design("pncc", period=6, rho=1), "totals": "banks"},
        {"code": fixed(3), "preset": "dense", "processors": 4},
        {"code": fixed(3), "preset": "frugal", "processors": 4},
        {"code": fixed(4, rho=3, memory=17), "preset": "ecp5-fast"},
        {"code": fixed(1, rho=3, rate="2/3"), "totals": "banks", "tables": "1,3,5,9:1,3,6,11/3:4", "llr_bits": 5},
        {"code": tight(1), "rest": True, "framing": False},
    ],
)
def test_options(options, lint):
    core = make_core(NAME, **{"processors": 3} | options)
    report = verify(core, simulator="icarus", bits=30)
    assert {each.problem for each in report.scenarios} == {None}
    assert core.lanes_in or report.latency_cycles == core.latency_cycles
    assert not lint(core.design)


def test_the_depth_follows_the_code():
    cores = [make_core(NAME, code=code) for code in (None, "pncc-288-24", "pncc-288-1", varying())]
    plans = [(core.plan.totals, core.plan.depth) for core in cores]
    assert plans == [("queues", 3), ("queues", 3), ("banks", 1), ("banks", 2)]


def test_rams_are_listed(cli):
    memories = cli(f"generate {NAME} --preset ecp5 -o out --json").json["memories"]
    stored = sum(each["depth"] * each["width"] * each["instances"] for each in memories)
    assert 0.85 < stored / make_core(NAME, preset="ecp5").storage_bits < 1


def test_latches_survive_synthesis():
    report = asic(NAME, code=tight(2, rho=2), processors=2, storage="latch", liberty="bundled", energy=True)
    assert report.cells["sky130_fd_sc_hd__dlxtp_1"] == 5 * report.cells["sky130_fd_sc_hd__dlxtn_1"] == 5 * 2 * 13
    assert report.energy.bits_checked > 100


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"total_bits": 5}, "collapse"),
        ({"depth": 4}, "--spacing 4"),
        ({"code": "pncc-288-1", "totals": "queues"}, "--totals banks"),
        ({"storage": "latch", "target": "fpga"}, "latches"),
        ({"offset": 6}, "silence"),
        ({"tables": "2,4:2"}, "a value for each threshold"),
        ({"tables": "2:2/4,2:2,4"}, "Table 2 .* rising"),
        ({"tables": "2 4 6"}, "a colon"),
        ({"preset": "dense", "offset": 1}, "leave out"),
        ({"rest": True, "depth": 3}, "--depth 1"),
        ({"rest": True, "code": "pncc-288-1"}, "delays never change"),
    ],
)
def test_impossible_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        make_core(NAME, **options)


def test_rest_warns_of_its_floor_with_few_lanes():
    assert not make_core(NAME, preset="frugal").warnings
    with pytest.warns(UserWarning, match="error floor"):
        make_core(NAME, preset="frugal", code="pncc-192-16-fixed")


def test_tables_keep_their_scale_with_more_llr_bits():
    four, five = (
        ber(NAME, preset="dense", llr_bits=bits, ebn0=2.2, max_bits=1e7, frame_errors=10**6) for bits in (4, 5)
    )
    assert 0 < five.points[0].ber < 2 * four.points[0].ber


def test_the_model_equals_the_schedule_written_out():
    core = make_core(NAME, code=tight(2, rate="2/3"), processors=3)
    code, values = core.code, np.random.default_rng(0).integers(-7, 8, (25, 9))
    totals, answers = values.copy(), {}
    for _, time, check in np.ndindex(3, len(values), code.rho):
        heard = {}
        for edge in range(code.edges):
            lane = (check + code.shifts[edge][time % code.phases]) % code.rho
            bit = time - code.delays[edge][0], edge // 3 * code.rho + lane
            heard[bit] = totals[bit] - answers.get((time, check, bit), 0) if bit[0] >= 0 else 7
        for bit in (bit for bit in heard if bit[0] >= 0):
            others = np.array([value for other, value in heard.items() if other != bit])
            answers[time, check, bit] = (-1) ** (others < 0).sum() * (min(*abs(others), 7) & ~1)
            totals[bit] = heard[bit] + answers[time, check, bit]
    assert np.array_equal(core.model.decode(values), totals[:, :6] < 0)
    assert np.array_equal(np.concatenate(list(core.model.decode_chunks(np.array_split(values, 7)))), totals[:, :6] < 0)


@pytest.mark.parametrize("preset", ["dense", "frugal", "ecp5-fast"])
@pytest.mark.parametrize("ebn0", [2.5, 6, 40])
def test_the_presets_decode(preset, ebn0):
    assert ber(NAME, preset=preset, ebn0=ebn0, max_bits=2e7, jobs=1).points[0].ber < 3e-6


def test_processors_rest_on_a_good_channel_and_still_equal_the_model():
    options = {"code": fixed(1, rho=3), "preset": "frugal", "processors": 5, "liberty": "bundled", "energy": True}
    noisy, clean = (asic(NAME, stage="synthesis", ebn0=ebn0, **options).energy for ebn0 in (-3, 8))
    assert clean.bits_checked > 100
    assert clean.pj_per_bit < 0.7 * noisy.pj_per_bit


def test_early_processors_are_narrower():
    assert [each.total_bits for each in make_core(NAME, preset="dense").iterations] == [5, 6, 6, 6, 6, 6, 6]


def test_find_tables_mends_poor_ones(cli):
    core = f"{NAME} --code pncc-192-16-fixed --processors 3"
    found = cli(f"find-tables {core} --tables 1,2,3:2,4,6 --ebn0 3 --trial-bits 1e6 --sweeps 1 --json").json
    assert found["ber"] < 0.5 * found["ber_before"]
    again = cli(f"ber {core} --tables {found['tables']} --input-step {found['input_step']} --ebn0 3 --json").json
    assert again["points"][0]["ber"] == pytest.approx(found["ber"], rel=0.4)
    cli(f"find-tables {core} --ebn0 9 --trial-bits 1e5").refused("lower --ebn0")
    cli("find-tables pncc-dec-v6 --ebn0 2").refused(NAME)


@pytest.mark.parametrize(("processors", "ebn0"), [(7, 2.5), (7, 6), (7, 40), (64, 2.5), (64, 12)])
def test_totals_stay_sound(processors, ebn0):
    assert ber(NAME, processors=processors, ebn0=ebn0, max_bits=3e8 / processors**1.3, jobs=1).points[0].ber < 2e-6


@pytest.mark.parametrize(("llr_bits", "message_bits"), [(3, 2), (3, 4), (6, 3), (8, 4), (8, 8)])
def test_the_default_step_suits_the_widths(llr_bits, message_bits):
    assert ber(NAME, llr_bits=llr_bits, message_bits=message_bits, ebn0=4, max_bits=1e6).points[0].ber < 1e-3


@pytest.mark.parametrize("noise", [range(-7, 8), (-7, 7), (0,)])
def test_it_recovers_after_a_burst_of_pure_noise(noise):
    core, rng = make_core(NAME), np.random.default_rng(1)
    info = rng.integers(0, 2, (400, 64), np.uint8)
    values = core.quantiser(transmit(encode_frame(core.code, info), noise_sigma(3, 0.5), rng))
    values[100:200] = rng.choice(noise, (100, 128))
    wrong = core.model.decode(values)[:400] != info
    assert wrong[110:190].mean() > 0.4
    assert not wrong[:70].any()
    assert not wrong[230:].any()


@pytest.mark.parametrize("rate", ["2/3", "3/4", "5/6"])
def test_higher_rates(cli, tmp_path, rate):
    name, data = f"pncc-384-32-{rate}", bytes(range(256)) * 8
    assert (str(load_code(name).rate), girth(load_code(name))) == (rate, 8)
    (tmp_path / "data").write_bytes(data)
    cli(f"encode -o coded --code {name}", tmp_path / "data")
    assert cli(f"channel coded -o soft --ebn0 5 --code {name} --json").json["bit_errors"] > 100
    cli(f"decode soft --length {len(data)} --code {name} -o", tmp_path / "back")
    assert (tmp_path / "back").read_bytes() == data


@pytest.mark.full
@pytest.mark.parametrize(
    "options",
    [
        *({"preset": each} for each in ("dense", "frugal", "ecp5-fast", "low-energy", "ecp5")),
        {"code": "pncc-384-32-5/6"},
    ],
)
def test_other_design_points_in_verilator(options):
    assert verify(NAME, **options).passed
