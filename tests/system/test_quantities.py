"""Quantities, against known answers."""

import csv
import shutil

import numpy as np
import pyopenms
import pytest
from pyteomics.mztab import MzTab

from benchmarks import data
from simtandem_adapter import Settings, search_experiment
from simtandem_adapter.evaluation.chromatography import eluted
from simtandem_adapter.formats.mzml.writer import write_mzml
from simtandem_adapter.quant.isobaric import without_interference
from simtandem_adapter.quant.kits import ITRAQ_4, ITRAQ_8, KITS, TMT, TMT_PRO, TMT_PRO_35
from tests.helpers import SPIKED, load_mzml, rows_of, run_tool
from tests.simulated_experiment import (
    ABSENT,
    CHANGED,
    PROTEIN_OF_PEPTIDE,
    SAMPLES,
    quantities,
    ratio,
    spectra_of,
    survey_scans,
    with_survey_peaks_of,
    write_plex,
)

PLAIN = Settings(tune="off", threads=2)
AMOUNTS = np.array([ratio(protein) or 1 for protein in PROTEIN_OF_PEPTIDE.values()])


def table_of(result):
    return {row.proteins[0]: np.array(list(row.quantities.values())) for row in result.proteins}


def assert_ratios(result, first, second, within=0.1):
    errors = [
        np.log2(row[second] / row[first] / (ratio(name) or 1))
        for name, row in table_of(result).items()
    ]
    assert np.isfinite(errors).sum() >= 95
    assert np.nanquantile(np.abs(errors), 0.9) < within


def test_ratios_are_right_whatever_the_loading_and_absent_proteins_stay_empty(experiment):
    rows = rows_of(experiment / "results/proteins.tsv")
    for row, values in zip(rows, quantities(rows), strict=True):
        if row["proteins"] in ABSENT:
            assert np.isnan(values[2:]).all()
        elif np.isfinite(values).all():
            assert values[2:].mean() / values[:2].mean() == pytest.approx(
                ratio(row["proteins"]), rel=0.12
            )
    assert np.isfinite(quantities(rows)).all(axis=1).sum() >= len(rows) - len(ABSENT) - 2


def test_matching_between_runs_fills_the_gaps_and_says_so(experiment):
    rows = rows_of(experiment / "results/peptides.tsv")
    origins = [row["origin:A1"] for row in rows]
    identified = {
        row["peptide"] for row in rows_of(experiment / "results/psms.tsv") if row["run"] == "A1"
    }
    assert {row["peptide"] for row in rows if row["origin:A1"] == "identified"} <= identified
    assert origins.count("transferred") > 0.2 * len(rows) > 5 * origins.count("")
    alone = search_experiment(
        experiment / "runs", experiment / "db.fasta", PLAIN, match_between_runs=False
    )
    assert {row.origins["A1"] for row in alone.peptides} == {"identified", ""}


def test_other_parsers_read_the_mztab_and_the_msstats_file(experiment):
    path = experiment / "results/experiment.mzTab"
    proteins = rows_of(experiment / "results/proteins.tsv")
    read = MzTab(str(path))
    assert list(read.protein_table["accession"]) == [row["proteins"] for row in proteins]
    column = read.protein_table["protein_abundance_study_variable[3]"].astype(float)
    assert column.to_numpy() == pytest.approx(quantities(proteins)[:, 2], rel=1e-5, nan_ok=True)
    assert len(read.spectrum_match_table) == len(rows_of(experiment / "results/psms.tsv"))
    with (experiment / "results/msstats.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert {(row["Run"], row["Condition"], row["BioReplicate"]) for row in rows} == {
        (name, name[0], name) for name in SAMPLES
    }
    assert len(
        {(row["PeptideSequence"], row["PrecursorCharge"], row["Run"]) for row in rows}
    ) == len(rows)


