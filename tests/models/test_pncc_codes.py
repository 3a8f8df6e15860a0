import json
from collections import defaultdict, deque
from pathlib import Path

import pytest

from ldpcgen import InputError
from ldpcgen.models.codes import builtin_names, fingerprint, load_code
from ldpcgen.models.codes.code_file import code_text
from ldpcgen.models.codes.pncc_cycles import girth
from ldpcgen.models.codes.pncc_design import design_pncc

THESIS = {
    192: [16], 288: [1, 4, 8, 24], 384: [32], 480: [8], 576: [1, 4, 8, 12, 16, 24, 48], 768: [1, 4, 8, 16, 32, 64],
    864: [24], 960: [8], 1152: [32, 48, 96], 2304: [64],
}  # fmt: skip


@pytest.mark.parametrize(("period", "rho"), [(period, rho) for period, rhos in THESIS.items() for rho in rhos])
def test_the_thesis_set_is_stored_with_its_girth(period, rho):
    code = load_code(f"PNCC-{period}-{rho}")
    assert (code.period, code.rho) == (period, rho)
    assert girth(code) >= (10 if rho >= 16 else 8)
    assert set(code.delays[5]) == {code.phases - 1}
    assert max(map(max, code.delays[:5])) < code.phases - 1


def plain_girth(code):
    """Breadth-first search on a long piece of the graph, from every check of its middle period."""
    graph = defaultdict(list)
    for time in range(15 * code.phases):
        for edge in range(code.edges):
            delay, shift = code.delays[edge][time % code.phases], code.shifts[edge][time % code.phases]
            for lane in range(code.rho):
                check, bit = ("check", time, lane), (edge // 3, time - delay, (lane + shift) % code.rho)
                graph[check].append(bit)
                graph[bit].append(check)
    best = 99
    for start in [("check", 7 * code.phases + phase, lane) for phase in range(code.phases) for lane in range(code.rho)]:
        seen, queue = {start: (0, None)}, deque([start])
        while queue and 2 * seen[queue[0]][0] < best:
            node = queue.popleft()
            for near in graph[node]:
                if near not in seen:
                    seen[near] = (seen[node][0] + 1, node)
                    queue.append(near)
                elif near != seen[node][1]:
                    best = min(best, seen[node][0] + seen[near][0] + 1)
    return best


def test_girth_equals_a_plain_search():
    codes = [design_pncc(period, rho) for period, rho in [(4, 1), (12, 2), (20, 1), (30, 5), (56, 7), (160, 20)]]
    assert [girth(code) for code in codes] == [plain_girth(code) for code in codes]
    assert len({girth(code) for code in codes}) >= 3


@pytest.mark.parametrize(("period", "rho", "least"), [(288, 1, 8), (288, 4, 8), (384, 32, 10)])
def test_the_constructor_is_seeded_and_avoids_short_cycles(period, rho, least):
    code = design_pncc(period, rho, seed=5)
    assert code == design_pncc(period, rho, seed=5) != design_pncc(period, rho, seed=6)
    assert girth(code) >= least


@pytest.mark.parametrize(("period", "rho"), [(100, 7), (6, 2), (0, 1), (288, 0), (10**9, 1000), (4096, 1)])
def test_impossible_sizes_are_refused(period, rho):
    with pytest.raises(InputError, match=r"period|rho"):
        design_pncc(period, rho)


def test_every_builtin_survives_its_file(tmp_path):
    for name in builtin_names():
        (tmp_path / "code.json").write_text(code_text(load_code(name)))
        assert load_code(tmp_path / "code.json") == load_code(name)


def test_a_file_needs_no_version_and_may_have_more_keys(tmp_path):
    document = json.loads(code_text(load_code("pncc-56-7")))
    del document["format_version"]
    (tmp_path / "code.json").write_text(json.dumps(document | {"author": "me"}), encoding="utf-8-sig")
    assert load_code(tmp_path / "code.json") == load_code("pncc-56-7")


def spoil(side, table, edge, phase, value):
    return lambda document: document[side][table][edge].__setitem__(phase, value)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.update(kind="turbo"), "kind"),
        (lambda d: d.update(format_version=99), "Upgrade"),
        (lambda d: d.pop("rho"), '"rho" is missing'),
        (lambda d: d.update(rho=True), "whole number"),
        (lambda d: d.update(period=57), "multiple"),
        (lambda d: d.update(info=[]), "no table"),
        (lambda d: d["info"]["delay"].pop(), "2 rows"),
        (lambda d: d["info"]["shift"][1].pop(), "7 shifts"),
        (spoil("info", "shift", 0, 2, 7), "shift 7 in phase 2"),
        (spoil("info", "delay", 1, 0, -1), "delay -1"),
        (spoil("info", "delay", 1, 0, 1.5), "whole number"),
        (spoil("info", "delay", 1, 0, [1]), "whole number"),
        (spoil("parity", "shift", 0, 3, 1), "parity edge 0"),
        (spoil("parity", "delay", 1, 3, 0), "both have delay 0"),
        (spoil("info", "delay", 0, 3, 7), "permutation"),
    ],
)
def test_a_broken_file_is_refused_with_the_rule(tmp_path, change, message):
    document = json.loads(code_text(load_code("pncc-56-7")))
    change(document)
    (tmp_path / "code.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=message):
        load_code(tmp_path / "code.json")


@pytest.mark.parametrize("content", [b"", b"[1]", b'{"kind": ', b"\xff\xfe\x00", b"[" * 100_000])
def test_what_is_no_code_file_is_refused(tmp_path, content):
    (tmp_path / "code.json").write_bytes(content)
    with pytest.raises(InputError, match="code file"):
        load_code(tmp_path / "code.json")


def test_a_builtin_name_never_changes_its_meaning():
    frozen = json.loads(Path(__file__).with_name("builtin_codes.json").read_text())
    assert {name: fingerprint(load_code(name)) for name in builtin_names() if "pncc" in name} == frozen


def test_codes_for_the_layered_decoder():
    code = design_pncc(512, 64, spacing=3, rotations=2)
    assert (code.spacing, code.memory, code.has_constant_delays) == (3, 7, True)
    assert max(len(set(row)) for row in code.shifts) == 2
    assert girth(code) >= 8
    for options in ({"spacing": 4}, {"rotations": 1}, {"rate": "3/5"}, {"rate": "8/9"}):
        with pytest.raises(InputError, match=f"--{next(iter(options))}"):
            design_pncc(512, 64, **options)
