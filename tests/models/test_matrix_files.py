import csv
import io
import tracemalloc
import zipfile

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from ldpcgen import BlockCode, InputError, LdpcgenWarning, code_export, code_info, load_code, make_core
from ldpcgen.models.block.encoder import encoder_of
from ldpcgen.models.codes.matrix_files import WRITERS

CODE = load_code("array-rc-5-2-4")
DENSE = CODE.matrix.toarray()
BASE = "0 0 0 0\n1 2 -1 0\n"
HAMMING = "7 3\n3 4\n1 1 2 1 2 2 3\n4 4 4\n1\n2\n1 2\n3\n1 3\n2 3\n1 2 3\n1 3 5 7\n2 3 6 7\n4 5 6 7\n"


@pytest.fixture
def read(tmp_path):
    def call(content, **hints):
        (tmp_path / "matrix").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_code(tmp_path / "matrix", **hints)

    return call


def saved(save, *arguments, **options):
    file = io.BytesIO()
    save(file, *arguments, **options)
    return file.getvalue()


def pchk():
    body = [word for row, check in enumerate(CODE.checks) for word in (-row - 1, *np.add(check, 1))]
    return np.array([0x5080, CODE.m, CODE.n, *body, 0], "<i4").tobytes()


def sd_fec(name):
    blocks = "".join(f"    - {{row: {row}, col: {col}, shift: {shift}}}\n" for row, col, shift in CODE.circulants)
    return f"{name}:\n  n: 20\n  k: 10\n  p: 5\n  sm_array:\n{blocks}"


ALIST = WRITERS[".alist"](CODE)
FILES = {
    "alist": ALIST,
    "alist unpadded, with tabs, CRLF and comments": "# mine\r\n"
    + ALIST.replace(" 0", "").replace(" ", "\t").replace("\n", " % x\r\n"),
    "alist in UTF-16": ALIST.encode("utf-16"),
    "alist with rows first": WRITERS[".alist"](BlockCode.from_ones(*DENSE.T.nonzero(), DENSE.T.shape)),
    "qc": WRITERS[".qc"](CODE),
    "dense": saved(np.savetxt, DENSE),
    "dense csv": saved(np.savetxt, DENSE, "%d", ","),
    "dense without spaces": saved(np.savetxt, DENSE, "%d", ""),
    "matrix market": WRITERS[".mtx"](CODE),
    "matrix market pattern": saved(scipy.io.mmwrite, CODE.matrix, field="pattern"),
    "matrix market array": saved(scipy.io.mmwrite, DENSE.astype(float)),
    "npy": saved(np.save, DENSE.astype(bool)),
    "npz": saved(np.savez_compressed, H=DENSE, z=5),
    "sparse npz": saved(scipy.sparse.save_npz, CODE.matrix),
    "mat": saved(scipy.io.savemat, {"H": DENSE.astype(float), "z": 5}),
    "sparse mat": saved(scipy.io.savemat, {"H": CODE.matrix.astype(float)}),
    "pchk": pchk(),
    "sd-fec": sd_fec("mine"),
}


@pytest.mark.parametrize("kind", FILES)
def test_a_format_is_known_by_its_content_and_the_circulants_are_found(read, kind):
    assert read(FILES[kind]) == CODE


@pytest.mark.parametrize(
    "text",
    [BASE, "sep=,\n0,0,0,0,\n1E+00,2,-,0,", "[0 0 0 0;\n 1 2 -11 0];", saved(np.save, np.loadtxt(BASE.splitlines()))],
)
def test_base_matrices(read, text):
    assert read(text, z=5) == CODE
    with pytest.raises(InputError, match="--z"):
        read(text)


@pytest.mark.parametrize(
    ("content", "given", "option", "cure"),
    [
        ("0 0 0 0\n20 40 -1 0", {"z": 5}, "--scaling", {"scaling": "floor"}),
        ("0 0 0 0\n6 12 -1 5", {"z": 5}, "--scaling", {"scaling": "modulo"}),
        (saved(np.save, DENSE.T), {}, "--layout", {"layout": "columns-first"}),
        (sd_fec("one") + sd_fec("two"), {}, "--entry", {"entry": "two"}),
        (saved(scipy.io.savemat, {"H": DENSE, "G": DENSE[:2]}), {}, "--entry", {"entry": "H"}),
    ],
    ids=range(5),
)
def test_an_ambiguous_file_names_the_option_that_settles_it(read, content, given, option, cure):
    with pytest.raises(InputError, match=option):
        read(content, **given)
    assert read(content, **given, **cure) == CODE


