"""What a link's decoder gets, where NumPy draws the noise."""

import numpy as np

from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.channel.modem import AnyChannel, Channel, esn0_offset, through_channel
from ldpcgen.models.channel.noise import Quantiser, noise_sigma, transmit
from ldpcgen.models.errors import warn

MOST_LLR = 1e6  # certain, and still finite after any sum
LEAST_VALUES, NEARLY_ALL = 1000, 0.9
MOST_WRONG_IF_TRUE = 2e-3  # of values that nearly all saturate: true ones so strong are almost never wrong


def kernel_draws(channel: AnyChannel | None, quantiser: Quantiser | None) -> bool:
    return type(quantiser) is Quantiser and (channel is None or type(channel) is Channel)


def receive(
    bits: Bits,
    channel: AnyChannel | None,
    quantiser: Quantiser | None,
    ebn0: float,
    rate: float,
    rng: np.random.Generator,
) -> Values:
    """Without a channel it is BPSK, whose samples are quantised as they are. Without a quantiser, floats."""
    if channel is None:
        sigma = noise_sigma(ebn0, rate)
        samples = transmit(bits, sigma, rng)
        return quantiser(samples) if quantiser else (2 / sigma**2 * samples).astype(np.float32)
    llrs = through_channel(channel, bits, ebn0 + esn0_offset(channel, rate), rng)
    llrs = np.clip(llrs.astype(np.float64), -MOST_LLR, MOST_LLR)
    if doubt := _doubt(bits, llrs, quantiser):
        warn(f"The values of {type(channel).__name__}.llrs {doubt}. Give true log-likelihood ratios, ln(P(0) / P(1)).")
    return quantiser(llrs) if quantiser else llrs.astype(np.float32)


def _doubt(bits: Bits, llrs: Values, quantiser: Quantiser | None) -> str | None:
    """Why these cannot be true log-likelihood ratios, whatever the noise."""
    known = llrs != 0
    if known.sum() < LEAST_VALUES:
        return None
    wrong, sizes = np.mean((llrs < 0) != bits, where=known), np.abs(llrs[known])
    if wrong > 0.6:
        return "are mostly positive for a 1"
    if quantiser and np.mean(sizes < quantiser.step / 2) > NEARLY_ALL and wrong < 0.3:
        return f"nearly all vanish: they round to 0 at this core's step of {quantiser.step:g}"
    if quantiser and np.mean(sizes > quantiser.step * quantiser.limit) > NEARLY_ALL and wrong > MOST_WRONG_IF_TRUE:
        return "nearly all saturate, and count as certain, though many are wrong"
    return None
