"""The terms of the PSI's vocabulary, and mzIdentML's way of writing them."""

import math
from pathlib import Path

from simtandem_adapter.formats.spectra.any_format import spectrum_format
from simtandem_adapter.formats.xml_text import tag
from simtandem_adapter.peptides.chemistry.unimod import unimod_number

TERMS = {
    "scan start time": 1000016,
    "mass spectrometer file format": 1000560,
    "Thermo RAW format": 1000563,
    "ISB mzXML format": 1000566,
    "mzML format": 1000584,
    "Thermo nativeID format": 1000768,
    "multiple peak list nativeID format": 1000774,
    "scan number only nativeID format": 1000776,
    "spectrum title": 1000796,
    "no nativeID format": 1000824,
    "Mascot MGF format": 1001062,
    "ms-ms search": 1001083,
    "protein description": 1001088,
    "search engine specific score": 1001153,
    "modification specificity peptide N-term": 1001189,
    "modification specificity peptide C-term": 1001190,
    "parent mass type mono": 1001211,
    "Trypsin": 1001251,
    "fragment mass type mono": 1001256,
    "FASTA format": 1001348,
    "search tolerance plus value": 1001412,
    "search tolerance minus value": 1001413,
    "unknown modification": 1001460,
    "MS2 format": 1001466,
    "mzML unique identifier": 1001530,
    "distinct peptide-level q-value": 1001868,
    "modification specificity protein N-term": 1002057,
    "modification specificity protein C-term": 1002058,
    "PSM-level local FDR": 1002351,
    "PSM-level e-value": 1002353,
    "PSM-level q-value": 1002354,
    "protein group-level q-value": 1002373,
    "leading protein": 1002401,
    "group representative": 1002403,
    "count of identified proteins": 1002404,
    "protein group passes threshold": 1002415,
    "Bruker TDF format": 1002817,
    "Bruker TDF nativeID format": 1002818,
    "scan number": 1003057,
    "FAIMS compensation voltage": 1001581,
    "ion mobility drift time": 1002476,
    "inverse reduced ion mobility": 1002815,
    "Arg-C": 1001303,
    "Asp-N": 1001304,
    "Chymotrypsin": 1001306,
    "CNBr": 1001307,
    "Lys-C": 1001309,
    "Lys-C/P": 1001310,
    "PepsinA": 1001311,
    "Trypsin/P": 1001313,
    "glutamyl endopeptidase": 1001917,
    "no cleavage": 1001955,
    "unspecific cleavage": 1001956,
}
_UNITS = {
    "second": "UO:0000010",
    "millisecond": "UO:0000028",
    "parts per million": "UO:0000169",
    "volt": "UO:0000218",
    "dalton": "UO:0000221",
    "volt-second per square centimeter": "MS:1002814",
}
_FORMATS = {
    "mzML": ("mzML format", "mzML unique identifier"),
    "mzXML": ("ISB mzXML format", "scan number only nativeID format"),
    "mgf": ("Mascot MGF format", "multiple peak list nativeID format"),
    "ms2": ("MS2 format", "scan number only nativeID format"),
    "raw": ("Thermo RAW format", "Thermo nativeID format"),
    "d": ("Bruker TDF format", "Bruker TDF nativeID format"),
}

_OTHER_FORMAT = ("mass spectrometer file format", "no nativeID format")
VOCABULARIES = """<cvList>
<cv id="PSI-MS" fullName="PSI-MS" uri="http://purl.obolibrary.org/obo/ms/psi-ms.obo"/>
<cv id="UNIMOD" fullName="UNIMOD" uri="http://www.unimod.org/obo/unimod.obo"/>
<cv id="UO" fullName="UNIT-ONTOLOGY" uri="http://purl.obolibrary.org/obo/uo.obo"/>
</cvList>
"""


def term(name: str, value: object = None, unit: str = "") -> str:
    """A cvParam of the PSI-MS vocabulary. It is left out if its value is NaN or an empty text."""
    if value == "" or (isinstance(value, float) and math.isnan(value)):
        return ""
    attributes: dict[str, object] = {}
    if value is not None:
        attributes["value"] = value
    if unit:
        vocabulary = "UO" if _UNITS[unit].startswith("UO") else "PSI-MS"
        attributes.update(unitCvRef=vocabulary, unitAccession=_UNITS[unit], unitName=unit)
    return tag("cvParam", cvRef="PSI-MS", accession=f"MS:{TERMS[name]}", name=name, **attributes)


def modification_term(title: str) -> str:
    if not title:
        return term("unknown modification")
    return tag("cvParam", cvRef="UNIMOD", accession=f"UNIMOD:{unimod_number(title)}", name=title)


def format_terms(run: Path) -> tuple[str, str]:
    """The names of a run's file format, and of the format of its spectra's ids."""
    return _FORMATS.get(spectrum_format(run), _OTHER_FORMAT)
