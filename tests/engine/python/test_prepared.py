"""What `read` returns carries its preparation, by the rules for page files."""

import os
import pickle
import subprocess
import warnings

import numpy as np
import pytest
from scipy import sparse

import knnjoin
from knnjoin import join, read

pytestmark = pytest.mark.filterwarnings("error::knnjoin.NoteWarning")


def spectra(*peak_lists):
    return "".join(f"BEGIN IONS\nPEPMASS=400\n{peaks}END IONS\n" for peaks in peak_lists)


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "q.mgf").write_text(spectra("100 9\n200.004 16\n300.3 1\n399.5 4\n"))
    (tmp_path / "lib.mgf").write_text(spectra("200 10000\n", "100 9\n200 16\n300 1\n399.5 4\n"))


def scores(*sides, **options):
    return join(*sides, **options).toarray().tolist()


@pytest.mark.parametrize(
    "options",
    [
        {"bin_width": 1.0, "bin_offset": 0.4},
        {"tolerance": "0.01Da", "sqrt": True},
        {"tolerance": "10ppm"},
        {"drop_precursor": "1Da", "min_intensity": "20%", "metric": "cosine"},
        {"top_peaks": 2, "sqrt": True, "metric": "cosine", "ms_level": "all"},
    ],
)
def test_rows_join_as_their_files_do(options):
    expected = scores("q.mgf", "lib.mgf", **options)
    assert expected != scores("q.mgf", "lib.mgf")
    q, lib = read("q.mgf", **options), read("lib.mgf", **options)
    for sides in ((q, lib), ("q.mgf", lib), (q, "lib.mgf"), (q, pickle.loads(pickle.dumps(lib)))):
        assert scores(*sides) == expected
        assert scores(*sides, **options) == expected
    assert scores(lib) == scores("lib.mgf", **options)


def test_rows_get_the_steps_of_other_rows_and_of_page_files():
    subprocess.run(
        [os.environ["KNNJOIN"], "convert", "lib.mgf", "--sqrt", "-o", "lib.kjp"], check=True
    )
    rooted = read("lib.mgf", sqrt=True)
    assert rooted.preparation == "spectra --sqrt"
    for lib in (rooted, "lib.kjp", read("lib.kjp", sqrt=True)):
        assert scores(read("q.mgf"), lib) == [[400, 29]]
    first = rooted._replace(matrix=rooted.matrix[:1], precursors=rooted.precursors[:1])
    assert scores("q.mgf", first) == [[400]]


@pytest.mark.parametrize(
    "r_options, s_options, options, message",
    [
        ({}, {"bin_width": 1.0}, {}, "binned differently"),
        ({}, {"tolerance": "1Da"}, {}, "binned differently"),
        ({}, {}, {"bin_width": 1.0}, "cannot be binned again"),
        ({}, {}, {"tolerance": "1Da"}, "cannot be binned again"),
        ({}, {"min_intensity": "1%"}, {}, "cleaned differently"),
        ({"metric": "cosine"}, {"sqrt": True}, {}, "--sqrt cannot follow"),
        ({}, {"sqrt": True}, {"sqrt": False}, "cannot be undone"),
    ],
)
def test_rows_that_cannot_be_made_alike_are_refused(r_options, s_options, options, message):
    with pytest.raises(knnjoin.DataError, match=message):
        join(read("q.mgf", **r_options), read("lib.mgf", **s_options), **options)


def test_a_bare_matrix_gets_the_same_or_is_refused():
    sparse.save_npz("s.npz", sparse.csr_array([[9.0, 16.0]]))
    assert scores([[0, 4]], read("s.npz", metric="cosine", top_peaks=1)) == [[1]]
    rooted = read("s.npz", sqrt=True)
    assert scores([[0, 4]], rooted, sqrt=True) == [[8]]
    with pytest.raises(knnjoin.OptionError, match="does not say whether it has"):
        join(rooted.matrix, rooted)
    with pytest.raises(knnjoin.DataError, match="R is a matrix"):
        join([[1]], read("lib.mgf", tolerance="1Da"))
    with pytest.raises(knnjoin.DataError, match="give the --bin-width"):
        join("q.mgf", read("lib.mgf", bin_width=1).matrix)


