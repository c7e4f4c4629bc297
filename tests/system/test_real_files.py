"""Files as converters and people wrote them."""

import gzip

import pyopenms
import pytest

from simtandem_adapter import Settings, search
from tests.helpers import entries, random_proteins, rows_of


def test_every_odd_file_is_read_with_its_number_of_records(real_data, sample):
    expected = rows_of(real_data / "odd/expected.tsv")
    found = {}
    for row in expected:
        path = real_data / "odd" / row["file"]
        is_fasta = row["kind"] == "fasta"
        inputs = (sample / "spectra.mzML", path) if is_fasta else (path, sample / "proteins.fasta")
        found[row["file"]] = search(*inputs).summary[
            "proteins read" if is_fasta else "spectra read"
        ]
    assert found == {row["file"]: int(row["records"]) for row in expected}
    assert len(found) > 10


@pytest.mark.parametrize(
    "changes", [{}, {"score": "angle"}, {"search_mode": "open"}, {"chimeric": 2}]
)
def test_a_run_without_ms2_gives_an_empty_result_and_a_warning(changes):
    result = search([pyopenms.MSSpectrum()], entries(random_proteins(3, 1)), Settings(**changes))
    assert (result.psms, len(result.to_openms()[1])) == ([], 0)
    assert any("no MS2" in warning for warning in result.warnings)


def _spellings(source, folder):
    pyopenms.MzMLFile().load(str(source), run := pyopenms.MSExperiment())
    mgf = ""
    ms2 = ""
    for scan, spectrum in enumerate((s for s in run if s.getMSLevel() == 2), 1):
        (precursor,) = spectrum.getPrecursors()
        seconds = spectrum.getRT()
        mz = precursor.getMZ()
        charge = precursor.getCharge()
        peaks = [
            f"{a!r}\t{b!r}\n"
            for a, b in zip(*(c.tolist() for c in spectrum.get_peaks()), strict=True)
        ]
        head = f"BEGIN IONS\nPEPMASS={mz}\nCHARGE={charge}+\nRTINSECONDS={seconds}\n"
        mgf += head + "".join(reversed(peaks)) + "END IONS\n"
        ms2 += f"S\t{scan}\t{scan}\t{mz}\nI\tRTime\t{seconds / 60}\nZ\t{charge}\t0\n" + "".join(
            peaks
        )
    (folder / "a.mgf").write_text(mgf)
    (folder / "b.MGF").write_text(mgf, encoding="utf-16", newline="\r\n")
    (folder / "a.ms2").write_text(ms2)
    (folder / "a.mzml.GZ").write_bytes(gzip.compress(source.read_bytes()))
    pyopenms.MzXMLFile().store(str(folder / "a.mzXML"), run)
    writer = pyopenms.MzMLFile()
    numpress = pyopenms.NumpressConfig()
    options = writer.getOptions()
    numpress.setCompression("linear")
    options.setNumpressConfigurationMassTime(numpress)
    options.setCompression(True)
    writer.setOptions(options)
    writer.store(str(folder / "numpress.mzML"), run)
    return [*folder.iterdir(), run]


def test_every_format_gives_the_same_psms(ecoli, tmp_path):
    def peptides(spectra):
        return [psm.peptide for psm in search(spectra, ecoli[1]).psms if psm.q_value <= 0.01]

    expected = peptides(ecoli[0])
    assert len(expected) >= 76  # Comet's count
    for spectra in _spellings(ecoli[0], tmp_path):
        assert peptides(spectra) == expected, spectra