def test_sums_of_circulants_and_shifts_that_look_like_a_dense_matrix(read):
    assert read("0+3 1 -1\n2 - 0", z=5).most_circulants == 2
    with pytest.raises(InputError, match="--layout base"):
        read("0 0 1\n0 1 0", z=5)
    assert read("0 0 1\n0 1 0", z=5, layout="base").ones == 30


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (HAMMING.removesuffix("4 5 6 7\n"), "line 13: the file ends before the list of row 3"),
        (HAMMING.replace("\n2 3\n", "\n2 9\n"), "line 10: column 6 lists row 9"),
        (HAMMING.replace("1 3 5 7", "1 3 6 7"), "line 9: column 5 lists row 1, which does not list it"),
        (HAMMING.replace("1 3\n2", "1 x\n2"), "line 9: 'x' is not a whole number"),
        (HAMMING.replace("\n1 2\n", "\n1 1\n"), "line 7: column 3 lists a row twice"),
        (HAMMING + "1 2\n", "line 15"),
        ("4000000000 2000000000\n3 6\n", "line 1: .* cannot be"),
        ("4 2 999999999999\n0 0 0 0\n0 1 2 3\n", "line 1: .* cannot be"),
        ("%%MatrixMarket matrix coordinate pattern general\n5 9 999999999999\n1 1\n", "not sparse enough"),
        (saved(np.save, DENSE).replace(b"(10, 20), }       ", b"(999999, 999999),}"), "more than the file holds"),
        (np.array([0x5080, 2**30, 2**30, -1, 1, 0], "<i4").tobytes(), "cannot be"),
        (saved(np.save, np.array([{}]), allow_pickle=True), "no plain matrix"),
        ("1 0 1 1\n0 1 1\n", "line 2: 3 entries"),
        ("0 0 0 0\n0 0 0 0\n", "no ones"),
        ("", "no numbers"),
        ("#REF!,0,0,0\n1,2,-1,0", "line 1: '#REF!'"),
        ("0,0,0,0\n1,2,(1),0", "line 2: '.1.'"),
        ("0,,0,0\n1,2,,0", "line 1: a cell is empty"),
    ],
    ids=range(18),
)
def test_a_damaged_file_gets_its_line_and_the_cause(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


@settings(max_examples=400)
@given(
    st.sampled_from([kind for kind in FILES if "mat" not in kind.split()]),
    st.floats(0, 1),
    st.integers(0, 9),
    st.binary(max_size=3),
)
def test_damage_never_gives_another_kind_of_error(read, kind, place, cut, inserted):
    data = FILES[kind].encode() if isinstance(FILES[kind], str) else FILES[kind]
    at = int(place * len(data))
    try:
        code = read(data[:at] + inserted + data[at + cut :])
    except InputError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert code.ones


@pytest.mark.parametrize("suffix", [".alist", ".qc", ".mtx", ".json"])
def test_exports_come_back(tmp_path, suffix):
    code, path = load_code("nr-bg2-z6"), tmp_path / f"code{suffix}"
    code_export(code, path)
    assert np.array_equal(load_code(path).circulants, code.circulants)
    assert load_code(path).punctured == ((0, 1) if suffix in (".qc", ".json") else ())


def test_every_reference_file_has_its_sizes_and_encodes(reference):
    rows = list(csv.DictReader((reference / "files/SOURCES.tsv").read_text().splitlines(), delimiter="\t"))
    assert len(rows) == 14
    for row in rows:
        code = load_code(reference / "files" / row["file"], z=27 if row["format"] == "base matrix" else None)
        info = code_info(code).as_json()
        assert all(info[key] == int(row[key]) for key in ("n", "m", "ones", "rank")), row["file"]
        words = encoder_of(code).codewords(np.random.default_rng(0).integers(0, 2, (2, code.n - code.rank), np.uint8))
        assert words.any()
        assert not (code.matrix @ words.T % 2).any()


def test_a_matrix_of_64800_columns_loads_and_encodes(read):
    half, rng = 32400, np.random.default_rng(0)
    staircase = scipy.sparse.eye_array(half) + scipy.sparse.eye_array(half, k=-1)
    sparse = scipy.sparse.hstack([scipy.sparse.random_array((half, half), density=4 / half, rng=rng), staircase])
    code = read(WRITERS[".alist"](BlockCode.from_ones(*sparse.nonzero(), sparse.shape)))
    words = encoder_of(code).codewords(rng.integers(0, 2, (1, half), np.uint8))
    assert words.any()
    assert not (code.matrix @ words.T % 2).any()


SHIFTS = [[3, 5, 1, 1, 0, -1], [6, 2, 7, 0, 0, 0], [4, 0, 2, 1, -1, 0]]
TABLE = BlockCode.from_base(SHIFTS, 8)
PLAIN = "3 5 1 1 0 -1\n6 2 7 0 0 0\n4 0 2 1 -1 0\n"
CSV = PLAIN.replace(" ", ",")
OCTAVE = (
    "# Created by Octave\n# name: z\n# type: scalar\n8\n\n\n# name: H\n# type: {}\n# rows: 3\n# columns: {}\n{}\n\n"
)


@pytest.mark.parametrize(
    "content",
    [
        "[3 5 1 1 0 -1; 6 2 7 0 0 0; 4 0 2 1 -1 0]",
        "3 5 1 1 0 -1; 6 2 7 0 0 0; 4 0 2 1 -1 0",
        "% mine\nH = [3, 5, 1, ...\n  1, 0, -1;\n  6 2 7 0 0 0\n  4 0 2 1 NaN 0];\n",
        str(SHIFTS),
        f"H = np.array({np.array2string(np.array(SHIFTS), 14, separator=', ')}, dtype=np.int8)",
        "const int H[3][6] = " + str(SHIFTS).replace("[", "{").replace("]", "}") + ";",
        str(SHIFTS).replace("-1", "null"),
        saved(np.save, np.where(np.array(SHIFTS) < 0, np.nan, SHIFTS)),
        saved(scipy.io.savemat, {"H": np.array(SHIFTS, float)}, format="4"),
        OCTAVE.format("matrix", 6, PLAIN),
        '"V1" "V2" "V3" "V4" "V5" "V6"\n' + "".join(f'"{n}" {row}\n' for n, row in enumerate(PLAIN.splitlines(), 1)),
        "%{\n1 1 1 1 1 1\n%}\n3 5 1 1 0 -1; 6 2 7 0 0 0;\n4 0 2 1 -1 0;",
        ",0,1,2,3,4,5\n" + "".join(f"{index},{line}\n" for index, line in enumerate(CSV.split())),
        'Base matrix\n\n"V1";"V2";"V3";"V4";"V5";"V6"\r\n' + PLAIN.replace(" ", ";"),
        "".join('\t"' + '"\t"'.join(line.split()) + '"\t\n' for line in PLAIN.splitlines()).encode("utf-16"),
    ],
    ids=range(15),
)
def test_a_table_as_programs_write_it(read, content):
    assert read(content, z=8) == TABLE


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("3\t5\t\t1\t0\t\n6\t\t7\t\t0\t0\n\t0\t2\t1\t\t0\n", "line 1: a cell is empty"),
        ("3\t5\t0\t\n\t6\t2\t0\n", "line 1: a cell is empty"),
        ("0,1,2,3,4,5\n" + CSV, "first row.*--layout base"),
        ("".join(f"{index},{line}\n" for index, line in enumerate(CSV.split(), 1)), "first column"),
        (f"H = [{PLAIN}]';", "outside the rows"),
        (f"H = [{PLAIN}];\nG = [1 2; 3 4];", "line 5: 'G'"),
        (saved(np.savetxt, np.transpose(SHIFTS), "%d"), "0 information bits.*--layout columns-first"),
        ("4 2 4\n2 3\n1 2 2 1\n3 3\n1 1\n1 2 2 1\n1 0 2 2\n2 1\n1 1 2 2 3 0\n2 1 3 2 4 1\n", "non-binary"),
        ("1101l00\n1011010\n0111001", "line 1: '1101l00'"),
        ("row,a,b,c\n0,3,5,1\n1,6,2,7", "counts the rows"),
        ("3,0;-1,0;2,0\n1,0;0,0;5,0", "decimal commas"),
        ("1 1 1\n2 1 1\n1 2 1\n3 2 1", "row, column and value"),
        ("[3, -1, 5, 2, 0, 1]", "where its rows end"),
        ("int H[3*2] = {3, 1, 5,\n2, 0, 1};", "where its rows end"),
        (f"H = not([{PLAIN}]);", "outside the rows"),
        ("# see [1]\n0,1,2,3,4,5\n" + CSV, "first row"),
        ("0 5 10\n1 6 3\n2 7\n", "--code-length"),
        (OCTAVE.format("matrix", 6, PLAIN[:-13]), "cut short"),
    ],
    ids=range(18),
)
def test_a_table_that_could_be_another_code_is_refused(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content, z=8)


