"""No score may see whether its own hit is a decoy."""

import pyopenms

from benchmarks.data import with_decoys
from simtandem_adapter import Settings, search
from tests.helpers import entries, outline, random_proteins, rows_of


def test_no_score_sees_which_hits_are_decoys(sample):
    proteins = with_decoys(random_proteins(60, seed=1))
    swapped = [(name[6:] if name[0] == "D" else f"DECOY_{name}", text) for name, text in proteins]
    one = search(sample / "spectra.mzML", entries(proteins))
    other = search(sample / "spectra.mzML", entries(swapped))
    assert [row[:4] for row in outline(one)] == [row[:4] for row in outline(other)]


def test_in_a_large_run_no_label_reaches_its_own_hits_score(sample, monkeypatch):
    monkeypatch.setattr("simtandem_adapter.engine.rescoring.reweighting._FEWEST_PEPTIDES", 10)
    truth = rows_of(sample / "truth.tsv")
    peptides = {
        pyopenms.AASequence.fromString(row["peptide"]).toUnmodifiedString() for row in truth
    }
    proteins = [(f"T{number}", peptide) for number, peptide in enumerate(sorted(peptides))]
    decoys = [(f"DECOY_{name}", text[-2::-1] + text[-1]) for name, text in proteins]
    relabelled = [("DECOY_first", proteins[0][1]), *proteins[1:]]
    settings = Settings(
        enzyme="no cleavage", fragment_mass_tolerance=0.02, clip_nterm_methionine=False
    )
    before = search(sample / "spectra.mzML", entries(proteins + decoys), settings).psms
    after = search(sample / "spectra.mzML", entries(relabelled + decoys), settings).psms
    pairs = list(zip(before, after, strict=True))
    is_unchanged = [one.score == other.score for one, other in pairs if one.proteins == ("T0",)]
    assert is_unchanged
    assert all(is_unchanged)
    assert any(one.score != other.score for one, other in pairs)
