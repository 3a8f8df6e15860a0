"""Every path of the kernel against the NumPy models, and its noise against the Gaussian distribution."""

import math
import os
import shutil
import subprocess
import sys
import sysconfig
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chi2

from ldpcgen import code_design, load_code
from ldpcgen.models import native
from ldpcgen.models.block.decoders import FloodingBlockDecoder, LayeredBlockDecoder
from ldpcgen.models.channel.noise import Quantiser, noise_sigma
from ldpcgen.models.check_rules import FloatMaxQuartet, FloatMinSum, Levels, MinSum, SumProduct
from ldpcgen.models.codes.pncc_fixed import FixedCode
from ldpcgen.models.frames import Frame
from ldpcgen.models.native import _kernel
from ldpcgen.models.native.arguments import channel_arguments
from ldpcgen.models.native.noise import CELL_BITS, ESCAPE, noise_tables
from ldpcgen.models.native.pncc import decode_streams, run_streams
from ldpcgen.models.native.reals import block_totals, quantise, stream_decisions
from ldpcgen.models.pncc.encoder import encode_frame
from ldpcgen.models.pncc.flooding import FloodingDecoder, PresetFloodingDecoder
from ldpcgen.models.pncc.frames import known_tail
from ldpcgen.models.pncc.layered import LayeredDecoder

SOURCES = sorted((Path(__file__).parents[2] / "models/native").glob("*.c"))
seeds = st.integers(0, 2**32)


@st.composite
def tables(draw):
    count = draw(st.integers(1, 4))
    sides = (draw(st.sets(st.integers(1, most), min_size=count, max_size=count)) for most in (15, 31))
    return Levels(*(tuple(sorted(side)) for side in sides))


@st.composite
def decoders(draw):
    rate = draw(st.sampled_from(["1/2", "1/2", "2/3", "5/6"]))
    rho, llr_bits = draw(st.integers(1, 9)), draw(st.integers(3, 8))
    code = code_design("pncc", period=rho * draw(st.integers(4, 9)), rho=rho, seed=draw(st.integers(0, 99)), rate=rate)
    if rho > 1 and draw(st.booleans()):
        lanes = [tuple(draw(st.permutations(range(rho)))) for _ in code.delays]
        lanes[code.first_parity_edge] = tuple(range(rho))
        middles = draw(st.lists(st.integers(1, code.memory - 1), min_size=code.streams, max_size=code.streams))
        delays = [each for middle in middles for each in (0, middle, code.memory)]
        code = FixedCode.of(delays, tuple(lanes), rho, rows=1, name="random")
    quantiser = Quantiser(llr_bits, draw(st.floats(0.5, 3)) / 2 ** (llr_bits - 1))
    rule = MinSum(2 ** draw(st.integers(2, llr_bits - 1)) - 1, draw(st.integers(0, 2)), draw(st.integers(0, 1)))
    kind = draw(st.sampled_from([FloodingDecoder, LayeredDecoder, PresetFloodingDecoder]))
    if isinstance(code, FixedCode) or (kind is LayeredDecoder and draw(st.booleans())):
        *earlier, rule = draw(st.lists(tables(), min_size=1, max_size=4))
        rests = code.has_constant_delays and draw(st.booleans())
        return LayeredDecoder(code, draw(st.integers(1, 7)), rule, tuple(earlier), rests), quantiser
    if kind is PresetFloodingDecoder:
        rule = MinSum(quantiser.limit)
    return kind(code, draw(st.integers(1, 7)), rule), quantiser


@settings(max_examples=60)
@given(decoders(), st.integers(1, 50), st.floats(-3, 8), seeds)
def test_the_whole_chain_equals_the_models(case, groups, ebn0, seed):
    decoder, quantiser = case
    code = decoder.code
    arguments = {"segments": groups + code.tail_groups, "segment_groups": 1, "data_groups": groups, "record": True}
    batch, *others = (
        run_streams(decoder, quantiser, noise_sigma(ebn0, 0.5), np.random.SeedSequence(seed), path=path, **arguments)
        for path in native.paths()
    )
    for other in others:
        assert all(np.array_equal(mine, vars(other)[key]) for key, mine in vars(batch).items())
    info = batch.sent[..., : code.info_bits]
    assert np.array_equal(batch.errors, (batch.decided != info).sum(axis=2).T)
    for stream in (0, 37, 63):
        assert np.array_equal(batch.sent[stream], encode_frame(code, info[stream, :groups]))
        values = known_tail(code, Frame.of(batch.values[stream], marked_from=groups), quantiser.limit)
        assert np.array_equal(batch.decided[stream], decoder.decode(values))


