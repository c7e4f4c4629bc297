"""The idXML files of an experiment's runs as one, with only what the experiment has accepted.

The scores become q-values, as FalseDiscoveryRate would leave them.
"""

from collections.abc import Container, Iterable, Mapping
from itertools import compress
from pathlib import Path
from xml.etree import ElementTree

Element = ElementTree.Element
PsmKey = tuple[str, int]
"""A spectrum's native id, and the chimeric rank."""

_SCORED_BY_Q_VALUE = {"score_type": "q-value", "higher_score_better": "false"}
_LISTS_BY_PROTEIN = ("protein_refs", "aa_before", "aa_after", "start", "end")


def merged_runs(runs: Iterable[tuple[Path, Mapping[PsmKey, str]]]) -> Element:
    """Each run is an idXML file of ours, with the q-values of the PSMs to keep."""
    root = Element("IdXML", version="1.5")
    for number, (path, q_values) in enumerate(runs):
        parameters, run = ElementTree.parse(path).getroot()
        parameters.set("id", f"SP_{number}")
        run.set("search_parameters_ref", f"SP_{number}")
        _keep_psms(run, q_values)
        _number_proteins_by_run(run, number)
        root.insert(number, parameters)
        root.append(run)
    return root


def keep_proteins(root: Element, q_values: Mapping[str, str]) -> None:
    """Keep only these proteins, with their q-values, and the PSMs that have one of them."""
    for run in root.iter("IdentificationRun"):
        proteins, *identifications = run
        proteins.attrib |= _SCORED_BY_Q_VALUE
        _keep_protein_hits(proteins, "accession", q_values)
        for protein in proteins.iter("ProteinHit"):
            protein.set("score", q_values[protein.attrib["accession"]])
        kept_ids = {protein.attrib["id"] for protein in proteins.iter("ProteinHit")}
        run[:] = [proteins]
        for identification in identifications:
            hit = identification[0]
            is_kept = [reference in kept_ids for reference in hit.attrib["protein_refs"].split()]
            for name in hit.attrib.keys() & _LISTS_BY_PROTEIN:
                hit.set(name, " ".join(compress(hit.attrib[name].split(), is_kept)))
            if any(is_kept):
                run.append(identification)


def _keep_psms(run: Element, q_values: Mapping[PsmKey, str]) -> None:
    proteins, *identifications = run
    run[:] = [proteins]
    for identification in identifications:
        hit, *lower_hits = identification.findall("PeptideHit")
        rank = hit.find("UserParam[@name='chimeric_rank']")
        chimeric_rank = 1 if rank is None else int(rank.attrib["value"])
        q_value = q_values.get((identification.get("spectrum_reference", ""), chimeric_rank))
        if q_value is None:
            continue
        for lower_hit in lower_hits:
            identification.remove(lower_hit)
        score = {"name": f"{identification.get('score_type')}_score", "value": hit.attrib["score"]}
        ElementTree.SubElement(hit, "UserParam", score, type="float")
        hit.set("score", q_value)
        identification.attrib |= _SCORED_BY_Q_VALUE
        run.append(identification)


def _number_proteins_by_run(run: Element, number: int) -> None:
    """An id must be unique in the whole file. Proteins that no PSM refers to are dropped."""
    used: set[str] = set()
    for hit in run.iter("PeptideHit"):
        references = [f"{reference}_{number}" for reference in hit.get("protein_refs", "").split()]
        hit.set("protein_refs", " ".join(references))
        used.update(references)
    for protein in run.iter("ProteinHit"):
        protein.set("id", f"{protein.get('id')}_{number}")
    _keep_protein_hits(run[0], "id", used)


def _keep_protein_hits(proteins: Element, attribute: str, wanted: Container[str]) -> None:
    proteins[:] = [
        child for child in proteins if child.tag != "ProteinHit" or child.get(attribute) in wanted
    ]
