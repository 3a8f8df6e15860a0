"""The codes of the serial cores, of tdmp-dec and of joint-dec."""

import itertools
import json

import numpy as np
import pytest

from ldpcgen import BlockCode, InputError, code_design, code_export, code_info, load_code
from ldpcgen.models.check_rules import FloatMaxQuartet, SumProduct
from ldpcgen.models.codes import fingerprint
from ldpcgen.models.codes.architecture_aware import blocks_of
from ldpcgen.models.codes.shuffle_exchange import permutation_of, route
from ldpcgen.models.pncc.encoder import PnccEncoder, encode_frame
from ldpcgen.models.pncc.termination import TerminatingEncoder


@pytest.mark.parametrize(
    ("name", "family", "parameters", "frozen"),
    [
        ("cc-128", "cc", {}, "944fcc5c12902d19c77a98efe09af4fd"),
        ("cc-18", "cc", {"period": 18}, "49c9e50782fc706d778ff85e3888f7d0"),
        ("aa-2048", "aa", {}, "274629565fc94a9760495f48e275133e"),
        ("aa-64", "aa", {"size": 4, "rows": 8}, "42b7b16cfaf5b5660f53dd6e4789654d"),
        ("joint-9216", "joint", {"seed": 3}, "7ac9d93d28eec1e163e503565a91e9c7"),
        ("joint-144", "joint", {"row_weight": 4, "words": 9}, "cd3763c5ffa3771e6b931b90e12056af"),
    ],
)
def test_a_builtin_is_its_constructors_and_never_changes(name, family, parameters, frozen):
    assert fingerprint(load_code(name)) == fingerprint(code_design(family, **parameters)) == frozen


@pytest.mark.parametrize("name", ["cc-18", "cc-128"])
def test_termination_reaches_the_zero_state_from_every_phase(name):
    code, rng = load_code(name), np.random.default_rng(0)
    for length in range(code.phases + 1, 2 * code.phases + 1):
        coded = encode_frame(code, rng.integers(0, 2, (length, 1), np.uint8), TerminatingEncoder)
        continued = np.pad(coded, ((0, 2 * code.phases), (0, 0)))
        assert len(coded) <= length + code.phases
        assert np.array_equal(PnccEncoder(code).encode(continued[:, :1]), continued)


def test_the_router_takes_exactly_what_the_network_can_do():
    settings = np.array(list(itertools.product((0, 1), repeat=12)), np.uint8).reshape(-1, 3, 4)
    possible = {tuple(permutation_of(each).tolist()): each for each in settings}
    assert len(possible) == 4096
    for permutation in itertools.islice(itertools.permutations(range(8)), 0, None, 5):
        if permutation in possible:
            assert np.array_equal(route(permutation), possible[permutation])
        else:
            with pytest.raises(InputError, match="same wire"):
                route(permutation)
    for shift in range(64):
        assert np.array_equal(permutation_of(route(rotation := np.roll(np.arange(64), shift))), rotation)
    for wrong in ([0, 0], [0, 1, 2], [], [0.0, 1.0]):
        with pytest.raises(InputError, match="no permutation"):
            route(wrong)


def test_aa_2048_and_its_rates():
    info, columns = code_info("aa-2048"), blocks_of(load_code("aa-2048")).columns.tolist()
    assert (info.k, info.girth, info.bit_degrees, info.check_degrees) == (1024, 10, {"3": 2048}, {"6": 1024})
    assert not any(set(columns[row]) & set(columns[row - 1]) for row in range(16))
    rates = [code_info(f"aa-2048-{sixteenths}/16") for sixteenths in range(8, 15)]
    assert [each.info_columns for each in rates] == [[f"0-{k - 1}"] for k in range(1024, 1793, 128)]
    assert [each.bit_degrees.get("0", 0) for each in rates] == [0] * 6 + [512]


def test_max_quartet_is_near_the_exact_rule():
    values = np.random.default_rng(0).normal(2, 2, (3, 2000))
    error = np.abs(FloatMaxQuartet()(values) - SumProduct()(values))
    assert 0.01 < error.max() < 0.15


@pytest.mark.parametrize(("k", "words"), [(4, 8), (5, 11), (6, 256), (8, 30)])
def test_a_joint_code_is_regular_and_has_no_4_cycle(k, words):
    for seed in range(3):
        matrix = code_design("joint", row_weight=k, words=words, seed=seed).matrix
        assert matrix.shape == (3 * k * words, k * k * words)
        assert (set(matrix.sum(axis=0)), set(matrix.sum(axis=1))) == ({3}, {k})
        shared = (matrix @ matrix.T).tocoo()
        assert shared.data[shared.row != shared.col].max() == 1


def test_the_first_two_groups_of_a_joint_code_have_girth_12():
    code = load_code("joint-9216")
    first_two = BlockCode.from_ones(*code.matrix[: 2 * 6 * 256].nonzero(), (2 * 6 * 256, code.n))
    assert code_info(first_two).girth == 12


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("starts", None),
        ("starts", []),
        ("starts", [[9] * 4] * 4),
        ("row_shuffles", [[0, 0, 1, 2]] * 4),
        ("row_controls", [[0, 1, 2, 0]] * 9),
        ("column_controls", [[0, 1], [0]]),
        ("column_controls", [[]]),
    ],
)
def test_a_joint_code_keeps_its_construction_in_its_file(tmp_path, key, value):
    path = tmp_path / "code.json"
    code_export("joint-144", path)
    assert load_code(path).joint.starts.tolist() == load_code("joint-144").joint.starts.tolist()
    path.write_text(json.dumps(json.loads(path.read_text()) | {key: value}))
    with pytest.raises(InputError, match=key):
        load_code(path)