@settings(max_examples=40)
@given(decoders(), st.integers(1, 60), st.booleans(), seeds)
def test_any_values_decode_as_in_the_models(case, groups, full_scale, seed):
    decoder, quantiser = case
    limit, rng = quantiser.limit, np.random.default_rng(seed)
    choices = [-limit, *[limit] * 9] if full_scale else range(-limit, limit + 1)
    values = rng.choice(choices, (native.STREAMS, groups, decoder.code.group_bits)).astype(np.int8)
    expected = [decoder.decode(stream) for stream in values[::21]]
    pieces = np.array_split(values, 3, axis=1)
    for path in native.paths():
        assert np.array_equal(np.hstack(list(decode_streams(decoder, pieces, 64, limit, path)))[::21], expected)
    alone = decode_streams(decoder, [piece[:1] for piece in pieces], 1, limit)
    assert np.array_equal(np.hstack(list(alone))[0], expected[0])


@pytest.mark.parametrize("rule", [SumProduct(), FloatMinSum(0.8, 0.2), FloatMaxQuartet()])
@pytest.mark.parametrize("layered", [False, True])
def test_floating_point_equals_numpy_within_rounding(rule, layered):
    rng, code = np.random.default_rng(0), load_code("nr-bg2-z9")
    block = (LayeredBlockDecoder if layered else FloodingBlockDecoder)(code, rule, 4)
    means = np.geomspace(0.3, 100, 20)[:, None]
    llrs = rng.normal(means, np.sqrt(2 * means), (20, code.n)) * (np.arange(code.n) >= 18)
    cascade = (LayeredDecoder if layered else FloodingDecoder)(load_code("pncc-56-7"), 3, rule)
    stream = rng.normal(2, 2, (200, 14)).astype(np.float32)
    totals = [block_totals(block, llrs, path) for path in native.paths()]
    assert all(np.array_equal(each, totals[0]) for each in totals)
    assert np.allclose(totals[0], block.decode(llrs).totals, rtol=1e-3, atol=5e-3)
    assert np.array_equal(stream_decisions(cascade, stream)[20:-40], cascade.decode(stream)[20:-40])


def test_the_quantiser_equals_numpys():
    quantiser, rng = Quantiser(6, 0.3), np.random.default_rng(0)
    llrs = np.concatenate([rng.normal(0, 6, 3000), 0.15 * np.arange(-70, 70), [np.inf, -np.inf, 1e30]])
    for path, typed in product(native.paths(), (llrs, llrs.astype(np.float32))):
        lanes, *counts = quantise(quantiser, typed, path)
        assert np.array_equal(lanes, quantiser(typed.astype(np.float64)))
        assert counts == [0, (abs(lanes) == 31).sum(), (lanes == 0).sum()]
        assert quantise(quantiser, np.append(typed, np.nan), path)[1] == 1


def test_the_data_is_random():
    decoder = FloodingDecoder(code_design("pncc", period=45, rho=9), 1, MinSum(7))
    arguments = {"segments": 1, "segment_groups": 2000, "record": True}
    bits = run_streams(decoder, Quantiser(4, 0.2), 1.0, np.random.SeedSequence(0), **arguments).sent[..., :9]
    for columns in (bits.reshape(native.STREAMS, -1), bits.reshape(-1, 9).T):
        signs = 1.0 - 2 * columns
        assert np.abs(signs.mean(axis=1)).max() < 0.04
        assert np.abs(np.corrcoef(signs) - np.eye(len(signs))).max() < 0.04


def below(quantiser, sigma):
    """The Gaussian probability of each value or less, for a transmitted +1."""
    edges = [(value + 0.5) * quantiser.step for value in range(-quantiser.limit, quantiser.limit)]
    return np.array([math.erfc((1 - edge) / sigma / math.sqrt(2)) / 2 for edge in edges])


