import pytest

from benchmarks.data import write_fasta
from simtandem_adapter import Settings, search
from tests.helpers import ions_of, ms2, mz_of, random_proteins, rows_of, run_tool, top


def test_a_chimera_gives_both_peptides_but_no_variant_of_the_first():
    first = "GDAAVDTSSEFLNWK"
    second = "YHPMQEVLTGNAAPK"
    variant = "GDAAVDTSSEFNLWK"
    mzs = [mz_of(first), mz_of(second)]
    spectrum = ms2(sorted(ions_of(first) + ions_of(second, "y")), mzs[0], 2)
    proteins = [("X", first), ("Y", second), ("Z", variant)]
    psms = top([spectrum], proteins, chimeric=3, isolation_width=2 * abs(mzs[0] - mzs[1]) + 1)
    assert [(psm.peptide, psm.chimeric_rank) for psm in psms[:2]] == [(first, 1), (second, 2)]
    assert variant not in [psm.peptide for psm in psms]


@pytest.mark.parametrize(
    ("other", "is_found"), [("VALHDEWDNTISK", False), ("VALHDEWDGGTISK", True)]
)
def test_the_reverse_of_a_peptide_is_no_co_isolated_one(other, is_found):
    """The two others have the same mass, but only the first has the same residues."""
    first = "SLTNDWEDHLAVK"
    spectrum = ms2(sorted(ions_of(first) + ions_of(other, "b")), mz_of(first, 2), 2)
    found = [psm.peptide for psm in top([spectrum], [("X", first), ("Y", other)], chimeric=2)]
    assert found[0] == first
    assert (other in found) == is_found


@pytest.mark.parametrize("size", [2, 4])
def test_simulated_chimeras_are_taken_apart(tmp_path, size):
    database = write_fasta(random_proteins(150, seed=14), tmp_path / "db.fasta")
    run_tool(
        f"SimTandemSimulate -in db.fasta -out c.mzML -out_truth c.tsv -charges 1 -chimeric {size}",
        cwd=tmp_path,
    )
    settings = Settings(
        chimeric=size,
        precursor_mass_tolerance=1.5,
        precursor_error_units="Da",
        isotope_error="off",
        fragment_mass_tolerance=0.3,
        missed_cleavages=0,
        variable_modifications=(),
    )
    found = {
        (psm.native_id, psm.peptide) for psm in search(tmp_path / "c.mzML", database, settings).psms
    }
    truth = {(row["native_id"], row["peptide"]) for row in rows_of(tmp_path / "c.tsv")}
    assert len(truth & found) >= (0.99 if size == 2 else 0.95) * len(truth) > 20


def test_an_anagram_with_a_ladder_of_its_own_is_a_co_isolated_peptide():
    first = "SLTNDWEDHLAVK"
    anagram = "VALHDEWDNTISK"
    spectrum = ms2(sorted(ions_of(first) + ions_of(anagram)), mz_of(first), 2)
    psms = top([spectrum], [("X", first), ("Y", anagram)], chimeric=2)
    assert {psm.peptide for psm in psms} == {first, anagram}
