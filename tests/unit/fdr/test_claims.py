"""A search claims no more than its spectra show."""

import numpy as np
import pytest

from benchmarks.data import with_decoys
from simtandem_adapter import Settings, search
from simtandem_adapter.fdr.inference import UNSPECIFIC
from simtandem_adapter.fdr.q_values import q_values
from tests.helpers import (
    accepted,
    entries,
    random_proteins,
    spectrum_of,
    tied_spectrum,
    top,
)
from tests.simulated_runs import DATABASE, peptides, run_of


@pytest.mark.parametrize("how", ["variable_modifications", "fixed_modifications"])
@pytest.mark.parametrize(
    ("modification", "peptide", "at_the_end"),
    [
        ("Acetyl (Protein N-term)", ".(Acetyl)SAMPLEDEVGK", "MSAMPLEDEVGKAAGHTNSEQ"),
        ("Amidated (Protein C-term)", "SAMPLEDEVGK.(Amidated)", "MAAGHTNRSAMPLEDEVGK"),
    ],
)
def test_a_terminal_modification_is_no_evidence_for_an_inner_place(
    how, modification, peptide, at_the_end
):
    proteins = [("INNER", "MSTNGAQKSAMPLEDEVGKAGHTNSEQ"), ("OUTER", at_the_end)]
    (psm,) = top([spectrum_of(peptide)], proteins, **{how: [modification]})
    assert psm.peptide == peptide
    assert psm.proteins == ("OUTER",)


def test_a_modification_that_any_peptide_may_start_with_keeps_all_proteins():
    proteins = [("INNER", "MSTNGAQKSAMPLEDEVGKAGHTNSEQ"), ("OUTER", "MSAMPLEDEVGKAAGHTNSEQ")]
    both = ["Acetyl (Protein N-term)", "Acetyl (N-term)"]
    (psm,) = top([spectrum_of(".(Acetyl)SAMPLEDEVGK")], proteins, variable_modifications=both)
    assert psm.proteins == ("INNER", "OUTER")


def accepted_groups(result):
    return [group.proteins for group in result._results.confidence.inference.accepted_groups]


@pytest.mark.parametrize(
    ("random_match", "expected"),
    [
        (0.0, [0, 0, 1 / 3, 1 / 3]),
        (1.0, [1 / 2, 1 / 2, 2 / 3, 2 / 3]),
        (0.1, [0.1, 0.1, 1 / 3, 1 / 3]),
    ],
)
def test_false_hits_count_as_the_decoys_and_up_to_one_more(random_match, expected):
    found = q_values(np.array([4.0, 3, 2, 1]), np.array([0, 0, 1, 0], bool), random_match)
    assert found == pytest.approx(expected)


@pytest.mark.parametrize("count", [20, 200])
def test_where_nothing_is_right_hardly_a_run_accepts_anything(count):
    spectra = run_of(peptides(count=count))
    settings = Settings(tune="off", precursor_mass_tolerance=50)
    foreign = (entries(with_decoys(random_proteins(1000, seed))) for seed in range(100, 115))
    results = [search(spectra, database, settings) for database in foreign]
    assert all(result.psms for result in results)
    assert sum(bool(accepted(result) or accepted_groups(result)) for result in results) <= 1


def test_a_few_convincing_hits_pass():
    assert len(accepted(search(run_of(peptides(count=8)), entries(DATABASE)))) == 8


def test_sequences_that_no_peak_tells_apart_share_the_probability_and_a_group():
    first = "SAMPLEDEVGK"
    twin = "SAMPELDEVGK"
    spectra = [tied_spectrum(first, twin, "tied"), *run_of(peptides())]
    proteins = [*DATABASE, ("FIRST", f"MK{first}AA"), ("TWIN", f"MK{twin}AA")]
    result = search(spectra, entries(proteins), Settings(num_hits=2))
    tied = [psm for psm in result.psms if psm.native_id == "tied"]
    assert {psm.peptide for psm in tied} == {first, twin}
    assert tied[0].alternatives == tied[1].peptide
    assert sum(1 - psm.pep for psm in tied) <= 1
    assert 0.2 < tied[0].pep < 0.6
    assert not {("FIRST",), ("TWIN",)} & set(accepted_groups(result))


def test_a_deamidated_peptide_of_a_present_protein_proves_no_variant():
    present = [("PRESENT", "MKSAMPLENEVGKAAGHTSSEQRWWGDAAVDTSSEK"), ("VARIANT", "MKSAMPLEDEVGKGG")]
    found = ["SAMPLEN(Deamidated)EVGK", "AAGHTSSEQR", "WWGDAAVDTSSEK"]
    spectra = [spectrum_of(peptide, name=peptide) for peptide in found] + run_of(peptides())
    settings = Settings(variable_modifications=["Deamidated (N)"])
    groups = accepted_groups(search(spectra, entries([*DATABASE, *present]), settings))
    assert ("PRESENT",) in groups
    assert not any("VARIANT" in group for group in groups)


def test_a_precursor_at_its_second_isotope_is_no_deamidation():
    sequences = [peptide for peptide in peptides(count=400) if "N" in peptide][:120]
    settings = Settings(variable_modifications=["Deamidated (N)"], precursor_mass_tolerance=20)
    psms = accepted(search(run_of(sequences, isotope=2), entries(DATABASE), settings))
    assert len(psms) >= 58
    assert sum("Deamidated" in psm.peptide for psm in psms) <= 2


def test_rare_semi_specific_peptides_borrow_no_confidence():
    foreign = [protein[30:42].replace("C", "A") for _, protein in random_proteins(300, seed=7)]
    settings = Settings(num_enzyme_termini="semi", tune="off")
    result = search(run_of(peptides(count=600) + foreign), entries(DATABASE), settings)
    inference = result._results.confidence.inference
    is_semi = inference.evidence.fdr_class == UNSPECIFIC
    assert inference.counts.psms >= 590
    assert is_semi.sum() > 100
    assert not inference.is_accepted[is_semi].any()
