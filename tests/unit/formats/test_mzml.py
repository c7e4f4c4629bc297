"""Legal spellings of one spectrum."""

import base64
import bz2
import math
import re
import zlib

import numpy as np
import pyopenms
import pytest

from simtandem_adapter.errors import IncompatibleInput
from simtandem_adapter.formats.spectra.any_format import read_scans_with_openms, read_spectra
from simtandem_adapter.runtime.observer import Observer
from tests.helpers import spectrum_of, write_spectra

MZ = [101.25, 230.5, 231.5, 488.75, 900.0]
INTENSITY = [5.0, 80.0, 20.0, 3.0, 41.0]
ZLIB = 1000574
TRUNCATED = 1003088
DELTA = 1003089
LINEAR = 1003090


def term(number, value=""):
    return f'<cvParam cvRef="MS" accession="MS:{number}" name="" value="{value}"/>'


def ion(mz, charge=0):
    charge_term = term(1000041, charge) if charge else ""
    return f"<selectedIon>{charge_term}{term(1000744, mz)}</selectedIon>"


def array(values, kind, terms, dtype):
    values = np.array(values)
    stored = values.copy()
    if DELTA in terms:
        stored[1:] = values[0] + values[1:] - values[:-1]
    if LINEAR in terms:
        stored[2:] = values[1] + values[2:] - 2 * values[1:-1] + values[:-2]
    text = base64.b64encode(zlib.compress(stored.astype(dtype).tobytes())).decode()
    parameters = "".join(map(term, ({"<f4": 1000521, "<f8": 1000523}[dtype], *terms, kind)))
    return f"<binaryDataArray>{parameters}<binary>{text}</binary></binaryDataArray>"


WINDOW = term(1000827, 500.0) + term(1000828, 1) + term(1000829, 2)


def document(terms=(ZLIB,), dtype="<f8", ions=None, scan="<scan/>", window=WINDOW):
    analysers = "".join(
        f'<instrumentConfiguration id="{name}">{"".join(map(term, numbers))}'
        "</instrumentConfiguration>"
        for name, numbers in (("A", (1000083, 1000484)), ("B", (1000083,)))
    )
    return (
        f'<mzML xmlns="x">{analysers}<run defaultInstrumentConfigurationRef="A">'
        f'<spectrum id="s" defaultArrayLength="5">{term(1000511, 2)}{scan}<precursor>'
        f"<isolationWindow>{window}</isolationWindow>{ions or ion(499.5, 2)}"
        f"<activation>{term(1000422)}</activation></precursor>"
        f"{array(MZ, 1000514, terms, dtype)}{array(INTENSITY, 1000515, terms, dtype)}"
        "</spectrum></run></mzML>"
    )


def read(folder, text):
    (folder / "a.mzML").write_text(text)
    (spectrum,) = read_spectra(folder / "a.mzML")
    return spectrum


def in_binary(replacement):
    return re.sub("<binary>(.{8})(.*?)<", f"<binary>{replacement}<", document())


@pytest.mark.parametrize(
    "text",
    [
        in_binary(r"<![CDATA[\1\2]]>"),
        in_binary(r"\n <![CDATA[\1]]>\2\n"),
        in_binary(r"\1<!-- <binary> -->\2<?pi ?>"),
        in_binary(r"\1&#13;&#xA;\2"),
        re.sub("<(/?)(?=[a-z])", r"<\1ns0:", document()).replace("xmlns=", "xmlns:ns0="),
        re.sub("(<cvParam [^>]*)/>", r"\1></cvParam>", document()) + "<!-- end -->",
        document([ZLIB, 1000040]),
        *(
            document(terms, dtype)
            for terms in ([TRUNCATED], [DELTA], [LINEAR], [DELTA, ZLIB])
            for dtype in ("<f4", "<f8")
        ),
    ],
    ids=range(15),
)
@pytest.mark.parametrize("chunk", [1 << 21, 293])
def test_every_spelling_gives_the_same_spectrum(tmp_path, monkeypatch, text, chunk):
    monkeypatch.setattr("simtandem_adapter.runtime.reading._CHUNK", chunk)
    found = read(tmp_path, text)
    assert found.mz.tolist() == MZ
    assert found.intensity.tolist() == INTENSITY
    assert found.precursor_mz == 499.5
    assert found.charges == (2,)
    assert found.isolation == (499, 502)
    assert found.activation == "HCD"
    assert found.analyser == "FT"


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"ions": ion(0.0, 3)}, {"precursor_mz": 500, "charges": (3,)}),
        (
            {"ions": ion(499.5) + ion(500.2, 3)},
            {"precursor_mz": 499.5, "charges": (), "other_precursors": ((500.2, (3,)),)},
        ),
        ({"ions": ion(499.5, "2.0")}, {"charges": (2,)}),
        ({"window": term(1000794, 490) + term(1000793, 515)}, {"isolation": (490, 515)}),
        ({"scan": '<scan instrumentConfigurationRef="B"/>'}, {"analyser": "ion trap"}),
        (
            {"scan": f"<scan>{term(1000512, 'ITMS + c NSI cv=-60.00 d Full ms2')}</scan>"},
            {"analyser": "ion trap", "faims_cv": -60},
        ),
        ({"scan": term(1001581, -45)}, {"faims_cv": -45}),
        ({"scan": f"<scan>{term(1002815, 0.9)}</scan>"}, {"ion_mobility": 0.9}),
        ({"ions": ion(499.5).replace(">", f">{term(1002476, 21)}", 1)}, {"ion_mobility": 21}),
    ],
)
def test_what_a_spectrum_states_is_read(tmp_path, change, expected):
    found = read(tmp_path, document(**change))
    assert {name: getattr(found, name) for name in expected} == expected


def test_an_encoding_that_we_lack_is_left_to_openms(tmp_path):
    run = pyopenms.MSExperiment()
    writer = pyopenms.MzMLFile()
    spectrum = spectrum_of("PEPTIDEK")
    run.addSpectrum(spectrum)
    options = writer.getOptions()
    options.setZstdCompression(True)
    writer.setOptions(options)
    writer.store(str(tmp_path / "z.mzML"), run)
    text = (tmp_path / "z.mzML").read_text()
    assert "zstd" in text
    assert read(tmp_path, text).mz.tolist() == spectrum.get_peaks()[0].tolist()


def test_what_neither_can_decode_is_refused_by_name(tmp_path):
    with pytest.raises(IncompatibleInput, match="MS:1003826"):
        read(tmp_path, document([1003826]))
    read(tmp_path, document([DELTA]))
    with pytest.raises(IncompatibleInput, match="delta prediction"):
        read_scans_with_openms(tmp_path / "a.mzML", (2,), Observer())


@pytest.mark.parametrize("name", ["a.mzData", "a.sqMass", "a.mzML.bz2"])
def test_formats_that_only_openms_knows_are_read(tmp_path, name):
    spectrum = spectrum_of("PEPTIDEK")
    path = write_spectra([spectrum], tmp_path)
    run = pyopenms.MSExperiment()
    pyopenms.MzMLFile().load(str(path), run)
    if name.endswith("bz2"):
        (tmp_path / name).write_bytes(bz2.compress(path.read_bytes()))
    else:
        pyopenms.FileHandler().storeExperiment(str(tmp_path / name), run)
    (found,) = read_spectra(tmp_path / name)
    assert found.mz == pytest.approx(spectrum.get_peaks()[0], abs=1e-3)
    assert math.isclose(found.precursor_mz, spectrum.getPrecursors()[0].getMZ(), abs_tol=1e-3)
