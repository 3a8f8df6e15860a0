"""Convolutional codes of fixed permutations."""

import json
from collections import Counter
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from ldpcgen import InputError, ber, code_design, code_export, code_info, load_code, make_core, verify
from ldpcgen.models.codes.pncc_cycles import girth
from ldpcgen.models.codes.pncc_fixed import FixedCode
from ldpcgen.models.codes.trapping_sets import trapping_sets
from ldpcgen.models.pncc.encoder import encode_frame

RATES = {"1/2": 3.5, "2/3": 4.5, "3/4": 5, "5/6": 5.5}


@pytest.mark.parametrize("rate", RATES)
def test_a_frame_meets_the_checks_of_the_file_and_decodes(rate, tmp_path):
    code_export(code_design("fixed", rho=16, rate=rate, spacing=2, memory=15, draws=1), tmp_path / "code.json")
    written, code = json.loads((tmp_path / "code.json").read_text()), load_code(tmp_path / "code.json")
    sent = encode_frame(code, np.random.default_rng(0).integers(0, 2, (30, code.info_bits), np.uint8))
    groups = np.pad(sent, ((15, 0), (0, 0))).reshape(-1, code.streams, 16)
    edges = enumerate(zip(written["delays"], written["permutations"], strict=True))
    sums = sum(groups[15 - delay : len(groups) - delay, edge // 3, lanes] for edge, (delay, lanes) in edges)
    assert sums.any() and not (sums % 2).any()
    assert ber("pncc-dec-layered", code=code, ebn0=RATES[rate], max_bits=2e6, jobs=1).points[0].ber < 2e-5


@pytest.mark.parametrize(
    ("core", "rate"), [*(("pncc-enc-v4", rate) for rate in RATES), ("pncc-enc-shift", "1/2"), ("pncc-enc-v2", "2/3")]
)
def test_the_encoders_serve_them(core, rate):
    code = code_design("fixed", rho=3, rate=rate, spacing=1, draws=1)
    assert verify(core, code=code, simulator="icarus", bits=30).passed


def test_a_short_hop_is_met_and_costs_girth():
    free, near = (code_design("fixed", rho=32, hop=hop, draws=1) for hop in (None, 1.5))
    assert near.mean_hop <= 1.5 < 3 < free.mean_hop
    assert girth(near) <= girth(free) >= 8


def test_trapping_sets_against_a_search_of_all_sets():
    code = code_design("fixed", rho=3, spacing=1, draws=1)

    def checks(group, stream, lane):
        edges = range(3 * stream, 3 * stream + 3)
        return [(group + code.delays[edge][0], code.permutations[edge].index(lane)) for edge in edges]

    expected = Counter()
    for size in (2, 3):
        for bits in combinations(np.ndindex(7, 2, 3), size):
            degrees = Counter(Counter(check for bit in bits for check in checks(*bit)).values())
            has_lone_bit = any(sum(c in checks(*other) for other in bits for c in checks(*bit)) < 5 for bit in bits)
            if bits[0][0] == 0 and max(degrees) == 2 and not has_lone_bit:
                expected[size, degrees[1]] += 1
    assert expected
    assert {kind: count for kind, count in trapping_sets(code).items() if kind[0] <= 3} == expected


def test_info_of_the_built_in_one():
    info = code_info("pncc-512-64-fixed")
    assert (info.delays, info.girth, round(info.mean_hop, 1)) == ([0, 3, 7, 0, 4, 7], 8, 3.6)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"delays": [0, 1, 3]}, '"delays"'),
        ({"delays": [0, 1, 3, 0, 2, -3]}, "whole number"),
        ({"delays": [0, 1, 1, 0, 2, 3]}, "differ"),
        ({"permutations": [[0, 1, 2]] * 5}, "each of 6 edges"),
        ({"permutations": [[0, 1, 1]] * 6}, "each lane from 0 to 2 once"),
        ({"permutations": [[1, 2, 3]] * 6}, "each lane from 0 to 2 once"),
        ({"permutations": [[2, 1, 0]] * 6}, "defines the encoder"),
        ({"rows": 4}, "rows"),
    ],
)
def test_a_damaged_file_gets_its_cause(cli, change, words):
    cli("code design fixed --rho 3 --spacing 1 --draws 1 -o mine.json")
    assert isinstance(load_code("mine.json"), FixedCode)
    Path("mine.json").write_text(json.dumps(json.loads(Path("mine.json").read_text()) | change))
    cli("code info mine.json").refused(words)


def test_the_flooding_decoders_refuse_them():
    with pytest.raises(InputError, match="pncc-dec-layered"):
        make_core("pncc-dec-v6", code="pncc-512-64-fixed")


def test_a_design_with_short_codewords_warns():
    with pytest.warns(UserWarning, match="codewords of 6 bits"):
        code_design("fixed", rho=16, rows=1, hop=1, draws=1)
