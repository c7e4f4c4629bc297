"""A search as a whole: what may change its result, and what may not."""

import random

import pytest

from benchmarks.data import with_decoys
from simtandem_adapter import Settings, search
from simtandem_adapter.api.search import SearchResult
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.workflow.inputs import load_run, prepare
from simtandem_adapter.workflow.pipeline import search_run
from tests.helpers import entries, load_mzml, outline, random_proteins, rows_of
from tests.simulated_runs import DATABASE, peptides, run_of


@pytest.mark.parametrize(
    "score", ["refined", "hausdorff_match", "hausdorff", "angle", "shared_peaks", "tags"]
)
def test_each_score_finds_the_simulated_peptides(sample, score):
    result = search(sample / "spectra.mzML", sample / "proteins.fasta", Settings(score=score))
    truth = {(row["native_id"], row["peptide"]) for row in rows_of(sample / "truth.tsv")}
    assert len(truth & {(psm.native_id, psm.peptide) for psm in result.psms}) >= 0.97 * len(truth)
    assert all(psm.e_value > 0 for psm in result.psms)
    assert any("ppm, estimated" in note for note in result.notes)


@pytest.mark.parametrize(
    "changes", [{}, {"score": "angle"}, {"search_mode": "open"}, {"chimeric": 2}]
)
def test_threads_slices_and_the_databases_order_change_nothing(sample, changes, monkeypatch):
    proteins = with_decoys(random_proteins(60, seed=1))
    first = search(sample / "spectra.mzML", entries(proteins), Settings(**changes))
    random.Random(12).shuffle(proteins)
    monkeypatch.setattr("simtandem_adapter.runtime.memory._SMALLEST_TABLE", 3000)
    second = search(
        sample / "spectra.mzML", entries(proteins), Settings(threads=3, max_memory=1, **changes)
    )
    assert any("slices" in note for note in second.notes)
    assert outline(first) == outline(second)


def test_the_order_of_the_spectra_changes_nothing(real_data, monkeypatch):
    for name, size in {
        "engine.rescoring.rescorer._SAMPLED_SPECTRA": 300,
        "engine.rescoring.rescorer._MOST_PEPTIDES": 100,
        "engine.rescoring.reweighting._FEWEST_PEPTIDES": 100,
        "engine.rescoring.reweighting._MOST_PEPTIDES": 400,
        "engine.tuning.fragment_tolerance._PILOT_QUERIES": 200,
    }.items():
        monkeypatch.setattr(f"simtandem_adapter.{name}", size)

    def hits_of(spectra):
        result = search(spectra, real_data / "fasta/human.fasta", Settings(decoys="generate"))
        return {psm.native_id: (psm.peptide, round(psm.score, 6)) for psm in result.psms}

    run = load_mzml(real_data / "spectra/hek293.mzML")
    shuffled = random.Random(3).sample(list(run), run.size())
    assert hits_of(run) == hits_of(shuffled)


@pytest.mark.parametrize("changes", [{}, {"chimeric": 2, "calibrate": True}])
def test_one_prepared_database_serves_two_runs_as_two_searches_do(changes):
    sequences = peptides(count=240)
    settings = Settings(**changes)
    runs = run_of(sequences[:120]), run_of(sequences[120:], precursor_ppm=3)
    with prepare(entries(DATABASE), settings, Observer()) as engine:
        found = [search_run(load_run(run, engine.plan, Observer()), "", engine) for run in runs]
    for results, run in zip(found, runs, strict=True):
        alone = outline(search(run, entries(DATABASE), settings))
        assert len(alone) >= 120
        assert outline(SearchResult(results)) == alone
