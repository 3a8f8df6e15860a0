"""5G's transport channel, beside other implementations' vectors and through noise."""

import binascii
import hashlib
import json

import numpy as np
import pytest

import ldpcgen
from benchmarks.nr_traffic import vector_case
from ldpcgen import InputError
from ldpcgen.models.nr.crc import CRC_16, CRC_24A, CRC_24B
from ldpcgen.models.nr.harq import SoftBuffer
from ldpcgen.models.nr.segmentation import Segmentation
from ldpcgen.models.nr.transmission import Transmission

SMALL = Segmentation(120, 0.5)
TWO_BLOCKS = Segmentation(3848, 0.2)


def digest(bits):
    return hashlib.sha256(np.packbits(bits).tobytes()).hexdigest()


def random_bits(count):
    return np.random.default_rng(count).integers(0, 2, count, np.uint8)


def test_other_implementations_vectors(reference):
    vectors = json.loads((reference / "nr/vectors.json").read_text())["vectors"]
    assert len(vectors) == 54
    for case in vectors:
        sent, data = vector_case(case)
        block = sent.segmentation
        ours = {
            "bg": block.base_graph,
            "C": block.blocks,
            "K_prime": block.block_bits,
            "Zc": block.z,
            "F": block.fillers,
            "N": block.buffer_bits,
            "Ncb": sent.buffer_bits,
            "k0": sent.start,
            "E": sent.block_lengths,
            "segments_sha256": digest(np.pad(block.split(data), ((0, 0), (0, block.fillers)))),
            "output_sha256": digest(sent.encode(data)),
        }
        assert ours == {name: case[name] for name in ours}, case["seed"]


def test_the_crcs_of_the_usual_check_string():
    bits = np.unpackbits(np.frombuffer(b"123456789", np.uint8))
    remainders = [np.packbits(crc.appended_to(bits)[72:]).tobytes().hex() for crc in (CRC_24A, CRC_24B, CRC_16)]
    assert remainders == ["cde703", "23ef52", f"{binascii.crc_hqx(b'123456789', 0):04x}"]


def test_a_wrong_bit_is_traced_to_its_code_block():
    data = random_bits(TWO_BLOCKS.info_bits)
    blocks = TWO_BLOCKS.split(data)
    right = TWO_BLOCKS.join(blocks, [True, True])
    assert (right.crc_holds, right.block_crcs_hold, right.bits.tolist()) == (True, (True, True), data.tolist())
    blocks[1, 7] ^= 1
    wrong = TWO_BLOCKS.join(blocks, [True, True])
    assert (wrong.crc_holds, wrong.block_crcs_hold) == (False, (True, False))


def test_repeated_bits_add_up():
    once = SMALL.buffer_bits - SMALL.fillers
    buffer = SoftBuffer(SMALL)
    buffer.add(Transmission(SMALL, coded_bits=3 * once, bits_per_symbol=1, rv=2), np.ones(3 * once))
    assert buffer.rows == 42
    assert buffer.llrs.tolist() == [[3] * once]


@pytest.mark.parametrize(("tbs_lbrm", "rows"), [(0, [6, 31]), (4800, [6, 10])])
def test_a_second_transmission_saves_the_block(tbs_lbrm, rows):
    rng, sigma, data = np.random.default_rng(1), 0.9, random_bits(TWO_BLOCKS.info_bits)
    buffer, outcomes = SoftBuffer(TWO_BLOCKS), []
    for rv in (0, 2):
        sent = Transmission(TWO_BLOCKS, coded_bits=5416, bits_per_symbol=4, layers=2, rv=rv, tbs_lbrm=tbs_lbrm)
        buffer.add(sent, 2 * (1 - 2.0 * sent.encode(data) + rng.normal(0, sigma, 5416)) / sigma**2)
        options = {"code": buffer.code, "shorten": TWO_BLOCKS.fillers, "rule": "amin", "iterations": 20}
        decoded = ldpcgen.decode_llrs("qc-dec-layered", buffer.llrs, **options)
        result = TWO_BLOCKS.join(decoded.bits, decoded.checks_hold)
        outcomes.append((buffer.rows, result.crc_holds))
    assert outcomes == [(rows[0], False), (rows[1], True)]
    assert (result.bits == data).all()


def test_parity_alone_does_not_pass_for_a_block_of_zeros():
    block = Segmentation(984, 0.6)
    sent, buffer = Transmission(block, coded_bits=1632, bits_per_symbol=2, rv=1), SoftBuffer(block)
    buffer.add(sent, 4 - 8.0 * sent.encode(random_bits(984)))
    decoded = ldpcgen.decode_llrs("qc-dec-layered", buffer.llrs, code=buffer.code, shorten=block.fillers)
    assert not decoded.bits.any()
    assert not block.join(decoded.bits, decoded.checks_hold).crc_holds
    assert block.join(decoded.bits, [True]).crc_holds


def test_narrow_integers_give_the_same_bits():
    data, options = random_bits(248), {"coded_bits": 600, "bits_per_symbol": 6, "rv": 2, "tbs_lbrm": 27656}
    narrow = {name: np.min_scalar_type(value).type(value) for name, value in options.items()}
    expected = Transmission(Segmentation(248, 0.5), **options).encode(data)
    assert (Transmission(Segmentation(np.uint8(248), 0.5), **narrow).encode(data) == expected).all()


def sending(block=SMALL, **changes):
    return Transmission(block, **{"coded_bits": 240, "bits_per_symbol": 2} | changes)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Segmentation(8, 0.5), "from 24"),
        (lambda: Segmentation(120.0, 0.5), "whole number"),
        (lambda: Segmentation(120, 616), "between 0 and 1"),
        (lambda: Segmentation(8425, 0.9), "5.2.2"),
        (lambda: sending(bits_per_symbol=3), "one of"),
        (lambda: sending(coded_bits=241), "multiple of 2"),
        (lambda: sending(TWO_BLOCKS, coded_bits=2), "from 4"),
        (lambda: sending(rv=4), "0 to 3"),
        (lambda: sending(TWO_BLOCKS, tbs_lbrm=3848 // 8), "in bits"),
        (lambda: sending().encode(np.zeros(15)), "shape"),
        (lambda: sending().encode(np.full(120, 2)), "other than 0 and 1"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(InputError, match=words):
        call()


@pytest.mark.parametrize(
    ("transmission", "llrs", "words"),
    [
        (sending(Segmentation(128, 0.5)), np.ones(240), "first one's size"),
        (sending(), np.ones(239), "240 in a row"),
        (sending(), np.r_[np.ones(239), np.nan], "finite"),
        (sending(), np.ones(240, complex), "as floats"),
        (sending(), np.ones(240, np.int8), "llr_step"),
    ],
)
def test_what_is_refused_leaves_the_buffer_alone(transmission, llrs, words):
    buffer = SoftBuffer(SMALL)
    with pytest.raises(InputError, match=words):
        buffer.add(transmission, llrs)
    with pytest.raises(InputError, match="empty"):
        buffer.llrs  # noqa: B018
    buffer.add(sending(), np.zeros(240))
    assert not buffer.llrs.any()
