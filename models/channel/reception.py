"""What a link's decoder gets, where NumPy draws the noise."""

import numpy as np

from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.channel.modem import AnyChannel, Channel, esn0_offset, through_channel
from ldpcgen.models.channel.noise import Quantiser, noise_sigma, transmit

MOST_LLR = 1e6  # certain, and still finite after any sum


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
    return quantiser(llrs) if quantiser else llrs.astype(np.float32)
