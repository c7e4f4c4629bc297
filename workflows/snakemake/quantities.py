"""What quantify.smk does between OpenMS's tools. Snakemake's Python may have no other library."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

_AGREED = ("precursor_peak_tolerance", "peak_mass_tolerance")


def write_quantifiable(ids: str, searches: Sequence[str], keeps_further: bool, out: str) -> None:
    """A run's hits, under the first run's tolerances: OpenMS merges no runs that differ in them.

    A spectrum's reporter ions are not those of its further peptides, so with labels these go.
    """
    tree = ElementTree.parse(ids)
    first = _first(searches[0], "SearchParameters")
    for parameters in tree.iter("SearchParameters"):
        for name in (*_AGREED, *(f"{each}_ppm" for each in _AGREED)):
            parameters.set(name, first.attrib[name])
    for run in [] if keeps_further else tree.findall("IdentificationRun"):
        run[:] = [child for child in run if not _is_further(child)]
    tree.write(out, "UTF-8", xml_declaration=True)


def _is_further(identification: ElementTree.Element) -> bool:
    rank = identification.find("PeptideHit/UserParam[@name='chimeric_rank']")
    return rank is not None and rank.get("value") != "1"


def _first(path: str, tag: str) -> ElementTree.Element:
    with Path(path).open("rb") as file:
        return next(element for _, element in ElementTree.iterparse(file) if element.tag == tag)


def write_design(spectra: Sequence[str], out: str) -> None:
    """Each run is a sample of its own."""
    lines = ["Fraction_Group\tFraction\tSpectra_Filepath\tLabel\tSample"]
    lines += [f"{n}\t1\t{Path(path).absolute()}\t1\t{n}" for n, path in enumerate(spectra, 1)]
    lines += ["", "Sample\tMSstats_Condition\tMSstats_BioReplicate"]
    lines += [f"{n}\t{n}\t{n}" for n in range(1, len(spectra) + 1)]
    Path(out).write_text("\n".join(lines) + "\n", encoding="utf-8")


def columns_of(features: str, runs: Sequence[str], are_fractions: bool) -> list[str]:
    """A name for each assay. Those of one name are added up."""
    labels = [each.get("label", "") for each in _first(features, "mapList")]
    if len(labels) == len(runs):
        return list(runs)
    if are_fractions or len(runs) == 1:
        return labels
    return [f"{runs[n * len(runs) // len(labels)]} {label}" for n, label in enumerate(labels)]


def write_table(mztab: str, columns: list[str], groups: str, fdr: float, out: str) -> None:
    """The quantified proteins that belong to an accepted group."""
    with Path(groups).open(encoding="utf-8", newline="") as file:
        q_values = {
            protein: row["q_value"]
            for row in csv.DictReader(file, delimiter="\t")
            if row["target_decoy"] == "target" and float(row["q_value"]) <= fdr
            for protein in re.sub(r"^'(?=[=+@-])", "", row["proteins"]).split(";")
        }
    rows = []
    for proteins, abundances in _abundances(mztab, len(columns)).items():
        if known := [q_values[protein] for protein in proteins if protein in q_values]:
            sums = dict.fromkeys(columns, 0.0)
            for column, abundance in zip(columns, abundances, strict=True):
                sums[column] += abundance
            cells = (f"{total:.7g}" if total else "" for total in sums.values())
            rows.append([_as_text(";".join(proteins)), known[0], *cells])
    if not rows:
        raise ValueError(
            f"No accepted protein has a quantity in {mztab}. Check quantify=, reporter_tolerance=, "
            "and that the search had the label's modifications."
        )
    with Path(out).open("w", encoding="utf-8", newline="") as file:
        header = ["proteins", "q_value", *map(_as_text, dict.fromkeys(columns))]
        csv.writer(file, delimiter="\t", lineterminator="\n").writerows([header, *sorted(rows)])


def _abundances(mztab: str, assays: int) -> dict[tuple[str, ...], list[float]]:
    found, header = {}, []
    with Path(mztab).open(encoding="utf-8") as file:
        for cells in (line.rstrip("\n").split("\t") for line in file):
            if cells[0] == "PRH":
                header = cells
            elif cells[0] == "PRT":
                row = dict(zip(header, cells, strict=False))
                stated = (
                    row.get(f"protein_abundance_assay[{n + 1}]", "null") for n in range(assays)
                )
                if any(values := [float(each.replace("null", "0")) for each in stated]):
                    members = {row["accession"], *row["ambiguity_members"].split(",")} - {"null"}
                    found[tuple(sorted(members))] = values
    return found


def _as_text(text: str) -> str:
    """So that no spreadsheet takes it for a formula."""
    return re.sub(r"^(?=[=+@-])", "'", text)
