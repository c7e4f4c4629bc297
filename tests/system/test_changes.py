"""From runs and a design to the proteins and sites that changed."""

import csv
import re

import numpy as np
import pytest

from simtandem_adapter import Settings, SimTandemError, search_experiment
from simtandem_adapter.evaluation.chromatography import eluted
from simtandem_adapter.formats.mzml.writer import write_mzml
from simtandem_adapter.quant.kits import TMT
from tests.helpers import PROTEINS, rows_of, run_tool
from tests.simulated_experiment import (
    ABSENT,
    CHANGED,
    PROTEIN_OF_PEPTIDE,
    ratio,
    spectra_of,
    with_survey_peaks_of,
    write_plex,
)

SEQUENCES = dict(PROTEINS)
AMOUNTS = np.array([ratio(protein) or 1 for protein in PROTEIN_OF_PEPTIDE.values()])
ONES = np.ones(len(AMOUNTS))


def assert_finds_the_changes(contrasts):
    called = {row.proteins[0]: row for row in contrasts if row.adjusted_p_value <= 0.01}
    large = {name for name, row in called.items() if row.log2_fold_change > 1}
    assert large <= CHANGED
    assert len(large) >= 0.9 * len(CHANGED & {row.proteins[0] for row in contrasts}) > 10
    assert np.median([called[name].log2_fold_change for name in large]) == pytest.approx(2, abs=0.1)


def test_the_table_and_the_summary_give_the_same_changes(experiment):
    rows = rows_of(experiment / "results/contrasts.tsv")
    assert len(rows) == len(rows_of(experiment / "results/proteins.tsv"))
    assert {row["contrast"] for row in rows} == {"B vs A"}
    only_in_a = [row for row in rows if row["only_in"] == "A"]
    assert {row["proteins"] for row in only_in_a} <= ABSENT
    assert len(only_in_a) >= 5
    assert not any(row["log2_fold_change"] or row["p_value"] for row in only_in_a)
    called = [row for row in rows if float(row["adjusted_p_value"] or 1) <= 0.05]
    up = sum(float(row["log2_fold_change"]) > 0 for row in called)
    summary = (experiment / "stdout.txt").read_text()
    assert f"{up} went up and {len(called) - up} down at 5% FDR" in summary
    assert f"{len(only_in_a)} are only in A" in summary


def test_the_api_has_the_contrasts_and_their_volcano_plot(experiment):
    files = experiment / "runs", experiment / "db.fasta"
    design = experiment / "design.csv"
    result = search_experiment(*files, Settings(tune="off"), design, contrasts=["b vs a", "A vs B"])
    assert_finds_the_changes([row for row in result.contrasts if row.contrast == "B vs A"])
    table = result.to_pandas("contrasts")
    assert table.log2_fold_change.sum() == pytest.approx(0, abs=1e-6)
    (axes,) = result.plot_volcano("A vs B").axes
    assert axes.get_title() == "A vs B"
    assert (
        sum(len(points.get_offsets()) for points in axes.collections) * 2 == table.p_value.count()
    )
    with pytest.raises(SimTandemError, match="B vs A, A vs B"):
        result.plot_volcano("C vs A")


def test_an_unknown_condition_is_refused_before_any_search(experiment, tmp_path):
    files = "-in", experiment / "runs", "-database", experiment / "db.fasta"
    flags = "-design", experiment / "design.csv", "-contrasts 'C vs A' -out_dir out"
    done = run_tool("SimTandemExperiment", *files, *flags, cwd=tmp_path, code=6)
    assert "which are A, B" in done.stderr
    assert not (tmp_path / "out").exists()


def test_plexes_are_batches_and_their_bridge_is_no_condition(experiment, tmp_path):
    lines = ["file,channel,sample,condition"]
    for number, plex in enumerate(("one", "second")):
        # The bridge is measured badly, which shifts a whole plex.
        bridge = np.random.default_rng(number).lognormal(0, 0.5, len(ONES))
        channels = np.column_stack([bridge, ONES, ONES, AMOUNTS, AMOUNTS])
        settings = write_plex(tmp_path / f"{plex}.mzML", TMT, channels)
        lines.append(f"{plex},126,mix,mix")
        for channel, condition in zip(TMT.channels[1:], ["-", "-", "+IFN", "+IFN"], strict=False):
            lines.append(f"{plex},{channel},{plex} {channel},{condition}")
    (tmp_path / "design.csv").write_text("\n".join(lines))
    files = tmp_path, experiment / "db.fasta"
    result = search_experiment(*files, settings, tmp_path / "design.csv", out_dir=tmp_path / "out")
    assert {row.contrast for row in result.contrasts} == {"+IFN vs -"}
    assert_finds_the_changes(result.contrasts)
    assert np.nanmedian([row.standard_error for row in result.contrasts]) < 0.05
    assert "ibaq" not in result.proteins[0]._fields
    with (tmp_path / "out/msstats.csv").open() as file:
        assert {row["Condition"] for row in csv.DictReader(file)} == {"Norm", "-", "+IFN"}


