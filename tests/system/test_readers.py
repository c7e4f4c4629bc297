"""Our readers against OpenMS's and against converters, on real files."""

import shutil

import numpy as np
import opentfraw
import pytest

from simtandem_adapter import Settings, SimTandemError, search
from simtandem_adapter.formats.spectra.any_format import (
    read_scans,
    read_scans_with_openms,
    read_spectra,
)
from simtandem_adapter.formats.spectra.thermo import check_plausible
from simtandem_adapter.runtime.observer import Observer, ignore_progress
from simtandem_adapter.spectra.batch import one_by_one
from tests.helpers import outline, run_tool

NUMBERS = ("mz", "intensity", "seconds", "isolation", "ion_mobility", "faims_cv")
OPENMS_REFUSES = {"old_version_1_0.mzML"}


def assert_alike(ours, theirs, numbers, where):
    assert [scan.native_id for scan in ours] == [scan.native_id for scan in theirs], where
    for one, other in zip(ours, theirs, strict=True):
        assert (one.charges, one.activation) == (other.charges, other.activation), where
        assert (one.precursor_mz or 0) == pytest.approx(other.precursor_mz or 0, rel=1e-7), where
        for name in numbers:
            first = getattr(one, name)
            second = getattr(other, name)
            if name in ("mz", "intensity"):  # OpenMS sorts the peaks.
                first = np.sort(first)
                second = np.sort(second)
            assert np.allclose(first, second, rtol=1e-6, equal_nan=True), (where, name)


def test_both_readers_agree_on_every_real_xml_file(real_data, ecoli):
    paths = [path for path in real_data.glob("*/*.mz*ML*") if path.name not in OPENMS_REFUSES]
    assert len(paths) > 15
    for path in [*paths, ecoli[0]]:
        theirs = list(read_scans_with_openms(path, (2,), Observer()))
        assert_alike(list(one_by_one(read_spectra(path))), theirs, NUMBERS, path.name)


def test_both_readers_give_one_result(real_data):
    inputs = real_data / "spectra/yeast_ltq.mzML", real_data / "fasta/yeast.fasta"
    ours = outline(search(*inputs, Settings(reader="auto")))
    theirs = outline(search(*inputs, Settings(reader="openms")))
    assert [psm[:3] for psm in ours] == [psm[:3] for psm in theirs]
    assert ours


def test_a_thermo_file_is_read_as_its_converter_read_it(real_data):
    ours = list(one_by_one(read_spectra(real_data / "vendor/ltq_ft.RAW")))
    theirs = list(one_by_one(read_spectra(real_data / "vendor/ltq_ft.mzML.gz")))
    assert_alike(ours, theirs, ("mz", "intensity", "seconds"), "ltq_ft")
    assert {spectrum.analyser for spectrum in ours + theirs} == {"ion trap"}


@pytest.mark.parametrize(
    "misread",
    [
        {"ms_level": 1, "polarity": "-"},
        {"ms_level": 1},
        {"precursor_mz": 0.5, "filter_string": None},
        {"ms_level": 77},
    ],
)
def test_implausible_thermo_metadata_are_refused_with_the_cure(real_data, misread):
    table = opentfraw.RawFile(str(real_data / "vendor/yeast_tmt.raw")).scan_table()
    scans = [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
    check_plausible(scans, "a.raw")
    with pytest.raises(SimTandemError, match="ThermoRawFileParser"):
        check_plausible(
            [scan | misread if scan["ms_level"] == 2 else scan for scan in scans], "a.raw"
        )


def test_a_timstof_folder_is_read_with_its_calibration(real_data):
    settings = Settings(decoys="generate", precursor_mass_tolerance=20, threads=2)
    result = search(real_data / "vendor/hela_20s.d", real_data / "fasta/human.fasta", settings)
    assert result.summary["spectra read"] == 923
    assert result.summary["PSMs at 1% FDR"] >= 530
    assert all(0.57 < psm.ion_mobility < 1.53 for psm in result.psms)


@pytest.mark.parametrize("name", ["yeast_tmt.raw", "hela_20s.d/analysis.tdf_bin"])
def test_a_cut_off_vendor_file_is_an_error(real_data, tmp_path, name):
    shutil.copytree(real_data / "vendor", tmp_path / "v", copy_function=shutil.copyfile)
    path = tmp_path / "v" / name
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(SimTandemError, match="cut off"):
        list(read_spectra(tmp_path / "v" / name.partition("/")[0]))


def test_a_fusion_file_that_is_misread_is_refused_with_its_cures(real_data, sample, tmp_path):
    files = "-in", real_data / "vendor/fusion_ethcd.raw", "-database", sample / "proteins.fasta"
    done = run_tool("SimTandemAdapter", *files, "-out", tmp_path / "a.idXML", code=11)
    assert "ThermoRawFileParser" in done.stderr
    assert "-reader openms" in done.stderr


@pytest.mark.parametrize(("name", "count", "is_dia"), [("dia.d", 8, True), ("prm.d", 226, False)])
def test_diapasef_and_prm_folders_are_read(real_data, sample, name, count, is_dia):
    settings = Settings(tune="off", decoys="generate")
    result = search(real_data / "vendor" / name, sample / "proteins.fasta", settings)
    assert result.summary["spectra read"] == count
    assert any("are DIA" in warning for warning in result.warnings) == is_dia


@pytest.mark.parametrize("name", ["ltq_ft.RAW", "ltq_ft.mzML.gz"])
def test_a_survey_scan_knows_its_window(real_data, name):
    scans = read_scans(real_data / "vendor" / name, (1,), ignore_progress)
    assert {scan.window for scan in scans} == {(200, 2000)}
