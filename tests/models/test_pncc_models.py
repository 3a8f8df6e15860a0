import math

import numpy as np
import pytest

from ldpcgen import load_code, make_core
from ldpcgen.models.channel.limits import shannon_limit
from ldpcgen.models.channel.noise import Quantiser, noise_sigma, transmit
from ldpcgen.models.pncc.encoder import encode_chunks, encode_frame


def edges_of(code, time, check):
    """The definition, written out: (edge, group, place in the group)."""
    for edge in range(code.edges):
        lane = (check + code.shifts[edge][time % code.phases]) % code.rho
        yield edge, time - code.delays[edge][time % code.phases], edge // 3 * code.rho + lane


@pytest.mark.parametrize("name", ["pncc-56-7", "pncc-288-1", "pncc-192-16"])
def test_encoded_bits_meet_every_check(name):
    code = load_code(name)
    info = np.random.default_rng(0).integers(0, 2, (2 * code.phases + 3, code.info_bits), np.uint8)
    coded = encode_frame(code, info)
    assert np.array_equal(coded[:, : code.info_bits], np.pad(info, ((0, 2 * code.phases), (0, 0))))
    for time in range(len(coded)):
        for check in range(code.rho):
            assert not sum(coded[group, place] for _, group, place in edges_of(code, time, check) if group >= 0) % 2
    assert np.array_equal(np.concatenate(list(encode_chunks(code, np.array_split(info, 5)))), coded)


def test_v6_equals_its_arithmetic_written_out():
    core = make_core("pncc-dec-v6", code="pncc-56-7", processors=3)
    code, values = core.code, np.random.default_rng(1).integers(-7, 8, (30, 14))
    answers = np.zeros((*values.shape, 3), int)
    for _ in range(3):
        asked, answers = (values + answers.sum(axis=2))[..., None] - answers, np.zeros_like(answers)
        for time in range(len(values)):
            for check in range(code.rho):
                edges = [(group, place, edge % 3) for edge, group, place in edges_of(code, time, check)]
                heard = {edge: int(asked[edge]) if edge[0] >= 0 else 7 for edge in edges}
                for edge in (edge for edge in edges if edge[0] >= 0):
                    others = [value for other, value in heard.items() if other != edge]
                    sign = math.prod(-1 if value < 0 else 1 for value in others)
                    answers[edge] = sign * min(min(abs(value), 7) & ~1 for value in others)
    totals = values + answers.sum(axis=2)
    assert np.array_equal(core.model.decode(values), ((totals < 0) | (totals == 0) & (values < 0))[:, :7])


def test_decoding_in_pieces_changes_nothing():
    model = make_core("pncc-dec-v6", code="pncc-56-7", processors=3).model
    values = np.random.default_rng(2).integers(-7, 8, (1003, 14), np.int8)
    pieces = list(model.decode_chunks(np.array_split(values, 37)))
    assert len(pieces) > 3
    assert np.array_equal(np.concatenate(pieces), model.decode(values))


def test_one_wrong_bit_at_full_scale_is_corrected():
    core = make_core("pncc-dec-v6", code="pncc-192-16", processors=3)
    info = np.random.default_rng(3).integers(0, 2, (40, 16), np.uint8)
    lanes = np.where(encode_frame(core.code, info), -128, 127).astype(np.int8)
    lanes[20, 5] = ~lanes[20, 5]
    assert np.array_equal(np.concatenate([each.lanes for each in core.respond_in_pieces([lanes])]), info)


def test_the_channel_has_the_textbook_error_rate():
    rng = np.random.default_rng(4)
    bits = rng.integers(0, 2, 400_000, np.uint8)
    wrong = np.mean((transmit(bits, noise_sigma(3.0, 0.5), rng) < 0) != bits)
    assert wrong == pytest.approx(0.5 * math.erfc(math.sqrt(0.5 * 10**0.3)), rel=0.02)


def test_the_quantiser_rounds_and_saturates_symmetrically():
    assert Quantiser(4, 0.25)(np.array([0.1, 0.13, -0.9, 9, -np.inf])).tolist() == [0, 1, -4, 7, -7]


def test_the_shannon_limit_at_rate_one_half():
    assert shannon_limit(0.5) == pytest.approx(0.187, abs=0.002)
