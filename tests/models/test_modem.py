"""Constellations, interleavers and demappers, against their formulas and the standards."""

import numpy as np
import pytest
from scipy.special import ndtr
from scipy.stats import chi2_contingency

from ldpcgen import Channel, InputError
from ldpcgen.models import native
from ldpcgen.models.channel.constellations import SYMBOL_BITS
from ldpcgen.models.channel.limits import shannon_limit
from ldpcgen.models.channel.modem_limits import equally_good, limit_of, uncoded_ber
from ldpcgen.models.channel.noise import Quantiser, noise_sigma
from ldpcgen.models.native import _kernel
from ldpcgen.models.native.arguments import channel_arguments


def all_labels(bits):
    return (np.arange(1 << bits)[:, None] >> np.arange(bits)[::-1] & 1).astype(np.uint8)


def qam_formula(bits, ebn0, tail):
    """K. Cho and D. Yoon, "On the General BER Expression of One- and Two-Dimensional Amplitude Modulations", 2002."""
    side, total = 1 << bits // 2, 0
    unit = 3 * bits * 10 ** (ebn0 / 10) / (side**2 - 1)
    for k in range(1, bits // 2 + 1):
        for i in range(side - (side >> k)):
            share = i * 2 ** (k - 1) / side
            total += (-1) ** int(share) * (2 ** (k - 1) - int(share + 0.5)) * 2 * tail((2 * i + 1) ** 2 * unit) / side
    return total / (bits // 2)


TAILS = {"none": lambda power: ndtr(-np.sqrt(power)), "rayleigh": lambda power: (1 - np.sqrt(power / (2 + power))) / 2}


@pytest.mark.parametrize("fading", TAILS)
@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "16qam", "64qam", "256qam", "1024qam"])
def test_the_uncoded_curve_equals_its_formula(modulation, fading):
    ebn0, bits = np.array([-2.0, 6, 13]), max(2, SYMBOL_BITS[modulation])
    assert uncoded_ber(Channel(modulation, fading), ebn0) == pytest.approx(qam_formula(bits, ebn0, TAILS[fading]), 1e-3)


def test_8psk_nears_its_formula():
    expected = 2 / 3 * ndtr(-np.sqrt(6 * 10**1.2) * np.sin(np.pi / 8))
    assert uncoded_ber(Channel("8psk"), np.array(12.0)) == pytest.approx(expected, 1e-3)


def kernel_lanes(channel, bits, quantiser, ebn0, path):
    """Bits are [bit, stream]."""
    arguments = channel_arguments(quantiser, noise_sigma(ebn0, 1), np.random.SeedSequence(1), channel, path)
    _kernel.draw(**arguments, bits=-bits.astype(np.int8), values=(lanes := np.empty(bits.shape, np.int8)))
    return lanes


@pytest.mark.parametrize("fading", TAILS)
@pytest.mark.parametrize("demapper", ["exact", "max-log"])
@pytest.mark.parametrize("modulation", SYMBOL_BITS)
def test_both_engines_draw_the_same_values(modulation, fading, demapper):
    channel, rng, quantiser = Channel(modulation, fading, demapper), np.random.default_rng(0), Quantiser(5, 0.6)
    size = channel.bits_per_symbol
    bits, ebn0 = rng.integers(0, 2, (1000 * size, 64), np.uint8), 1.0 + size / 2
    lanes, *others = (kernel_lanes(channel, bits, quantiser, ebn0, path) for path in native.paths())
    assert all(np.array_equal(lanes, each) for each in others)
    llrs = channel.llrs(bits.T, ebn0 + 10 * np.log10(size), rng).T
    for place in range(size):
        signed = [(each * (1 - 2 * bits.astype(int)))[place::size].ravel() + 15 for each in (lanes, quantiser(llrs))]
        counts = np.array([np.bincount(each, minlength=31) for each in signed])
        assert chi2_contingency(counts[:, counts.min(axis=0) > 5]).pvalue > 1e-5
    if demapper == "max-log":
        assert np.mean((llrs < 0) != bits) == pytest.approx(uncoded_ber(channel, np.array(ebn0)), rel=0.06)
    else:  # a true log-likelihood ratio knows how often it is wrong
        assert np.mean((llrs < 0) != bits) == pytest.approx(np.mean(1 / (1 + np.exp(np.minimum(abs(llrs), 99)))), 0.06)


