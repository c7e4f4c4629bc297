"""A file's format, told by its content: workflow systems rename files as they please."""

import re
from pathlib import Path, PureWindowsPath

from simtandem_adapter.runtime.reading import SMALL_CHUNK, check_readable, read_chunks

SPECTRUM_FORMATS = ("mzML", "mzXML", "mgf", "ms2", "raw", "d")

_ENDINGS = re.compile(
    r"(?i)(?<=.)(?:\.(?:mzml|mzxml|mzdata|mgf|ms2|raw|d|wiff2?|sqmass|gz|bz2|zip|tar))+$"
)
_THERMO_MARK = b"\x01\xa1F\x00i\x00n\x00"
_SIGNS = {
    "mzML": rb"<(?:[\w.-]+:)?(?:indexedmzML|mzML)[\s>]",
    "mzXML": rb"<(?:[\w.-]+:)?(?:mzXML|msRun)[\s>]",
    "idXML": rb"<IdXML[\s>]",
    "mzid": rb"<(?:[\w.-]+:)?MzIdentML[\s>]",
    "pepXML": rb"<(?:[\w.-]+:)?msms_pipeline_analysis[\s>]",
    "fasta": rb"\A(?:\s*[#;][^\r\n]*[\r\n])*\s*>",
    "mgf": rb"(?i)(?:\A|[\r\n])[ \t]*BEGIN[ \t]+IONS",
    "ms2": rb"(?:\A|[\r\n])[ \t]*S[ \t]+\d+[ \t]+\d+[ \t]",
}


def detect_format(path: Path) -> str | None:
    if path.is_dir() and path.suffix.lower() == ".d":
        return "d"
    check_readable(path)
    start = next(read_chunks(path, size=SMALL_CHUNK))
    if start.startswith(_THERMO_MARK):
        return "raw"
    is_xml = start.lstrip().startswith(b"<")
    for name, sign in _SIGNS.items():
        is_xml_format = sign.startswith(b"<")
        if is_xml == is_xml_format and re.search(sign, start):
            return name
    # A peak list without spectra has nothing to know it by.
    ending = Path(path.name.lower().removesuffix(".gz")).suffix[1:]
    if ending in ("mgf", "ms2") and not is_xml:
        return ending
    return None


def run_name(path: str) -> str:
    """A run's file without its folders and endings, whichever system wrote the path."""
    return _ENDINGS.sub("", PureWindowsPath(path).name)
