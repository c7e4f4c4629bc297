import random
from dataclasses import replace

import pytest

from benchmarks import filters
from simtandem_adapter import Settings, search
from tests import reference
from tests.helpers import entries, ms2, random_proteins, spectrum_of

UNLIMITED = {"search_mode": "open", "open_min_shift": -1e5, "open_max_shift": 1e5}


def hits(sample, **settings):
    chosen = Settings(variable_modifications=(), missed_cleavages=0, threads=2, **settings)
    result = search(sample / "spectra.mzML", sample / "proteins.fasta", chosen)
    psms = [(psm.native_id, psm.peptide, psm.score) for psm in result.psms]
    return psms, result.summary["comparisons"]


def test_with_a_true_metric_the_mtree_equals_a_sequential_scan():
    """With n = ∞ and exact peaks, the distance is 1 - shared / max(sizes), which is a metric."""
    proteins = random_proteins(40, seed=15)
    rng = random.Random(15)
    peptides = sorted(set().union(*(reference.digest(text) for _, text in proteins)))
    spectra = []
    for peptide in rng.sample(peptides, 60):
        ions = reference.theoretical(next(reference.oxidised_forms(peptide, 0))[1])
        kept = rng.sample(ions, rng.randint(len(ions) // 3, len(ions)))
        spectra.append(ms2(sorted(kept), 800, 2, peptide))
    metric = {"score": "hausdorff", "distance_root": 0, "fragment_mass_tolerance": 1e-4}
    settings = Settings(
        fixed_modifications=(), minimum_peaks=1, mtree_neighbours=1, **metric, **UNLIMITED
    )
    scan = search(spectra, entries(proteins), replace(settings, candidate_filter="none"))
    tree = search(spectra, entries(proteins), replace(settings, candidate_filter="mtree"))
    assert [(psm.peptide, psm.score) for psm in tree.psms] == [
        (psm.peptide, psm.score) for psm in scan.psms
    ]
    assert tree.summary["comparisons"] < scan.summary["comparisons"]


@pytest.mark.parametrize("strategy", ["raw", "shift"])
def test_the_fragment_index_loses_no_peptide_with_enough_shared_peaks(sample, strategy):
    settings = {"score": "shared_peaks", "search_mode": "open", "open_strategy": strategy}
    settings["fragment_mass_tolerance"] = 0.02
    scanned, all_comparisons = hits(sample, candidate_filter="none", **settings)
    found, comparisons = hits(sample, **settings)
    assert found == scanned
    assert len(found) > 100
    assert comparisons < all_comparisons / 10


@pytest.mark.parametrize("name", ["mtree", "som", "fragment_index"])
def test_a_closed_search_keeps_only_the_precursors_window(name):
    proteins = [*random_proteins(5, seed=8), ("near", "GASPVTLNDEWR"), ("true", "GASPVTLNDEYR")]
    settings = Settings(
        candidate_filter=name, score="hausdorff", minimum_peaks=1, num_hits=5, som_size=4
    )
    psms = search([spectrum_of("GASPVTLNDEYR")], entries(proteins), settings).psms
    assert [psm.peptide for psm in psms] == ["GASPVTLNDEYR"]


@pytest.fixture(scope="module")
def few_proteins(ecoli):
    return filters.small_case()


def test_the_som_keeps_most_true_peptides_in_a_tenth_of_the_database(few_proteins):
    case, truth = few_proteins
    kept, compared = filters.survival(case.using(candidate_filter="som"), truth)
    assert kept >= 0.63
    assert compared <= 0.1


def test_the_mtree_finds_the_scans_top_hits_with_fewer_comparisons(few_proteins):
    case, truth = few_proteins
    scan = search(case.spectra, case.database, replace(case.settings, candidate_filter="none"))
    tree = search(case.spectra, case.database, replace(case.settings, candidate_filter="mtree"))
    by_scan = {(psm.native_id, psm.peptide) for psm in scan.psms if psm.native_id in truth}
    by_tree = {(psm.native_id, psm.peptide) for psm in tree.psms}
    assert len(by_scan & by_tree) >= 0.95 * len(by_scan)
    assert tree.summary["comparisons"] < scan.summary["comparisons"]
