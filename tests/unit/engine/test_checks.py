"""Results that are not what the user takes them for get a warning."""

import re

import pytest

from benchmarks.data import targets_of, with_decoys
from simtandem_adapter import Settings, search
from tests.helpers import PEPTIDES, PROTEINS, entries, random_proteins, spectrum_of


def test_a_misfit_tolerance_and_a_biting_cap_get_warnings(sample):
    inputs = sample / "spectra.mzML", sample / "proteins.fasta"
    assert "too wide" in search(*inputs, Settings(fragment_mass_tolerance=0.8)).warnings[0]
    capped = Settings(
        variable_modifications=["Phospho (S)"],
        max_forms_per_peptide=1,
        precursor_mass_tolerance=500,
    )
    assert "cap of 1 forms" in search(*inputs, capped).warnings[0]


def test_a_database_without_a_fitting_peptide_gets_a_warning():
    result = search([spectrum_of("GDAAVDTSSEK")], entries([("a", "MK"), ("DECOY_a", "KM")]))
    assert result.psms == []
    assert result.summary["spectra unmatched"] == 1
    assert "No spectrum has a candidate" in result.warnings[0]


@pytest.mark.parametrize(
    ("changes", "missed", "cure"),
    [
        ({"digest_mass_range": "500:900"}, "mass", "-digest_mass_range"),
        ({"max_peptide_length": 7}, "length", "-max_peptide_length"),
        (
            {"override_charge": "ignore known", "precursor_charge": "3:4"},
            "charge",
            "-precursor_charge",
        ),
    ],
)
def test_precursors_that_no_peptide_can_reach_are_counted(changes, missed, cure):
    spectra = [spectrum_of(peptide) for peptide in PEPTIDES[:40]]
    result = search(spectra, entries(with_decoys(PROTEINS)), Settings(**changes))
    assert result.summary[f"precursors outside the {missed} range"] >= 30
    assert cure in result.warnings[0]


@pytest.mark.parametrize("score", ["refined", "hausdorff_match"])
def test_uneven_decoys_get_a_warning_with_the_cause(real_data, score):
    def warnings(proteins, **changes):
        settings = Settings(score=score, precursor_mass_tolerance=50, tune="off", **changes)
        return " ".join(
            search(real_data / "spectra/hek293.mzML", entries(proteins), settings).warnings
        )

    targets = random_proteins(3000, seed=32)
    assert not warnings(with_decoys(targets))
    copies = [(f"DECOY_{name}", sequence) for name, sequence in targets]
    assert "100% of the decoys have a target's sequence" in warnings(targets + copies)
    short = [(f"DECOY_{name}", sequence[:-120:-1]) for name, sequence in targets[:-1]]
    assert "of the database's residues" in warnings(
        targets + [(name, sequence[:80]) for name, sequence in short]
    )


def test_a_peptide_list_gets_fair_decoys_and_plainly_reversed_ones_a_warning(real_data):
    def searched(proteins):
        settings = Settings(
            enzyme="no cleavage", decoys="generate", precursor_mass_tolerance=20, tune="off"
        )
        return search(real_data / "spectra/hek293.mzML", entries(proteins), settings)

    cut = (re.findall("[^KR]{6,24}[KR]", sequence) for _, sequence in targets_of("yeast"))
    distinct = sorted(set().union(*cut))
    listed = [(f"Y{number}", peptide) for number, peptide in enumerate(distinct)]
    fair = searched(listed)
    poor = [psm.target_decoy == "decoy" for psm in fair.psms if psm.e_value > 0.01]
    assert 0.44 < sum(poor) / len(poor) < 0.56
    assert not fair.warnings
    assert "targets end in K or R" in searched(with_decoys(listed)).warnings[0]