def test_fractions_add_up_and_a_run_without_ms1_is_named(experiment, tmp_path):
    spectra = spectra_of(PROTEIN_OF_PEPTIDE)
    lines = ["file,sample,fraction"]
    for seed, (sample, amounts) in enumerate((("A", np.ones(len(spectra))), ("B", AMOUNTS))):
        for part in (0, 1):
            write_mzml(
                tmp_path / f"{sample}{part}.mzML", eluted(spectra[part::2], amounts[part::2], seed)
            )
            lines.append(f"{sample}{part},{sample},F{part + 1}")
    write_mzml(tmp_path / "C.mzML", spectra[::2])
    (tmp_path / "design.txt").write_text("\n".join([*lines, "C,C,1"]))
    result = search_experiment(tmp_path, experiment / "db.fasta", PLAIN, tmp_path / "design.txt")
    assert result.samples == ["A", "B", "C"]
    assert result.warnings == ["C: it has no MS1 scans, so it gets no quantities."]
    assert_ratios(result, 0, 1, 0.15)


def test_faims_voltages_stay_apart(experiment, tmp_path):
    """The other voltage has the same ions ten times as high, in scans between these."""
    spectra = spectra_of(PROTEIN_OF_PEPTIDE)
    for name, amounts, other in (
        ("A", np.ones(len(spectra)), 10 * AMOUNTS),
        ("B", AMOUNTS, np.ones(len(spectra))),
    ):
        path = tmp_path / f"{name}.mzML"
        write_mzml(path, eluted(spectra, amounts, 1))
        write_mzml(tmp_path / "other.xml", survey_scans(eluted(spectra, other, 1)))
        joined = pyopenms.MSExperiment()
        for file, voltage in ((path, -45), (tmp_path / "other.xml", -65)):
            for spectrum in load_mzml(file):
                spectrum.setDriftTime(voltage)
                spectrum.setDriftTimeUnit(pyopenms.DriftTimeUnit.FAIMS_COMPENSATION_VOLTAGE)
                joined.addSpectrum(spectrum)
        joined.sortSpectra()
        pyopenms.MzMLFile().store(str(path), joined)
    assert_ratios(search_experiment(tmp_path, experiment / "db.fasta", PLAIN), 0, 1)


@pytest.mark.parametrize(
    ("labels", "heavy"),
    [
        (
            "[][Lys8,Arg10]",
            lambda peptide: peptide.replace("K", "K(Label:13C(6)15N(2))").replace(
                "R", "R(Label:13C(6)15N(4))"
            ),
        ),
        (
            "[][Dimethyl8]",
            lambda peptide: (
                ".(Dimethyl:2H(6)13C(2))" + peptide.replace("K", "K(Dimethyl:2H(6)13C(2))")
            ),
        ),
    ],
)
def test_a_channel_is_traced_where_only_its_partner_was_fragmented(
    experiment, tmp_path, labels, heavy
):
    light = eluted(spectra_of(PROTEIN_OF_PEPTIDE), np.ones(len(PROTEIN_OF_PEPTIDE)), 1)
    partners = eluted(spectra_of(map(heavy, PROTEIN_OF_PEPTIDE)), AMOUNTS, 1)
    write_mzml(tmp_path / "run.mzML", with_survey_peaks_of(partners, light))
    result = search_experiment(
        tmp_path, experiment / "db.fasta", Settings(tune="off", labels=labels)
    )
    assert result.samples[0] == "run:light"
    assert_ratios(result, 0, 1)


@pytest.mark.parametrize(("tag", "count", "level"), [(TMT, 10, 2), (TMT, 11, 3), (TMT_PRO, 18, 2)])
def test_the_kit_and_its_channels_come_from_the_spectra(experiment, tmp_path, tag, count, level):
    channels = np.ones((len(PROTEIN_OF_PEPTIDE), count))
    channels[:, 2] = AMOUNTS
    channels[:, 4] = 0
    settings = write_plex(tmp_path / "run.mzML", tag, channels, level)
    result = search_experiment(tmp_path, experiment / "db.fasta", settings)
    assert result.samples == [f"run:{name}" for name in tag.channels[:count] if name != "128C"]
    assert_ratios(result, 1, 2)
    named = search_experiment(
        tmp_path, experiment / "db.fasta", settings, quantify=f"tmt{count}plex"
    )
    assert "channel 128C is empty" in named.warnings[0]
    assert all(np.isnan(row.quantities["run:128C"]) for row in named.proteins)


