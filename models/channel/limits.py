"""What BPSK can do without a code, and at best with one."""

from functools import cache

import numpy as np

from ldpcgen.models.arrays import Values
from ldpcgen.models.channel.noise import noise_sigma

WORKING_MARGIN = 1.8  # dB above the Shannon limit, where a default step is meant for


def uncoded_ber(ebn0: Values) -> Values:
    from scipy.special import ndtr

    errors: Values = ndtr(-np.sqrt(2 * 10 ** (ebn0 / 10)))
    return errors


@cache
def shannon_limit(rate: float) -> float:
    """The least Eb/N0, in dB, at which the capacity of BPSK reaches `rate`."""
    noise, weights = np.polynomial.hermite_e.hermegauss(101)

    def spare_capacity(ebn0: float) -> float:
        sigma = noise_sigma(ebn0, rate)
        loss = np.logaddexp(0, -2 * (1 + sigma * noise) / sigma**2) / np.log(2)
        return float(1 - np.average(loss, weights=weights) - rate)

    grid = np.arange(-1.6, 10, 0.02)
    return float(np.interp(0, [spare_capacity(ebn0) for ebn0 in grid], grid))


def amplitude_of_an_llr(rate: float) -> float:
    """σ² / 2 for BPSK, at the noise in which a code of this rate works."""
    return noise_sigma(shannon_limit(rate) + WORKING_MARGIN, rate) ** 2 / 2
