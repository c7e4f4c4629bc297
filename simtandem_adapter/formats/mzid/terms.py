"""mzIdentML's elements and controlled terms, as text."""

import math

from simtandem_adapter.formats.idxml.writer import escaped
from simtandem_adapter.peptides.chemistry.unimod import unimod_number
from simtandem_adapter.settings.parameters import as_text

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
_UNITS = {"second": "UO:0000010", "parts per million": "UO:0000169", "dalton": "UO:0000221"}
VOCABULARIES = """<cvList>
<cv id="PSI-MS" fullName="PSI-MS" uri="http://purl.obolibrary.org/obo/ms/psi-ms.obo"/>
<cv id="UNIMOD" fullName="UNIMOD" uri="http://www.unimod.org/obo/unimod.obo"/>
<cv id="UO" fullName="UNIT-ONTOLOGY" uri="http://purl.obolibrary.org/obo/uo.obo"/>
</cvList>
"""


def tag(element: str, *children: str, **attributes: object) -> str:
    """An element as text. Its attributes are escaped; its children are XML already."""
    opening = element
    for name, value in attributes.items():
        opening += f' {name}="{escaped(as_text(value))}"'
    content = "".join(children)
    if not content:
        return f"<{opening}/>\n"
    if content.startswith("<"):
        content = "\n" + content
    return f"<{opening}>{content}</{element}>\n"


def term(name: str, value: object = None, unit: str = "") -> str:
    """A cvParam of the PSI-MS vocabulary. It is left out if its value is NaN or an empty text."""
    if value == "" or (isinstance(value, float) and math.isnan(value)):
        return ""
    attributes: dict[str, object] = {}
    if value is not None:
        attributes["value"] = value
    if unit:
        attributes.update(unitCvRef="UO", unitAccession=_UNITS[unit], unitName=unit)
    return tag("cvParam", cvRef="PSI-MS", accession=f"MS:{TERMS[name]}", name=name, **attributes)


def modification_term(title: str) -> str:
    if not title:
        return term("unknown modification")
    return tag("cvParam", cvRef="UNIMOD", accession=f"UNIMOD:{unimod_number(title)}", name=title)