@pytest.mark.parametrize("tag", [ITRAQ_4, ITRAQ_8], ids=lambda tag: tag.title)
def test_itraq_is_found_and_quantified_with_nothing_set(experiment, tmp_path, tag):
    channels = np.ones((len(PROTEIN_OF_PEPTIDE), len(tag.channels)))
    channels[:, -1] = AMOUNTS
    write_plex(tmp_path / "run.mzML", tag, channels)
    result = search_experiment(tmp_path, experiment / "db.fasta")
    assert result.samples == [f"run:{name}" for name in tag.channels]
    assert_ratios(result, 0, -1)


def test_plexes_are_joined_through_their_reference(experiment, tmp_path):
    lines = ["file\tchannel\tsample"]
    ones = np.ones(len(PROTEIN_OF_PEPTIDE))
    for name, amounts, scale in (("one", ones, 1), ("second", AMOUNTS, 7)):
        channels = np.column_stack([1 + AMOUNTS, amounts, amounts])
        settings = write_plex(tmp_path / f"{name}.mzML", TMT, channels, scale=scale)
        samples = "Bridge", f"{name} a", f"{name} b"
        lines += [
            f"{name}\tTMT{channel}\t{sample}"
            for channel, sample in zip(TMT.channels, samples, strict=False)
        ]
    (tmp_path / "design.tsv").write_text("\n".join(lines))
    result = search_experiment(tmp_path, experiment / "db.fasta", settings, tmp_path / "design.tsv")
    assert result.samples == ["Bridge", "one a", "one b", "second a", "second b"]
    assert not result.warnings
    assert_ratios(result, 1, 4)


def test_a_vendors_table_takes_the_impurities_out(experiment, tmp_path):
    pure = np.column_stack([AMOUNTS, *np.ones((2, len(PROTEIN_OF_PEPTIDE)))])
    settings = write_plex(tmp_path / "run.mzML", TMT, pure @ [[0.8, 0, 0.2], [0, 1, 0], [0, 0, 1]])
    (tmp_path / "sheet.csv").write_text(
        "Lot X1\nMass Tag;Reporter Ion;-2;-1;Monoisotopic;+1;+2\n"
        "TMT10-126;126.127726;0,0%;N/A;100%;25,0% (127C);0,0% (128C)\n"
    )
    flags = "-in run.mzML -out_dir out -tune off -impurities sheet.csv -fixed_modifications"
    run_tool(
        "SimTandemExperiment -database",
        experiment / "db.fasta",
        flags,
        *(f"'{name}'" for name in settings.fixed_modifications),
        cwd=tmp_path,
    )
    rows = rows_of(tmp_path / "out/proteins.tsv")
    changed = quantities([row for row in rows if row["proteins"] in CHANGED])
    assert np.median(changed / changed[:, 1:2], axis=0) == pytest.approx([4, 1, 1], rel=0.03)


def test_spiked_proteins_have_their_ratios_by_an_sdrf(real_data, tmp_path):
    run = tmp_path / "TMT_Erwinia_1uLSike_Top10HCD_isol2_45stepped_60min_01.mzML.gz"
    shutil.copy(real_data / "spectra/erwinia_tmt.mzML.gz", run)
    design = real_data / "experiment/designs/PXD000001.sdrf.tsv"
    result = search_experiment(
        run,
        real_data / "fasta/erwinia.fasta",
        Settings(tune="off", calibrate=True, threads=2),
        design,
    )
    assert result.samples == [f"Sample {name}" for name in range(1, 7)]
    assert len(result.proteins) > 450
    for name, ratios in SPIKED.items():
        (values,) = (values for protein, values in table_of(result).items() if name in protein)
        assert np.corrcoef(values, ratios)[0, 1] > 0.95
    assert 0.7 < np.nanmedian([psm.purity for psm in result.psms]) <= 1


