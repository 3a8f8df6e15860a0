"""What a modulation can do without a code, and at best with one whose decoder takes each bit's value by itself."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models.arrays import Values
from ldpcgen.models.channel.constellations import Constellation
from ldpcgen.models.channel.limits import shannon_limit
from ldpcgen.models.channel.modem import AnyChannel, Channel, esn0_offset

DIRECTIONS = 720
GRID_DB = np.arange(-50, 50, 0.05)
COMPUTED_DB = np.arange(-30, 46, 0.75)  # below, the information is in proportion to the power; above, it is all


@cache
def _borders(shape: Constellation) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Along rays from each point: the squared distance of each border, and by how many the wrong bits rise there."""
    angles = (np.arange(DIRECTIONS) + 0.5) * 2 * np.pi / DIRECTIONS
    sent = np.repeat(np.arange(len(shape.points)), DIRECTIONS)
    offsets, rays = shape.points - shape.points[sent, None], np.arange(len(sent))
    # At distance r a point's squared distance is r² + start − slope·r.
    start, slope = np.abs(offsets) ** 2, 2 * (offsets * np.resize(np.exp(-1j * angles), len(sent))[:, None]).real
    nearest, distances, rises = sent, [], []
    for _ in range(len(shape.points) - 1):
        gain = slope - slope[rays, nearest, None]
        crossing = np.where(gain > 1e-12, (start - start[rays, nearest, None]) / np.maximum(gain, 1e-12), np.inf)
        crosses = np.isfinite(crossing.min(axis=1))
        following = np.where(crosses, crossing.argmin(axis=1), nearest)
        distances.append(crossing.min(axis=1)[crosses] ** 2)
        rises.append((np.bitwise_count(following ^ sent).astype(np.int64) - np.bitwise_count(nearest ^ sent))[crosses])
        nearest = following
    return np.concatenate(distances), np.concatenate(rises)


def uncoded_ber(channel: Channel, ebn0: Values) -> Values:
    """Of deciding for the nearest point, by the polar form of J. Craig (1991)."""
    shape = channel.constellation
    distances, rises = _borders(shape)

    def beyond(esn0: float) -> Values:
        power = distances * 10 ** (esn0 / 10)
        chances: Values = 1 / (1 + power) if channel.fades else np.exp(-power)
        return chances

    errors = np.array([rises @ beyond(each + esn0_offset(channel, 1)) for each in np.ravel(ebn0)])
    return errors.reshape(np.shape(ebn0)) / (len(shape.points) * DIRECTIONS * shape.label_bits)


@cache
def _information(shape: Constellation, fades: bool) -> Values:
    """Of a coded bit, on average, at each Es/N0 of the grid."""
    from scipy.interpolate import PchipInterpolator

    nodes, weights = np.polynomial.hermite.hermgauss(10 if shape.is_planar else 40)
    noise = np.add.outer(nodes, 1j * nodes).ravel() if shape.is_planar else nodes
    weights = np.outer(weights, weights).ravel() if shape.is_planar else weights
    gaps, bits = np.subtract.outer(shape.points, shape.points), shape.bit_table
    agrees = (bits[:, None] == bits).astype(float)  # [sent, other, bit]

    def at(esn0: float) -> float:
        likely = np.exp(-(np.abs(10 ** (esn0 / 20) * gaps[:, None] + noise[:, None]) ** 2))  # [sent, noise, other]
        loss = np.log2(likely.sum(axis=2, keepdims=True) / (likely @ agrees)).mean(axis=(0, 2))
        return float(1 - np.average(loss, weights=weights))

    curve = PchipInterpolator(COMPUTED_DB, np.log([at(each) for each in COMPUTED_DB]))

    def steady(esn0: Values) -> Values:
        lacking = np.minimum(esn0 - COMPUTED_DB[0], 0)
        found: Values = np.exp(curve(np.clip(esn0, *COMPUTED_DB[[0, -1]]))) * 10 ** (lacking / 10)
        return found

    if not fades:
        return steady(GRID_DB)
    gains_db = np.arange(-60, 15, 0.5)
    powers = 10 ** (gains_db / 10)
    mean: Values = np.average(steady(GRID_DB[:, None] + gains_db), axis=1, weights=powers * np.exp(-powers))
    return mean


def _table(channel: Channel) -> Values:
    return _information(channel.constellation, channel.fades)


def limit_of(channel: AnyChannel | None, rate: float) -> float:
    """The least Eb/N0 at which the bit-interleaved capacity reaches `rate`. For a user's channel, that of BPSK."""
    if not isinstance(channel, Channel) or channel.is_plain:
        return shannon_limit(rate)
    return float(np.interp(rate, _table(channel), GRID_DB)) - esn0_offset(channel, rate)


def equally_good(ebn0: float, rate: float, given: Channel, wanted: Channel) -> float:
    """The Eb/N0 at which a bit of the `wanted` channel tells as much as one of the `given` does at `ebn0`."""
    if given.is_plain and wanted.is_plain:
        return ebn0
    information = min(0.9999, np.interp(ebn0 + esn0_offset(given, rate), GRID_DB, _table(given)))
    return float(np.interp(information, _table(wanted), GRID_DB)) - esn0_offset(wanted, rate)