def test_only_files_are_transposed():
    sparse.save_npz("s.npz", sparse.csr_array([[1.0, 2.0]]))
    assert scores(read("s.npz", transpose=True), "s.npz", transpose=True) == [[1, 2], [2, 4]]
    with pytest.raises(knnjoin.OptionError, match="only a file can be transposed"):
        join([[1, 2]], transpose=True)


def test_svmlight_that_seems_to_count_from_1_is_refused(tmp_path):
    (tmp_path / "q.svm").write_text("0 1:2 2:3\n")
    for q in ("q.svm", read("q.svm")):
        with pytest.raises(knnjoin.DataError, match="--index-base 1"):
            join(q, [[1, 10]])
    assert scores("q.svm", [[1, 10]], index_base=1) == [[32]]
    with pytest.raises(knnjoin.DataError, match="--index-base 1 too"):
        join("q.svm", read("q.svm", index_base=1))
    assert scores(read("q.svm", index_base=0), read("q.svm", index_base=1)) == [[6]]


def test_a_window_never_compares_mz_with_mass(tmp_path):
    (tmp_path / "p.fasta").write_text(">P1\nSAMPLER\n")
    (tmp_path / "b.mgf").write_text("BEGIN IONS\nPEPMASS=402.2\n159.08 5\nEND IONS\n")
    peptides = read("p.fasta", decoys="none")
    with pytest.raises(knnjoin.OptionError, match="neutral masses"):
        join("b.mgf", peptides, precursor_window="1Da")
    assert scores("b.mgf", peptides, precursor_window="1Da", r_precursors=[802.4]) == [[5]]


def test_dimensions_have_all_32_bits(tmp_path):
    (tmp_path / "a.svm").write_text("0 0:1 4294967295:2\n0 2147483648:3 4294967295:5\n")
    rows = read("a.svm")
    assert rows.matrix.shape == (2, 2**32)
    assert rows.matrix.indices.tolist() == [0, 2**32 - 1, 2**31, 2**32 - 1]
    for sides in ((rows,), (rows, "a.svm"), (rows.matrix, rows.matrix.copy())):
        assert scores(*sides) == [[5, 10], [10, 34]]
    with pytest.raises(knnjoin.DataError, match="over 4294967296 columns"):
        join(sparse.csr_array((1, 2**32 + 1)))


def test_notes_become_warnings_at_the_callers_line(tmp_path):
    (tmp_path / "p.mgf").write_text("BEGIN IONS\nSPECTRUM_TYPE=Profile\n100 4\nEND IONS\n")
    calls = {
        "p.mgf holds 1 profile spectra": lambda: read("p.mgf"),
        "S holds 1 profile spectra": lambda: join("q.mgf", "p.mgf"),
        "R holds spectra and S a matrix": lambda: join("q.mgf", np.ones((1, 3000))),
        "different sets": lambda: join([[1]], [[1], [1]], exclude_self=True),
        "1 of the 2 rows of R have no precursor": lambda: join(
            [[1], [1]], r_precursors=[5, np.nan], precursor_window="1Da"
        ),
    }
    for note, call in calls.items():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            call()
        assert [(w.category, w.filename) for w in caught] == [(knnjoin.NoteWarning, __file__)]
        assert note in str(caught[0].message)


def test_terms_are_matched(tmp_path):
    (tmp_path / "q.jsonl").write_text('{"id": "q", "vector": {"é": 2, "new": 9, "7": 3}}\n')
    (tmp_path / "d.jsonl").write_text('{"id": "d", "vector": {"7": 100, "old": 1, "é": 10}}\n')
    (tmp_path / "n.jsonl").write_text('{"id": "n", "vector": {"7": 5, "4000000000": 1}}\n')
    q, d, numbers = read("q.jsonl"), read("d.jsonl"), read("n.jsonl")
    assert (q.terms, q.names, numbers.terms) == (["7", "new", "é"], ["q"], None)
    for sides in ((q, d), ("q.jsonl", d), (pickle.loads(pickle.dumps(q)), "d.jsonl")):
        assert scores(*sides) == [[320]]
    assert scores(q, numbers) == scores(numbers, q) == [[15]]
    with pytest.raises(knnjoin.DataError, match="have no names"):
        join(q, d.matrix)