def test_albumin_is_quantified_in_openms_fractions(ecoli, real_data):
    runs = [data.example(f"FRACTIONS/BSA{name}_F{f}.mzML") for name in (1, 2, 3) for f in (1, 2)]
    design = real_data / "experiment/designs/BSA_design.tsv"
    result = search_experiment(runs, data.example("detergents_trace.fasta"), PLAIN, design)
    (albumin,) = (values for protein, values in table_of(result).items() if "ALBU_BOVIN" in protein)
    assert result.samples == ["1", "2", "3"]
    assert (albumin > 0).all()


def design_of_plexes(folder, names, tag, count):
    """The first channel of each plex holds the pool."""
    lines = ["file\tchannel\tsample"]
    for name in names:
        samples = ["pool", *(f"{name} {channel}" for channel in tag.channels[1:count])]
        lines += [f"{name}\t{tag.channels[place]}\t{samples[place]}" for place in range(count)]
    (folder / "design.tsv").write_text("\n".join(lines))
    return folder / "design.tsv"


@pytest.mark.parametrize("kit", ["tmt32plex", "tmt35plex"])
def test_the_deuterated_reagents_are_told_apart(experiment, tmp_path, kit):
    names = KITS[kit].channels
    channels = np.tile(np.isin(TMT_PRO_35.channels, names), (len(AMOUNTS), 1)).astype(float)
    channels[:, TMT_PRO_35.channels.index("128ND")] = AMOUNTS
    settings = write_plex(tmp_path / "run.mzML", TMT_PRO_35, channels)
    result = search_experiment(tmp_path, experiment / "db.fasta", settings)
    assert result.samples == [f"run:{name}" for name in names]
    assert_ratios(result, names.index("128N"), names.index("128ND"))
    as_18_plex = search_experiment(
        tmp_path, experiment / "db.fasta", settings, quantify="tmt18plex"
    )
    assert "127D, 128ND" in as_18_plex.warnings[0]


def test_a_weak_channel_is_kept_if_the_design_names_it_and_else_named(experiment, tmp_path):
    channels = np.ones((len(AMOUNTS), 10))
    channels[:, 1] = 0.03
    settings = write_plex(tmp_path / "run.mzML", TMT, channels)
    design = design_of_plexes(tmp_path, ["run"], TMT, 10)
    named = search_experiment(tmp_path, experiment / "db.fasta", settings, design, normalise=False)
    table = np.array(list(table_of(named).values()))
    assert np.median(table[:, 1] / table[:, 0]) == pytest.approx(0.03, rel=0.05)
    unnamed = search_experiment(tmp_path, experiment / "db.fasta", settings)
    assert "127N is left out" in unnamed.warnings[0]


def test_a_protein_that_the_reference_lacks_keeps_its_ratios_within_each_plex(experiment, tmp_path):
    reference = np.where(AMOUNTS > 1, 0.0, 1.0)
    channels = np.column_stack([reference, np.ones(len(AMOUNTS)), AMOUNTS])
    for name in ("one", "second"):
        settings = write_plex(tmp_path / f"{name}.mzML", TMT, channels)
    design = design_of_plexes(tmp_path, ["one", "second"], TMT, 3)
    result = search_experiment(tmp_path, experiment / "db.fasta", settings, design)
    assert_ratios(result, 3, 4)
    for protein in result.proteins:
        is_induced = protein.proteins[0] in CHANGED
        assert ("only within a plex" in protein.remark) == is_induced
        assert np.isnan(protein.quantities["pool"]) == is_induced


def test_the_co_isolated_share_can_be_taken_off():
    background = np.ones((20, 2))
    tenfold = 0.7 * np.array([1, 10]) / 11 + 0.3 * np.array([0.5, 0.5])
    corrected = without_interference(np.vstack([tenfold, background]), np.full(21, 0.7))
    assert corrected[0, 1] / corrected[0, 0] == pytest.approx(10)
