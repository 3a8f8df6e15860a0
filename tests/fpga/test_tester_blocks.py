import math
import zlib

import numpy as np
import pytest
from scipy.stats import chi2

from ldpcgen.fpga.prototype.alias_noise import RANDOM_BITS, AliasTable
from ldpcgen.fpga.prototype.random_bits import bits_of, prbs31, seeded_states, tausworthe
from ldpcgen.hdl.blocks.xor_networks import crc_step
from ldpcgen.hdl.convert import convert
from ldpcgen.hdl.convert.wires import bits
from ldpcgen.models.channel.noise import Quantiser


def test_tausworthe_gives_the_gnu_scientific_librarys_check_value():
    states = np.array(
        [[69069**power % 2**32 for power in (1, 2, 3)]], np.uint32
    )  # its seed 1, and six words to warm up
    assert tausworthe(states, 10_007)[-1, 0] == 2733957125


def test_prbs31_obeys_its_polynomial():
    sequence = np.concatenate([np.ones(31, np.uint8), prbs31(500)])
    assert np.array_equal(sequence[31:], sequence[:-31] ^ sequence[3:-28])


def test_crc_equals_zlibs(evaluate):
    words = [np.random.default_rng(seed).bytes(5) for seed in range(20)]
    data = [int.from_bytes(word, "little") for word in words]
    updated = evaluate(convert(crc_step, "crc", bits(32), bits(40), bits(32)), state=[-1] * 20, data=data)["updated"]
    assert [each ^ 0xFFFFFFFF for each in updated] == list(map(zlib.crc32, words))


def gaussian_below(quantiser, sigma):
    edges = (np.arange(-quantiser.limit, quantiser.limit) + 0.5) * quantiser.step
    return np.array([math.erfc((1 - edge) / sigma / math.sqrt(2)) / 2 for edge in edges]), (1 - edges) / sigma


@pytest.mark.parametrize(("quantiser", "sigma"), [(Quantiser(4, 0.21), 0.35), (Quantiser(6, 0.16), 0.8)])
def test_the_noise_follows_the_gaussian_beyond_six_sigma(quantiser, sigma):
    """Exactly: for each index, a bisection finds where the drawn value changes."""
    table, cell = AliasTable.of(quantiser, sigma), 1 << RANDOM_BITS - quantiser.bits
    index = np.arange(1 << quantiser.bits)

    def drawn(uniform):
        return table.draw((uniform << quantiser.bits | index)[:, None] >> np.arange(RANDOM_BITS) & 1)

    low, high = np.zeros_like(index), np.full_like(index, cell - 1)
    first, last = drawn(low), drawn(high)
    while (high - low > 1).any():
        stays = drawn(middle := (low + high) // 2) == first
        low, high = np.where(stays, middle, low), np.where(stays, high, middle)
    shares = np.bincount(np.append(first, last) + quantiser.limit, np.append(high, cell - high)) / 2**RANDOM_BITS
    expected, sigmas = gaussian_below(quantiser, sigma)
    tested = sigmas < 6.5
    assert sigmas[tested].max() > 6.1
    assert np.allclose(np.cumsum(shares)[:-1][tested], expected[tested], rtol=0.02, atol=0)


def test_lanes_drawn_from_the_generators_are_gaussian_and_independent():
    quantiser, sigma, lanes = Quantiser(4, 0.3), 0.8, 24
    words = tausworthe(seeded_states(np.array([1, 2, 3], np.uint32), 30), 20_000)
    values = AliasTable.of(quantiser, sigma).draw(bits_of(words, lanes * RANDOM_BITS).reshape(-1, lanes, RANDOM_BITS))
    expected = np.diff([0, *gaussian_below(quantiser, sigma)[0], 1]) * values.size
    assert ((np.bincount(values.ravel() + 7) - expected) ** 2 / expected).sum() < chi2.ppf(0.999, 14)
    assert np.abs(np.corrcoef(np.hstack([values[1:], values[:-1]]).T) - np.eye(2 * lanes)).max() < 0.035
