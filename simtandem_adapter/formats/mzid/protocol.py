"""What mzIdentML says of a search's inputs and settings."""

from collections.abc import Callable
from pathlib import Path

from simtandem_adapter.formats.idxml.writer import escaped
from simtandem_adapter.formats.mzid.terms import TERMS, modification_term, tag, term
from simtandem_adapter.formats.spectra.any_format import spectrum_format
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

_FORMATS = {
    "mzML": ("mzML format", "mzML unique identifier"),
    "mzXML": ("ISB mzXML format", "scan number only nativeID format"),
    "mgf": ("Mascot MGF format", "multiple peak list nativeID format"),
    "ms2": ("MS2 format", "scan number only nativeID format"),
    "raw": ("Thermo RAW format", "Thermo nativeID format"),
    "d": ("Bruker TDF format", "Bruker TDF nativeID format"),
}
_OTHER_FORMAT = ("mass spectrometer file format", "no nativeID format")
_PLACES = {
    N_TERM: "peptide N-term",
    C_TERM: "peptide C-term",
    PROTEIN_N_TERM: "protein N-term",
    PROTEIN_C_TERM: "protein C-term",
}
_LEVEL = 0.01


def protocols(results: Results) -> str:
    settings = results.settings
    searched = results.modifications
    modifications = [_modification(each, True) for each in searched.fixed]
    modifications += [
        _modification(each, False) for each in (*searched.variable, *searched.of_labels)
    ]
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
        tag("ModificationParams", *modifications) * bool(modifications),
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


def inputs(results: Results, located: Callable[[str], str]) -> str:
    database = results.database
    file_format, id_format = _FORMATS.get(spectrum_format(Path(results.source)), _OTHER_FORMAT)
    return tag(
        "Inputs",
        tag(
            "SearchDatabase",
            tag("FileFormat", term("FASTA format")),
            tag("DatabaseName", tag("userParam", name=Path(database.name).name)),
            id="database",
            location=located(database.name),
            numDatabaseSequences=len(database.proteome),
        ),
        tag(
            "SpectraData",
            tag("FileFormat", term(file_format)),
            tag("SpectrumIDFormat", term(id_format)),
            id="spectra",
            name=Path(results.source).name,
            location=located(results.source),
        ),
    )


def _modification(each: Modification, is_fixed: bool) -> str:
    place = _PLACES.get(each.place)
    rule = tag("SpecificityRules", term(f"modification specificity {place}")) if place else ""
    about = {"fixedMod": is_fixed, "massDelta": each.mass, "residues": each.residue or "."}
    return tag("SearchModification", rule, modification_term(each.title), **about)


def _enzymes(results: Results) -> str:
    settings = results.settings
    first = "unspecific cleavage" if settings.num_enzyme_termini == "none" else settings.enzyme
    about = {
        "missedCleavages": settings.missed_cleavages,
        "semiSpecific": settings.num_enzyme_termini == "semi",
    }
    named = [
        tag("EnzymeName", term(name) if name in TERMS else tag("userParam", name=name))
        for name in filter(None, (first, settings.second_enzyme))
    ]
    if settings.cleavage_rule:
        named[0] = tag("SiteRegexp", escaped(settings.cleavage_rule))
    return tag(
        "Enzymes", *(tag("Enzyme", each, id=f"enzyme_{n}", **about) for n, each in enumerate(named))
    )


def _tolerance(element: str, tolerance: Tolerance) -> str:
    unit = "parts per million" if tolerance.unit == "ppm" else "dalton"
    return tag(
        element,
        *(
            term(f"search tolerance {side} value", tolerance.value, unit)
            for side in ("plus", "minus")
        ),
    )