def test_the_kernels_noise_has_gaussian_tails():
    quantiser, bits = Quantiser(8, 0.25), np.zeros((400_000, 64), np.uint8)
    lanes = kernel_lanes(Channel("qpsk"), bits, quantiser, 0.0, None)
    for edge in (-10, -20, -30, -38):  # the ratio has a mean of 4 and a variance of 8, so the last is 4.8 sigma
        expected = bits.size * ndtr(((edge + 0.5) * 0.25 - 4) / np.sqrt(8))
        assert abs((lanes <= edge).sum() - expected) < 4 * np.sqrt(expected)
    assert abs(np.corrcoef(lanes[::2, :4].ravel(), lanes[1::2, :4].ravel())[0, 1]) < 0.005


def test_the_labels_of_5g_and_wifi():
    bits = all_labels(8)
    s = 1 - 2 * bits.astype(int).T
    axes = [s[at] * (8 - s[at + 2] * (4 - s[at + 4] * (2 - s[at + 6]))) for at in (0, 1)]  # TS 38.211, 5.1.6
    assert Channel("256qam", mapping="nr").symbols(bits)[:, 0] == pytest.approx((axes[0] + 1j * axes[1]) / np.sqrt(170))
    wifi = Channel("64qam", mapping="wifi").symbols(all_labels(6))[:, 0] * np.sqrt(42)
    assert wifi.real[::8] == pytest.approx([-7, -5, -1, -3, 7, 5, 1, 3])
    assert wifi.imag[:8] == pytest.approx(wifi.real[::8])


def test_the_rings_of_dvb():
    points = Channel("32apsk", rate=0.8).symbols(all_labels(5))[:, 0]
    radii, counts = np.unique(np.round(abs(points) / abs(points).min(), 6), return_counts=True)
    assert (radii.tolist(), counts.tolist(), np.mean(abs(points) ** 2)) == (
        [1, 2.72, 4.87],
        [4, 12, 16],
        pytest.approx(1),
    )
    assert len(np.unique(points.round(6))) == 32


def test_the_interleavers():
    assert Channel("16qam", mapping="nr").order(12).tolist() == [0, 3, 6, 9, 1, 4, 7, 10, 2, 5, 8, 11]
    assert Channel("8psk", mapping="dvb", rate=0.6).order(6).tolist() == [4, 2, 0, 5, 3, 1]
    assert Channel("64qam", mapping="wifi").order(648).tolist() == list(range(648))
    k = np.arange(576)
    m = 36 * (k % 16) + k // 16
    j = 3 * (m // 3) + (m + 576 - 16 * m // 576) % 3
    assert np.array_equal(Channel("64qam", mapping="wimax").order(576)[j], k)
    with pytest.raises(InputError, match="no whole number"):
        Channel("64qam").llrs(np.zeros((1, 7), np.uint8), 10, np.random.default_rng())


def test_the_limits():
    assert limit_of(Channel("qpsk"), 0.5) == pytest.approx(shannon_limit(0.5), abs=0.01)
    assert limit_of(Channel("bpsk", "rayleigh"), 0.5) == pytest.approx(1.83, abs=0.02)
    assert equally_good(2, 0.5, Channel(), Channel("qpsk")) == pytest.approx(2, abs=0.01)
    rng = np.random.default_rng(0)
    for channel in (Channel("64qam", "rayleigh"), Channel("16apsk")):
        bits = rng.integers(0, 2, (1, 600_000), np.uint8)
        llrs = channel.llrs(bits, limit_of(channel, 0.75) + 10 * np.log10(0.75 * channel.bits_per_symbol), rng)
        assert 1 - np.mean(np.logaddexp(0, -llrs * (1 - 2.0 * bits))) / np.log(2) == pytest.approx(0.75, abs=0.004)