@pytest.mark.parametrize(("quantiser", "sigma"), [(Quantiser(4, 0.21), 0.27), (Quantiser(8, 0.05), 0.8)])
def test_the_tables_follow_the_gaussian_beyond_eight_sigma(quantiser, sigma):
    tables, values = noise_tables(quantiser, sigma), np.arange(-quantiser.limit, quantiser.limit)
    whole = np.array([np.count_nonzero((tables.cells <= value) & (tables.cells != ESCAPE)) for value in values])
    implied = (whole + np.count_nonzero(tables.cells == ESCAPE) * (tables.thresholds / 2.0**64)) / 2**CELL_BITS
    expected = below(quantiser, sigma)
    assert expected[0] < 1e-17
    assert np.allclose(implied, expected, rtol=1e-9, atol=1e-20)


def test_drawn_values_follow_the_gaussian_beyond_five_sigma():
    quantiser, sigma, rounds = Quantiser(6, 0.1), 0.75, 50
    bits = np.tile(np.array([0, -1], np.int8), 2**20)
    values, counts = np.empty_like(bits), np.zeros(63, int)
    for seed in range(rounds):
        channel = channel_arguments(quantiser, sigma, np.random.SeedSequence(seed), None, None)
        _kernel.draw(**channel, bits=bits, values=values)
        counts += np.bincount(values * (1 + 2 * bits) + 31, minlength=63)
    expected = np.diff([0, *below(quantiser, sigma), 1]) * rounds * len(bits)
    assert 2 < expected[0] < 5  # the first bin lies beyond 5.4 sigma
    assert chi2.ppf(0.001, 62) < ((counts - expected) ** 2 / expected).sum() < chi2.ppf(0.999, 62)
    assert abs(np.corrcoef(values[:-2:2], values[2::2])[0, 1]) < 0.004


def test_buffers_of_the_wrong_size_are_refused():
    with pytest.raises(ValueError, match="do not fit"):
        _kernel.draw(
            state=bytes(32), limit=1, cells=bytes(4096), thresholds=bytes(16), bits=bytes(128), values=bytearray(64)
        )


@pytest.mark.full
def test_under_the_sanitizers(tmp_path):
    library = tmp_path / "_kernel.so"
    flags = [
        "-O1",
        "-g",
        "-shared",
        "-fPIC",
        "-fsanitize=address,undefined",
        "-fno-sanitize-recover=all",
        "-ffp-contract=off",
    ]
    warnings = ["-Wall", "-Wextra", "-Werror"]
    subprocess.run(["gcc", *flags, *warnings, "-I", sysconfig.get_path("include"), *SOURCES, "-o", library], check=True)
    runtime = subprocess.check_output(["gcc", "-print-file-name=libasan.so"], text=True).strip()
    program = f"""
import importlib.util, sys, pytest
from ldpcgen.models import native
spec = importlib.util.spec_from_file_location("ldpcgen.models.native._kernel", {str(library)!r})
sys.modules[spec.name] = native._kernel = importlib.util.module_from_spec(spec)
sys.exit(pytest.main([{__file__!r}, {str(Path(__file__).with_name("test_block_decoders.py"))!r}, "-q", "-s"]))
"""
    env = os.environ | {"LD_PRELOAD": runtime, "ASAN_OPTIONS": "detect_leaks=0"}
    assert subprocess.run([sys.executable, "-c", program], env=env, check=False).returncode == 0


@pytest.mark.full
@pytest.mark.skipif(not shutil.which("aarch64-linux-gnu-gcc"), reason="needs the package gcc-aarch64-linux-gnu")
def test_the_portable_path_compiles_to_arm_vectors():
    sources = [source for source in SOURCES if source.name != "module.c"]
    command = ["aarch64-linux-gnu-gcc", "-O3", "-Wall", "-Wextra", "-Werror", "-S", "-o", "-"]
    assembly = "".join(subprocess.check_output([*command, source], text=True) for source in sources)
    assert "smin\tv" in assembly or "cmgt\tv" in assembly
