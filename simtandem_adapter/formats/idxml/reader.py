"""Reading any engine's idXML, as far as a comparison needs it."""

import math
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from simtandem_adapter.errors import IncompatibleInput, InputCorrupt
from simtandem_adapter.formats.xml_elements import stream_elements
from simtandem_adapter.runtime.reading import excerpt

_E_VALUES = ("e-value", "expect", "omssa", "ms:1002257", "ms:1002053", "ms:1001330", "ms:1001328")
"""As X!Tandem, Comet, OMSSA and MS-GF+ name them; FalseDiscoveryRate appends _score."""
_Q_VALUES = ("q-value", "qvalue", "q_value", "ms:1001491", "ms:1002354", "fdr")
RANDOM_MATCH = "SimTandem:random_match_probability"
FDR_CLASS = "SimTandem:fdr_class"


class Hit(NamedTuple):
    score: float
    """Higher is better."""
    sequence: str
    charge: int
    mark: str
    """Its `target_decoy`; empty without one."""
    accessions: tuple[str, ...]
    e_value: float
    random_match: float = 0.0
    fdr_class: int = 0
    alternative_proteins: tuple[str, ...] = ()
    """These three as SimTandem states them."""


class Identification(NamedTuple):
    run: str
    """The spectrum file, without its ending."""
    native_id: str
    seconds: float
    mz: float
    hits: list[Hit]
    """Best first."""


@dataclass
class IdentificationFile:
    """One idXML file."""

    path: Path
    engine: str = ""
    score_type: str = ""
    settings: dict[str, str] = field(default_factory=dict)
    decoys: set[str] = field(default_factory=set)
    """Accessions."""
    identifications: list[Identification] = field(default_factory=list)

    @property
    def has_q_values(self) -> bool:
        return self.score_type.lower() in _Q_VALUES


def read_idxml(path: Path) -> IdentificationFile:
    file = IdentificationFile(path)
    accessions = {}
    runs = [""]
    names = ("SearchParameters", "ProteinIdentification", "PeptideIdentification")
    try:
        for element in stream_elements(path, names):
            if element.tag == "SearchParameters":
                file.settings = file.settings or _settings(element)
            elif element.tag == "ProteinIdentification":
                file.engine = file.engine or element.getparent().get("search_engine", "")
                for protein in element.iter("ProteinHit"):
                    accessions[protein.get("id")] = protein.attrib["accession"]
                    if _metas(protein).get("target_decoy") == "decoy":
                        file.decoys.add(protein.get("accession"))
                sources = _metas(element).get("spectra_data", "").strip("[]").split(",")
                runs = [PureWindowsPath(source.strip()).stem for source in sources]
            elif element.find("PeptideHit") is not None:
                _check_score_type(file, element.get("score_type", ""))
                file.identifications.append(_identification(element, runs, accessions))
    except (ValueError, KeyError, IndexError, TypeError) as error:
        raise InputCorrupt(
            f"{path}, line {element.sourceline}: a value is missing or malformed "
            f"({excerpt(str(error))}). Write the file again."
        ) from None
    return file


def _check_score_type(file: IdentificationFile, score_type: str) -> None:
    if file.identifications and score_type != file.score_type:
        raise IncompatibleInput(
            f"{file.path} mixes the scores '{file.score_type}' and '{score_type}'. "
            "Give each engine's file on its own."
        )
    file.score_type = score_type


def _metas(element: Any) -> dict[str, str]:
    return {
        meta.get("name", "").lower(): meta.get("value", "")
        for meta in element.iterfind("UserParam")
    }


def _settings(element: Any) -> dict[str, str]:
    def tolerance(name: str) -> str:
        unit = "ppm" if element.get(f"{name}_ppm") in ("true", "1") else "Da"
        return f"{float(element.get(name, 0)):g} {unit}"

    def listed(tag: str) -> str:
        return (
            ", ".join(
                sorted(modification.get("name", "") for modification in element.iterfind(tag))
            )
            or "none"
        )

    return {
        "database": PureWindowsPath(element.get("db", "")).name,
        "enzyme": element.get("enzyme", "").lower().removeprefix("unknown_enzyme"),
        "missed cleavages": element.get("missed_cleavages", ""),
        "precursor tolerance": tolerance("precursor_peak_tolerance"),
        "fragment tolerance": tolerance("peak_mass_tolerance"),
        "fixed modifications": listed("FixedModification"),
        "variable modifications": listed("VariableModification"),
    }


def _identification(element: Any, runs: list[str], accessions: dict[str, str]) -> Identification:
    score_type = element.get("score_type", "")
    sign = 1 if element.get("higher_score_better") in ("true", "1") else -1
    hits = [_hit(hit, score_type, sign, accessions) for hit in element.iterfind("PeptideHit")]
    metas = _metas(element)
    return Identification(
        run=runs[int(metas.get("id_merge_index", 0))],
        native_id=element.get("spectrum_reference") or metas.get("spectrum_reference", ""),
        seconds=float(element.get("RT", "nan")),
        mz=float(element.get("MZ", "nan")),
        hits=sorted(hits, key=lambda hit: -hit.score),
    )


def _hit(element: Any, score_type: str, sign: int, accessions: dict[str, str]) -> Hit:
    score = float(element.get("score"))
    metas = _metas(element)
    metas[score_type.lower()] = str(score)
    # Files of older versions have only the PEP and the chimeric rank.
    pep = metas.get("pep", 0) if score_type.startswith("SimTandem:") else 0
    is_further_peptide = metas.get("chimeric_rank", "1") != "1"
    references = element.get("protein_refs", "").split()
    return Hit(
        score=-math.inf if math.isnan(score) else sign * score,
        sequence=element.attrib["sequence"],
        charge=int(element.get("charge", 0)),
        mark=metas.get("target_decoy", ""),
        accessions=tuple(accessions[reference] for reference in references),
        e_value=_e_value(metas),
        random_match=float(metas.get(RANDOM_MATCH.lower(), pep)),
        fdr_class=int(metas.get(FDR_CLASS.lower(), is_further_peptide)),
        alternative_proteins=tuple(metas.get("alternative_proteins", "").split()),
    )


def _e_value(metas: dict[str, str]) -> float:
    for name in _E_VALUES:
        stated = metas.get(name) or metas.get(f"{name}_score")
        if stated:
            return float(stated)
    return math.nan