def test_transposed_narrow_and_numbered_tables(read):
    assert read(saved(np.savetxt, np.transpose(SHIFTS), "%d"), z=8, layout="columns-first") == TABLE
    for narrow in ([[3, 1, 0], [2, 5, 0]], [[3, 1, 4], [2, 5, 0]]):  # each starts as a .qc file would
        assert read(saved(np.savetxt, narrow, "%d"), z=8) == BlockCode.from_base(narrow, 8)
    assert read("0,1,2,3,4,5\n" + CSV, z=8, layout="base").m == 32
    with pytest.warns(LdpcgenWarning, match="like a data frame's labels"):
        assert read("0 1 2 3 4 5\n" + PLAIN, z=8).m == 32


def test_lists_of_columns_and_octaves_sparse_text(read):
    checks = [[0, 1, 3, 4], [0, 2, 3, 5], [1, 2, 6]]
    for text in ("1 2 4 5\n1 3 4 6\n2 3 7 0", "0 1 3 4\n0 2 3 5\n1 2 6"):
        with pytest.raises(InputError, match="--layout row-lists"):
            read(text)
        assert read(text, layout="row-lists").checks == checks
    ones = "".join(f"{row + 1} {column + 1} 1\n" for row, check in enumerate(checks) for column in check)
    assert read(OCTAVE.format("sparse matrix\n# nnz: 11", 7, ones)).checks == checks


