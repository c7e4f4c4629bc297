"""What mzIdentML says of a search's inputs and settings."""

import re
from pathlib import Path
from urllib.parse import quote

from simtandem_adapter.formats.mzid.terms import TERMS, format_terms, modification_term, term
from simtandem_adapter.formats.xml_text import escaped, tag
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.peptides.chemistry.sites import (
    C_TERM,
    N_TERM,
    PROTEIN_C_TERM,
    PROTEIN_N_TERM,
    Modification,
)
from simtandem_adapter.results.search import Results
from simtandem_adapter.settings.parameters import to_values

_PLACES = {
    N_TERM: "peptide N-term",
    C_TERM: "peptide C-term",
    PROTEIN_N_TERM: "protein N-term",
    PROTEIN_C_TERM: "protein C-term",
}
_LEVEL = 0.01


def protocols(results: Results) -> str:
    settings = results.settings
    recorded = {
        name: value for name, value in to_values(settings).items() if name != "extra_databases"
    }
    search = tag(
        "SpectrumIdentificationProtocol",
        tag("SearchType", term("ms-ms search")),
        tag(
            "AdditionalSearchParams",
            term("parent mass type mono"),
            term("fragment mass type mono"),
            *(
                tag("userParam", name=f"SimTandem:{name}", value=value)
                for name, value in recorded.items()
            ),
        ),
        _modifications(results),
        _enzymes(results),
        _tolerance("FragmentTolerance", results.fragment_tolerance),
        _tolerance("ParentTolerance", results.precursor_tolerance),
        tag("Threshold", term("PSM-level q-value", _LEVEL)),
        id="protocol",
        analysisSoftware_ref="software",
    )
    threshold = tag("Threshold", term("protein group-level q-value", _LEVEL))
    grouping = tag(
        "ProteinDetectionProtocol", threshold, id="grouping", analysisSoftware_ref="software"
    )
    return tag("AnalysisProtocolCollection", search, grouping)


def inputs(results: Results, reproducible: bool) -> str:
    database = results.database
    file_format, id_format = format_terms(Path(results.source))
    return tag(
        "Inputs",
        tag(
            "SearchDatabase",
            tag("FileFormat", term("FASTA format")),
            tag("DatabaseName", tag("userParam", name=Path(database.name).name)),
            id="database",
            location=_location(Path(database.name), reproducible),
            numDatabaseSequences=len(database.proteome),
        ),
        tag(
            "SpectraData",
            tag("FileFormat", term(file_format)),
            tag("SpectrumIDFormat", term(id_format)),
            id="spectra",
            name=Path(results.source).name,
            location=_location(Path(results.source), reproducible),
        ),
    )


def _modification(modification: Modification, is_fixed: bool) -> str:
    place = _PLACES.get(modification.place)
    rule = tag("SpecificityRules", term(f"modification specificity {place}")) if place else ""
    return tag(
        "SearchModification",
        rule,
        modification_term(modification.title),
        fixedMod=is_fixed,
        massDelta=modification.mass,
        residues=modification.residue or ".",
    )


def _enzymes(results: Results) -> str:
    settings = results.settings
    if settings.cleavage_rule:
        descriptions = [tag("SiteRegexp", escaped(settings.cleavage_rule))]
    elif settings.num_enzyme_termini == "none":
        descriptions = [_enzyme_name("unspecific cleavage")]
    else:
        descriptions = [_enzyme_name(settings.enzyme)]
    if settings.second_enzyme:
        descriptions.append(_enzyme_name(settings.second_enzyme))
    enzymes = [
        tag(
            "Enzyme",
            description,
            id=f"enzyme_{number}",
            missedCleavages=settings.missed_cleavages,
            semiSpecific=settings.num_enzyme_termini == "semi",
        )
        for number, description in enumerate(descriptions)
    ]
    return tag("Enzymes", *enzymes)


def _location(path: Path, reproducible: bool) -> str:
    """BiblioSpec does not decode a URI. So in the file's name, only what would break one is."""
    name = re.sub(r"[%#?\[\]]", lambda match: quote(match[0]), path.name)
    if reproducible:
        return name
    return f"{path.absolute().parent.as_uri().removesuffix('/')}/{name}"


def _enzyme_name(name: str) -> str:
    return tag("EnzymeName", term(name) if name in TERMS else tag("userParam", name=name))


def _tolerance(element: str, tolerance: Tolerance) -> str:
    unit = "parts per million" if tolerance.unit == "ppm" else "dalton"
    return tag(
        element,
        term("search tolerance plus value", tolerance.value, unit),
        term("search tolerance minus value", tolerance.value, unit),
    )


def _modifications(results: Results) -> str:
    searched = results.modifications
    elements = [_modification(modification, is_fixed=True) for modification in searched.fixed]
    for modification in (*searched.variable, *searched.of_labels):
        elements.append(_modification(modification, is_fixed=False))
    return tag("ModificationParams", *elements) if elements else ""
