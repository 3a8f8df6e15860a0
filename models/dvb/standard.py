"""The BCH code and the interleaver that ETSI EN 302 307 gives each LDPC code."""

from functools import lru_cache

import numpy as np

from ldpcgen.models.arrays import Bits, Indices
from ldpcgen.models.codes.address_code import GROUP, AddressCode
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.codes.standards import dvb_entry, standard_table
from ldpcgen.models.dvb.bch import Bch
from ldpcgen.models.errors import InputError

MODULATIONS = {"bpsk": 1, "qpsk": 2, "8psk": 3, "16apsk": 4, "32apsk": 5, "64apsk": 6, "256apsk": 8}
FIELD_POLYNOMIALS = {64800: 0x1002D, 32400: 0x802D, 16200: 0x402B}  # by the frame's length
MOST_PLAIN_BITS = 2  # of a symbol whose frames are not interleaved


@lru_cache(maxsize=128)
def standard_name(code: BlockCode) -> str | None:
    """Whatever it is called, since it may have come from a file."""
    if not isinstance(code, AddressCode):
        return None
    for name in standard_table("dvb")["codes"]:
        lines = dvb_entry(name)["addresses"]
        has_size = f"-{code.n}-" in name and len(lines) * GROUP == code.k
        if has_size and tuple(tuple(sorted(line)) for line in lines) == code.addresses:
            return str(name)
    return None


@lru_cache(maxsize=128)
def bch_of(code: BlockCode) -> Bch:
    if (name := standard_name(code)) is None:
        hint = " An expanded DVB matrix needs --z 360." * (code.z == 1 and not isinstance(code, AddressCode))
        raise InputError(
            f"{code.name} is no code of DVB, so it has no BCH code; give one such as dvbs2-64800-1/2, or use qc-enc and"
            f" qc-dec-layered.{hint}"
        )
    entry = dvb_entry(name)
    return Bch(FIELD_POLYNOMIALS[code.n], entry["t"], entry["k_bch"], code.k - entry["n_bch"])


def is_bch_word(code: BlockCode, message: Bits) -> bool:
    """Of this LDPC code's message. All zeros say nothing."""
    if standard_name(code) is None or len(message) != code.k or not message.any():
        return False
    bch = bch_of(code)
    return np.array_equal(bch.encode(message[None, bch.zeros_before :][:, : bch.k])[0], message)


def column_order(code: BlockCode, symbol_bits: int) -> tuple[int, ...]:
    """The interleaver's column for each bit of a symbol. A pair that the standard lacks has the natural order."""
    if symbol_bits <= MOST_PLAIN_BITS:
        return (0,)
    listed = standard_table("dvb")["column_orders"].get(standard_name(code), [])
    return next((tuple(map(int, each)) for each in listed if len(each) == symbol_bits), tuple(range(symbol_bits)))


def interleaving(code: BlockCode, symbol_bits: int) -> Indices:
    """The codeword's bit for each that is sent. Only 128APSK has any from `code.n` on, which are zeros."""
    columns = np.array(column_order(code, symbol_bits))
    rows = -(-code.n // len(columns))
    by_symbol: Indices = np.arange(rows)[:, None] + columns * rows
    return by_symbol.ravel()