def test_the_channels_of_one_silac_run_are_paired(experiment, tmp_path):
    light = spectra_of(PROTEIN_OF_PEPTIDE)
    labels = {"K": "K(Label:13C(6)15N(2))", "R": "R(Label:13C(6)15N(4))"}
    heavy = spectra_of(peptide[:-1] + labels[peptide[-1]] for peptide in PROTEIN_OF_PEPTIDE)
    lines = ["file,channel,condition"]
    for run in range(3):
        response = np.random.default_rng(run).lognormal(0, 0.5, len(ONES))
        partners = eluted(heavy, AMOUNTS * response, run)
        scans = with_survey_peaks_of(partners, eluted(light, response, run))
        write_mzml(tmp_path / f"{run}.mzML", scans)
        lines += [f"{run},light,A", f"{run},heavy,B"]
    (tmp_path / "design.csv").write_text("\n".join(lines))
    settings = Settings(tune="off", labels="[][Lys8,Arg10]")
    result = search_experiment(tmp_path, experiment / "db.fasta", settings, tmp_path / "design.csv")
    assert_finds_the_changes(result.contrasts)
    assert np.nanmedian([row.standard_error for row in result.contrasts]) < 0.1


def test_ibaq_counts_the_peptides_of_the_enzyme_that_was_used(experiment):
    settings = Settings(tune="off", enzyme="Trypsin/P")
    result = search_experiment(experiment / "runs/A1.mzML", experiment / "db.fasta", settings)
    quantified = [row for row in result.proteins if row.quantities["A1"] > 0]
    assert len(quantified) > 80
    for row in quantified:
        pieces = re.split("(?<=[KR])", SEQUENCES[row.proteins[0]])
        observable = sum(6 <= len(piece) <= 30 for piece in pieces)
        assert row.ibaq["A1"] == pytest.approx(row.quantities["A1"] / observable)


@pytest.fixture(scope="module")
def enriched(experiment, tmp_path_factory):
    """Each peptide with one S is there twice. Its phosphorylated form triples in B."""
    folder = tmp_path_factory.mktemp("enriched")
    with_one_site = [peptide for peptide in PROTEIN_OF_PEPTIDE if peptide.count("S") == 1]
    forms = [peptide.replace("S", "S(Phospho)") for peptide in with_one_site]
    spectra = spectra_of([*PROTEIN_OF_PEPTIDE, *forms])
    for seed, name in enumerate(("A1", "A2", "B1", "B2")):
        amounts = np.append(ONES, np.full(len(forms), 3 if name[0] == "B" else 1))
        write_mzml(folder / f"{name}.mzML", eluted(spectra, amounts, seed))
    settings = Settings(tune="off", variable_modifications=["Phospho (S)"])
    design = experiment / "design.csv"
    return search_experiment(folder, experiment / "db.fasta", settings, design, normalise=False)


def test_a_site_has_its_place_its_window_and_its_own_change(enriched):
    assert len({(site.protein, site.site) for site in enriched.sites}) == len(enriched.sites) > 30
    for site in enriched.sites:
        position = int(site.site.removeprefix("S"))
        padded = "_" * 7 + SEQUENCES[site.protein] + "_" * 7
        assert site.window == padded[position - 1 : position + 14]
        assert (site.modification, site.multiplicity, site.ambiguous) == ("Phospho", 1, False)
    table = enriched.to_pandas("site_contrasts")
    assert table.log2_fold_change.median() == pytest.approx(np.log2(3), abs=0.1)
    assert table.protein_log2_fold_change.abs().quantile(0.9) < 0.2


def test_an_enriched_run_shows_its_share_of_modified_peptides(enriched):
    share = np.mean(["Phospho" in row.peptide for row in enriched.peptides])
    assert [run.modified["Phospho"] for run in enriched.runs] == pytest.approx(
        [share] * 4, abs=0.05
    )


def test_every_table_marks_the_contaminants(experiment, tmp_path):
    (tmp_path / "dirt.fasta").write_text(f">{PROTEINS[0][0]}\n{PROTEINS[0][1]}\n")
    files = experiment / "runs", experiment / "db.fasta"
    design = experiment / "design.csv"
    dirt = str(tmp_path / "dirt.fasta")
    result = search_experiment(*files, Settings(tune="off"), design, contaminants=dirt)
    for level in ("psms", "peptides", "proteins", "contrasts"):
        table = result.to_pandas(level)
        assert set(table.proteins[table.contaminant]) == {("P0",)}