def test_a_workbook_is_named(read):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    with pytest.raises(InputError, match=r"workbook.*CSV"):
        read(file.getvalue())


def test_a_misspelt_key_is_refused_and_a_users_own_is_not(read, tmp_path):
    code_export(TABLE, tmp_path / "code.json")
    text = (tmp_path / "code.json").read_text()
    with pytest.raises(InputError, match='nearest is "punctured"'):
        read(text.replace('"punctured": []', '"puncture": [0]'))
    with pytest.warns(LdpcgenWarning, match='"owner"'):
        assert read(text.replace('"z"', '"owner": "me", "z"')) == TABLE
    with pytest.raises(InputError, match="without quotes"):
        read(text.replace('"format_version": 1', '"format_version": "1"'))


def test_a_matrix_in_memory_is_a_code():
    for matrix in (DENSE, DENSE.astype(bool), DENSE.tolist(), CODE.matrix, scipy.sparse.lil_matrix(DENSE)):
        assert load_code(matrix) == make_core("qc-enc", code=matrix).code == CODE
    assert make_core("qc-enc", code=np.array(SHIFTS), z=8).code == TABLE
    for wrong in (DENSE[0], 5, b"wifi", [[1, 0], [1]]):
        with pytest.raises(InputError):
            load_code(wrong)


def test_what_is_far_past_a_limit_is_refused_in_little_memory(read):
    packed = saved(np.savez_compressed, H=np.broadcast_to(np.uint8(1), (5000, 20000)))
    tracemalloc.start()
    with pytest.raises(InputError, match="over 8,388,608 ones"):
        read(packed)
    with pytest.raises(InputError, match="4 GB"):
        code_info("array-100003-5-10")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6
