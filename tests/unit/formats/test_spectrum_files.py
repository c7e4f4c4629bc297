import gzip
import random

import numpy as np
import pyopenms
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simtandem_adapter import SimTandemError
from simtandem_adapter.errors import InputCorrupt
from simtandem_adapter.formats.spectra.any_format import read_spectra
from simtandem_adapter.formats.spectra.centroiding import as_centroids
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.spectra.spectrum import Spectrum
from tests.helpers import spectrum_of

MGF = "BEGIN IONS\nTITLE=née\nPEPMASS=500.5 99\nCHARGE=2+\nRTINSECONDS=12\n"
MGF += "100.5 1\n200.25 2\nEND IONS\n"
MS2 = "H\tx\nS\t1\t1\t500.5\nZ\t2\t1000\n100.5 1\n200.25 2\n"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    run = pyopenms.MSExperiment()
    for scan in range(1, 4):
        run.addSpectrum(spectrum_of("PEPTIDEK", name=f"scan={scan}"))
    pyopenms.MzMLFile().store(str(folder / "a.mzML"), run)
    pyopenms.MzXMLFile().store(str(folder / "a.mzXML"), run)
    (folder / "a.mgf").write_text(MGF * 2, encoding="utf-8")
    (folder / "a.ms2").write_text(MS2 * 2)
    return folder


def read(folder, data, name="run.mgf"):
    (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return list(read_spectra(folder / name))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
def test_mgf_is_read_in_any_encoding_with_any_line_end(tmp_path, encoding, line_end):
    (spectrum,) = read(tmp_path, MGF.replace("\n", line_end).encode(encoding))
    assert spectrum.title == "née"
    assert spectrum.precursor_mz == 500.5
    assert spectrum.charges == (2,)
    assert spectrum.mz.tolist() == [100.5, 200.25]
    assert spectrum.intensity.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("old", "new", "field", "value"),
    [
        ("CHARGE=2+", "CHARGE=2+ and 3+", "charges", (2, 3)),
        ("CHARGE=2+", "CHARGE=2+,3+,4+", "charges", (2, 3, 4)),
        ("CHARGE=2+", "charge=2-", "charges", (-2,)),
        ("RTINSECONDS=12", "RTINSECONDS=10.0-20.0", "seconds", 15),
        ("CHARGE=2+", "CHARGE=2+\nPEPMASS=501.1 9 3+", "other_precursors", ((501.1, (3,)),)),
        ("CHARGE=2+", "ION_MOBILITY=500.5 0.93", "ion_mobility", 0.93),
        ("100.5 1", "# note\n100.5\t1\t2+", "precursor_mz", 500.5),
    ],
)
def test_mgf_fields_as_people_write_them(tmp_path, old, new, field, value):
    (spectrum,) = read(tmp_path, MGF.replace(old, new))
    assert getattr(spectrum, field) == value
    assert len(spectrum.mz) == 2


def test_a_z_lines_own_mass_counts(tmp_path):
    (spectrum,) = read(tmp_path, MS2.replace("Z\t2\t1000", "Z\t2\t998.9927"), "a.ms2")
    assert spectrum.precursor_mz == pytest.approx(500.0, abs=1e-4)


@given(
    st.lists(st.tuples(st.floats(1, 5000), st.floats(0, 1e9)), max_size=20), st.sampled_from(" \t")
)
def test_peaks_come_back_as_written(tmp_path, peaks, gap):
    lines = "".join(f"{mz!r}{gap}{intensity!r}\n" for mz, intensity in peaks)
    for name, text in (("a.mgf", f"BEGIN IONS\n{lines}END IONS"), ("a.ms2", f"S 1 1 400\n{lines}")):
        (spectrum,) = read(tmp_path, text, name)
        assert list(zip(spectrum.mz, spectrum.intensity, strict=True)) == peaks


@pytest.mark.parametrize("name", ["a.mzML", "a.mzXML", "a.mgf", "a.ms2"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_cut_off_file_is_an_error(files, tmp_path, name, pack):
    whole = pack((files / name).read_bytes())
    assert read(tmp_path, whole, name)
    for end in (len(whole) * 7 // 10, len(whole) - 5):
        with pytest.raises(InputCorrupt, match="cut off"):
            read(tmp_path, whole[:end].rstrip(), name)


@pytest.mark.parametrize("name", ["a.mzML", "a.mzXML", "a.mgf", "a.ms2"])
def test_a_damaged_file_is_read_or_refused_but_nothing_else(files, tmp_path, name):
    rng = random.Random(10)
    refused = 0
    for _ in range(400):
        data = bytearray((files / name).read_bytes())
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data))
            size = rng.choice([0, 1, 1, 20])
            data[at : at + size] = rng.choice(
                [b"", b"<", b'"', b"-", b"9e999", b"\xff", b"\n", b"="]
            )
        try:
            read(tmp_path, bytes(data), name)
        except SimTandemError:
            refused += 1
    assert refused > 20


@pytest.mark.parametrize("name", ["a.mzML", "a.mzXML"])
def test_entities_are_refused_before_any_is_expanded(files, tmp_path, name):
    head, _, rest = (files / name).read_text().partition("\n")
    with pytest.raises(InputCorrupt, match="DOCTYPE"):
        read(tmp_path, f'{head}<!DOCTYPE x [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>{rest}', name)


def test_limits_are_named(tmp_path):
    with pytest.raises(InputCorrupt, match="line of over 16 MiB"):
        read(tmp_path, "BEGIN IONS\nTITLE=" + "x" * (20 << 20))
    with pytest.raises(InputCorrupt, match="times its size"):
        read(tmp_path, gzip.compress(b"BEGIN IONS\n" + (b"#" * 9999 + b"\n") * 30_000, 6))


def test_a_profile_spectrum_is_centroided_with_a_note():
    mz = np.arange(300, 310, 0.01)
    observer = Observer()
    intensity = sum(1e4 * np.exp(-(((mz - top) / 0.03) ** 2)) for top in (302, 307)).round()
    (picked,) = as_centroids([Spectrum("a", mz, intensity, 400.0, is_profile=True)], observer)
    assert picked.mz == pytest.approx([302, 307], abs=0.002)
    assert "centroided" in observer.notes[0]
