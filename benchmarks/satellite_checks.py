"""The satellite cores beside other implementations' vectors."""

import hashlib
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import ldpcgen
from benchmarks import verilog
from benchmarks.nr_traffic import simulated
from benchmarks.page import table
from benchmarks.record import Record, Row
from benchmarks.reference_curves import reference_folder
from ldpcgen.hdl.core import Core
from ldpcgen.models.arrays import Bits
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.codes.standards import standard_table
from ldpcgen.models.dvb.standard import MODULATIONS, bch_of, interleaving
from ldpcgen.models.frames import Frame

LENGTHS = {"normal": 64800, "medium": 32400, "short": 16200}
STRONG = 20
NARROW = {"lanes": 32, "lanes_in": 8, "lanes_out": 8}
CORES = {
    "dvbs2x": ("dvb-tx", "dvb-rx"),
    "dvbt2": ("dvb-tx", "dvb-rx"),
    "ccsds-ar4ja": ("qc-enc", "qc-dec-layered"),
    "ccsds-tc": ("qc-enc", "qc-dec-layered"),
    "ccsds-c2-8160": ("qc-enc", "qc-dec-layered"),
}


@dataclass(frozen=True, eq=False)
class Vector:
    code: str
    message: Bits
    sha256: str
    """Of what is sent."""
    symbol_bits: int = 1

    def matches(self, sent: Bits) -> bool:
        return hashlib.sha256(np.packbits(sent).tobytes()).hexdigest() == self.sha256


def _seeded(seed: str, bits: int) -> Bits:
    return np.unpackbits(np.frombuffer(hashlib.shake_128(seed.encode()).digest(-(-bits // 8)), np.uint8), count=bits)


def _dvb_name(case: dict[str, Any]) -> str:
    """S2X sends some codes of S2 in its own ways."""
    frame, rate = case["code"].split("_")
    name = f"{case['standard'].replace('_', '')}-{LENGTHS[frame]}-{rate}"
    return name if name in standard_table("dvb")["codes"] else name.replace("dvbs2x", "dvbs2")


def vectors_in(folder: Path) -> Iterator[Vector]:
    def listed(name: str, key: str = "vectors") -> Any:
        return json.loads((folder / f"{name}.json").read_text())[key]

    messages = {}
    for case in listed("dvb/vectors"):
        messages[_dvb_name(case)] = _seeded(case["seed"], case["k_bch"])
        yield Vector(_dvb_name(case), messages[_dvb_name(case)], case["codeword_sha256"])
    for case in listed("dvb/vectors", "interleaver_vectors"):
        symbol_bits = sum(map(int, re.findall(r"\d+", case["modulation"]))).bit_length() - 1
        yield Vector(_dvb_name(case), messages[_dvb_name(case)], case["interleaved_sha256"], symbol_bits)
    for case in listed("ccsds/vectors_ar4ja"):
        yield Vector(
            f"ccsds-ar4ja-{case['code'].replace('_', '-')}", _seeded(case["seed"], case["k"]), case["sent_sha256"]
        )
    for case in listed("ccsds/vectors_c2_8160"):
        yield Vector("ccsds-c2-8160", _seeded(case["seed"], case["k"]), case["frame_sha256"])
    for case in listed("ccsds/vectors_tc"):
        message, word = bytes.fromhex(case["message_hex"]), bytes.fromhex(case["codeword_hex"])
        yield Vector(
            f"ccsds-tc-{case['n']}", np.unpackbits(np.frombuffer(message, np.uint8)), hashlib.sha256(word).hexdigest()
        )


def sent_by_model(vector: Vector) -> Bits:
    code = ldpcgen.load_code(vector.code)
    assert isinstance(code, BlockCode)
    if not vector.code.startswith("dvb"):
        return ldpcgen.encode_bits(code, vector.message)
    word = ldpcgen.encode_bits(code, bch_of(code).encode(vector.message[None])[0])
    return np.pad(word, (0, vector.symbol_bits))[interleaving(code, vector.symbol_bits)]


def _through(core: Core, vectors: list[Vector], inputs: list[Any]) -> list[Bits]:
    """All frames in one run of the Verilog."""
    modes, beat = [[code.name for code in core.modes].index(vector.code) for vector in vectors], core.beat_in
    frames = []
    for vector, mode, values in zip(vectors, modes, inputs, strict=True):
        lanes = beat.sizes[mode].in_beats(values[None], beat.lanes)
        user = mode | (beat.user_of(modulation=vector.symbol_bits) if core.interleaves else 0)
        frames.append(Frame(lanes, beat.users(len(lanes), user)))
    answers = zip(modes, simulated(core, frames), strict=True)
    return [core.beat_out.sizes[mode].from_beats(answer.lanes)[0] for mode, answer in answers]


def _row(code: str) -> Row:
    options: dict[str, Any] = {"code": code, "target": "fpga"}
    encoder = ldpcgen.make_core(CORES[code][0], **options)
    options |= NARROW if code == "ccsds-ar4ja" else {}
    decoder = ldpcgen.make_core(CORES[code][1], **options)
    vectors = [each for each in vectors_in(reference_folder()) if each.code in {mode.name for mode in encoder.modes}]
    served = [each for each in vectors if each.symbol_bits in MODULATIONS.values()]
    if code == "ccsds-ar4ja":
        alone = {each.code: ldpcgen.make_core("qc-enc", code=each.code, preset="flight") for each in served}
        sent = [_through(alone[each.code], [each], [each.message])[0] for each in served]
    else:
        sent = _through(encoder, served, [each.message for each in served])
    decoded = _through(decoder, served, [np.where(bits, -STRONG, STRONG).astype(np.int8) for bits in sent])
    return verilog.of_core(CORES[code][1], **options) | {
        "vectors": len(vectors),
        "model": sum(each.matches(sent_by_model(each)) for each in vectors),
        "encoder": sum(each.matches(bits) for each, bits in zip(served, sent, strict=True)),
        "decoder": sum(np.array_equal(each.message, bits) for each, bits in zip(served, decoded, strict=True)),
    }


def measure(record: Record) -> None:
    for code in CORES:
        record.row(code, _row, code)


def section(record: Record) -> str:
    lines = [
        [
            f"`{code}`",
            ", ".join(f"`{name}`" for name in CORES[code]),
            *(row[key] for key in ("vectors", "model", "encoder", "decoder")),
        ]
        for code, row in record.rows.items()
    ]
    return f"""Each row is one encoder and one decoder with all of those codes, but for AR4JA, where each code has its own `--preset flight` and the decoder has 32 lanes. They run in Verilator with random pauses at both ports. The decoder gets the encoder's frames without noise.
DVB's vectors are from GNU Radio; the two that the Verilog lacks are of 128APSK. Those of CCSDS are from labrador-ldpc and jfievet/ccsds_ldpc, but for C2 and AR4JA 16384 at
rate 4/5, which were worked out from the standard's tables.

{table(["Codes", "Cores", "Vectors", "Match in the model", "From the encoder's Verilog", "Back from the decoder's"], lines)}"""
