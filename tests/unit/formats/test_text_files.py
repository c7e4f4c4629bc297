import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simtandem_adapter import SimTandemError
from simtandem_adapter.formats.fasta import read_fasta
from simtandem_adapter.formats.tsv import tsv_lines
from simtandem_adapter.formats.typed_tables import read_table
from simtandem_adapter.runtime.observer import Observer

CLEAN = ">a one\nMKPEPTIDER\nELVISK\n>b\nLIVESK\n"


def read(folder, data, observer=None):
    (folder / "db.fasta").write_bytes(data)
    proteome = read_fasta(folder / "db.fasta", observer or Observer())
    return [
        (name, proteome.sequence(number).decode())
        for number, name in enumerate(proteome.accessions)
    ]


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.lower().encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace("\n", " \r\n\r\n").encode(),
        ("# PEFF 1.0\n# //\n" + CLEAN.replace("ELVISK", ";note\nELV-ISK*")).encode(),
        (CLEAN + ">empty\n" + CLEAN).encode(),
    ],
)
def test_a_database_in_any_spelling_is_the_clean_one(tmp_path, data):
    assert read(tmp_path, data) == [("a", "MKPEPTIDERELVISK"), ("b", "LIVESK")]


def test_a_stop_inside_a_sequence_is_kept(tmp_path):
    assert read(tmp_path, b">a\n*PEP**TI*\nDEK*\n") == [("a", "PEP*TI*DEK")]


def test_one_accession_for_two_sequences_gets_a_warning(tmp_path):
    observer = Observer()
    assert len(read(tmp_path, b">a\nPEPK\n>a\nTIDEK\n", observer)) == 2
    assert "share an accession" in observer.warnings[0]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b">a\n" + b"ACGT" * 30, "DNA"),
        (b"BEGIN IONS\nEND IONS\n", "wrong way round"),
        (b"PEPTIDE\n", "no FASTA"),
        (b">a\nPEP1TIDE\n", "holds '1'"),
        (b">a\nPEP\x01TIDE\n", "no amino acid"),
        (">a\npep-té\n".encode(), "holds 'é'"),
        (b">a\n", "no protein"),
    ],
)
def test_a_refusal_names_its_cause(tmp_path, data, cause):
    with pytest.raises(SimTandemError, match=cause):
        read(tmp_path, data)


@given(
    st.lists(st.sampled_from([b">", b"a", b"K", b"\n", b"\r", b" ", b"#", b"*", b"\xff", b"\0"]))
)
def test_any_bytes_give_proteins_or_a_clear_error(tmp_path, pieces):
    try:
        proteins = read(tmp_path, b"".join(pieces))
    except SimTandemError:
        return
    assert all(name and sequence.isupper() for name, sequence in proteins)


@pytest.mark.parametrize("text", ["=1+1", "+x", "-x", "@SUM(A1)", 'say "hi"', "plain"])
def test_a_cell_is_never_a_formula_and_comes_back_whole(tmp_path, text):
    lines = list(tsv_lines(["name", "n"], [(text, -1.5)]))
    assert lines[1][0] not in "=+-@"
    (tmp_path / "t.tsv").write_text("".join(lines))
    assert read_table(tmp_path / "t.tsv", ["name"]) == [{"name": text, "n": "-1.5"}]


@pytest.mark.parametrize("joint", [b"", b" ", b"*", b"\xef\xbb\xbf", b"\x1a"])
def test_files_joined_without_a_line_break_are_told_to_get_one(tmp_path, joint):
    (tmp_path / "both.fasta").write_bytes(b">A\nMPEPTIDEK" + joint + b">B second\nMSAMPLER\n")
    with pytest.raises(SimTandemError, match=r">B second.*line break"):
        read_fasta(tmp_path / "both.fasta", Observer())
