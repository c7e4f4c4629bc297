"""Files as converters and people wrote them."""

import gzip

import numpy as np
import pyopenms
import pytest

from simtandem_adapter import Settings, search
from tests.helpers import entries, load_mzml, loaded, random_proteins, rows_of


def test_every_odd_file_is_read_with_its_number_of_records(real_data, sample):
    expected = rows_of(real_data / "odd/expected.tsv")
    found = {}
    for row in expected:
        path = real_data / "odd" / row["file"]
        if row["kind"] == "fasta":
            found[row["file"]] = search(sample / "spectra.mzML", path).summary["proteins read"]
        else:
            found[row["file"]] = search(path, sample / "proteins.fasta").summary["spectra read"]
    assert found == {row["file"]: int(row["records"]) for row in expected}
    assert len(found) > 10


@pytest.mark.parametrize(
    "changes", [{}, {"score": "angle"}, {"search_mode": "open"}, {"chimeric": 2}]
)
def test_a_run_without_ms2_gives_an_empty_result_and_a_warning(changes):
    result = search([pyopenms.MSSpectrum()], entries(random_proteins(3, 1)), Settings(**changes))
    assert result.psms == []
    assert len(result.to_openms()[1]) == 0
    assert any("no MS2" in warning for warning in result.warnings)


def _as_mgf_and_ms2(spectra):
    """The MGF has its peaks in falling order."""
    mgf = []
    ms2 = []
    for scan, spectrum in enumerate(spectra, 1):
        (precursor,) = spectrum.getPrecursors()
        seconds = spectrum.getRT()
        mz = precursor.getMZ()
        charge = precursor.getCharge()
        pairs = np.column_stack(spectrum.get_peaks()).tolist()
        peaks = [f"{peak_mz!r}\t{intensity!r}\n" for peak_mz, intensity in pairs]
        mgf.append(f"BEGIN IONS\nPEPMASS={mz}\nCHARGE={charge}+\nRTINSECONDS={seconds}\n")
        mgf += [*reversed(peaks), "END IONS\n"]
        ms2.append(f"S\t{scan}\t{scan}\t{mz}\nI\tRTime\t{seconds / 60}\nZ\t{charge}\t0\n")
        ms2 += peaks
    return "".join(mgf), "".join(ms2)


def _store_with_numpress(run, path):
    numpress = pyopenms.NumpressConfig()
    numpress.setCompression("linear")
    writer = pyopenms.MzMLFile()
    options = writer.getOptions()
    options.setNumpressConfigurationMassTime(numpress)
    options.setCompression(True)
    writer.setOptions(options)
    writer.store(str(path), run)


def _spellings(source, folder):
    """One run in every format that a search takes."""
    run = load_mzml(source)
    mgf, ms2 = _as_mgf_and_ms2(loaded(source))
    (folder / "a.mgf").write_text(mgf)
    (folder / "b.MGF").write_text(mgf, encoding="utf-16", newline="\r\n")
    (folder / "a.ms2").write_text(ms2)
    (folder / "a.mzml.GZ").write_bytes(gzip.compress(source.read_bytes()))
    pyopenms.MzXMLFile().store(str(folder / "a.mzXML"), run)
    _store_with_numpress(run, folder / "numpress.mzML")
    return [*folder.iterdir(), run]


def test_every_format_gives_the_same_psms(ecoli, tmp_path):
    def peptides(spectra):
        return [psm.peptide for psm in search(spectra, ecoli[1]).psms if psm.q_value <= 0.01]

    expected = peptides(ecoli[0])
    assert len(expected) >= 76  # Comet's count
    for spectra in _spellings(ecoli[0], tmp_path):
        assert peptides(spectra) == expected, spectra
