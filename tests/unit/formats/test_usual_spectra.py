import base64
import re
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simtandem_adapter.errors import InputCorrupt
from simtandem_adapter.formats.mzml import reader as mzml
from simtandem_adapter.formats.mzml import usual_spectra
from simtandem_adapter.formats.spectra.binary_arrays import decode_spans
from simtandem_adapter.runtime import reading
from simtandem_adapter.runtime.arrays import offsets_of
from simtandem_adapter.runtime.observer import ignore_progress
from simtandem_adapter.spectra.batch import one_by_one


def both_ways(path, monkeypatch):
    """The spectra, or the error, with the fast path and without; and how many took it."""
    taken = []

    def counted(*arguments):
        events, spectra = usual_spectra.take_usual(*arguments)
        taken.extend(events[events[:, 0] == usual_spectra.USUAL])
        return events, spectra

    def read(way):
        monkeypatch.setattr(mzml, "take_usual", way)
        try:
            found = one_by_one(mzml.read_mzml(path, ignore_progress))
            return [
                repr(
                    spectrum._replace(
                        mz=spectrum.mz.tobytes(), intensity=spectrum.intensity.tobytes()
                    )
                )
                for spectrum in found
            ]
        except InputCorrupt as error:
            return str(error)

    monkeypatch.setattr(reading, "_CHUNK", 40_000)
    plain = read(lambda _, events, *__: (events, usual_spectra.UsualSpectra()))
    return read(counted), plain, len(taken)


@pytest.mark.parametrize(
    "name",
    [
        "spectra/hela_1ng.mzML.gz",
        "spectra/hela_dia.mzML.gz",
        "spectra/ups2_qtof.mzML",
        "spectra/yeast_etd.mzML",
        "vendor/ltq_ft.mzML.gz",
    ],
)
def test_real_files_read_alike_both_ways(real_data, name, monkeypatch):
    fast, plain, taken = both_ways(real_data / name, monkeypatch)
    assert fast == plain
    assert taken


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (r'(selected ion m/z" value=")[^"]+', r"\g<1>0"),
        (r'(charge state" value=")\d', r"\g<1>2.0"),
        (r"(<selectedIon>.*?</selectedIon>)", r"\1\1"),
        (r"(<precursor[ >].*?</precursor>)", r"\1\1"),
        (r"<selectedIon>.*?</selectedIon>", ""),
        (r'(ms level" value=")2', r"\g<1>3"),
        (r"<scanList", r'<cvParam accession="MS:1000129"/><scanList'),
        (r"<scanList", r'<cvParam accession="MS:1000827" value="5"/><scanList'),
        (r"<selectedIon>", r'<selectedIon><cvParam accession="MS:1002815" value="0.9"/>'),
        (r"<activation>", r'<activation><cvParam accession="MS:1002631"/>'),
        (r'defaultArrayLength="', r'defaultArrayLength="9'),
        (r"<binary>", "<binary>!"),
        (r"<binary>[^<]+", "<binary>"),
        (r'<spectrum id="', '<spectrum id="&lt;\xe9 '),
        (r'<spectrum id="', '<spectrum id="' + "x" * 2000),
        (r'(selected ion m/z" value="[^"]+)', "\\1\0"),
        (r'(selected ion m/z" value="[^"]+)', r"\1 "),
        (r'accession="MS:1000127"', 'accession="MS:1000128"'),
        (r'defaultArrayLength="', 'defaultArrayLength="' + "9" * 30),
        (r"UO:0000010", "UO:0000031"),
    ],
)
def test_a_rare_form_or_a_fault_reads_alike_both_ways(sample, tmp_path, old, new, monkeypatch):
    text = (sample / "spectra.mzML").read_text(encoding="latin-1")
    middle = text.index('<spectrum id="scan=150"')
    changed, count = re.subn(old, new, text[middle:], count=3, flags=re.DOTALL)
    (tmp_path / "a.mzML").write_text(text[:middle] + changed, encoding="latin-1")
    fast, plain, taken = both_ways(tmp_path / "a.mzML", monkeypatch)
    assert fast == plain
    assert taken > 50
    assert count == 3


@given(st.lists(st.binary(min_size=1, max_size=40), max_size=5))
def test_spans_decode_as_the_standard_library_encodes(parts):
    texts = list(map(base64.b64encode, parts))
    bounds = offsets_of(list(map(len, texts))).astype(np.int32)
    data, offsets = decode_spans(b"".join(texts), np.column_stack([bounds[:-1], bounds[1:]]))
    assert [bytes(data[start:end]) for start, end in pairwise(offsets)] == parts


@pytest.mark.parametrize("text", [b"AAA", b"AA A", b"A===", b"AA=A", b"AA==AAAA", b"AAA\xff"])
def test_anything_else_is_left_to_the_lenient_decoder(text):
    with pytest.raises(ValueError, match="strict"):
        decode_spans(text, np.array([[0, len(text)]], np.int32))
