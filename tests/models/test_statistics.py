import numpy as np
import pytest

from ldpcgen.models.channel.statistics import ErrorCounts

FRAME_BITS, UNSEEN = 9216, 36


@pytest.mark.parametrize(
    ("frames", "fer", "mean_burst"),
    [(2000, 0.0005, 20), (2000, 0.003, 20), (2000, 0.05, 60), (50, 1.0, 400), (3, 1, 99)],
)
def test_intervals_cover_bursty_errors(frames, fer, mean_burst):
    rng, truth, covered, naive = np.random.default_rng(0), fer * mean_burst / FRAME_BITS, 0, 0
    for _ in range(1000):
        counts = ErrorCounts().plus((rng.random(frames) < fer) * rng.geometric(1 / mean_burst, frames))
        low, high = counts.ber_interval(FRAME_BITS, UNSEEN)
        covered += low <= truth <= high
        naive += abs(counts.bit_errors - truth * frames * FRAME_BITS) <= 1.96 * counts.bit_errors**0.5
    assert covered >= (930 if frames > 3 else 850)
    assert naive < 450  # counting bits as independent would fail here


def test_the_interval_narrows_with_many_events():
    low, high = ErrorCounts().plus(np.resize([10] + [0] * 99, 100_000)).ber_interval(1000, 10)
    assert 0.93e-4 < low < 1e-4 < high < 1.07e-4


def test_no_errors_give_an_upper_bound():
    low, high = ErrorCounts().plus(np.zeros(1000, int)).ber_interval(1000, 10)
    assert (low, high) == (0, pytest.approx(3.689 * 10 / 1e6, rel=1e-3))
