"""The Snakefile's own files, from the tool's. Snakemake's Python may have no other library."""

import csv
import re
from collections.abc import Iterable
from itertools import compress
from pathlib import Path
from xml.etree import ElementTree

Row = dict[str, str]
_PROTEIN_COLUMNS = (
    "#PROTEIN",
    "score",
    "rank",
    "accession",
    "protein_description",
    "coverage",
    "sequence",
)


def write_fractions(runs: Iterable[Path], out: Path) -> None:
    _write(out, [("file", "fraction"), *((run.name, n) for n, run in enumerate(runs, 1))])


def write_quantities(folder: Path, fdr: float, kit: str, out: str) -> None:
    """A channel is named as OpenMS does, with its run before it if there are several."""
    rows = [row for row in _read(folder / "proteins.tsv") if float(row["q_value"]) <= fdr]
    columns = [name for name in (rows[0] if rows else ()) if name.startswith("quantity:")]
    names = [name.removeprefix("quantity:") for name in columns]
    if "plex" in kit and all(":" in name for name in names):
        parts = [name.rpartition(":") for name in names]
        has_several = len({run for run, _, _ in parts}) > 1
        names = [f"{run} " * has_several + f"{kit}_{channel}" for run, _, channel in parts]
    header = ["proteins", "q_value", *(re.sub(r"^(?=[=+@-])", "'", name) for name in names)]
    filled = ([row[name] for name in ("proteins", "q_value", *columns)] for row in rows)
    _write(Path(out), [header, *sorted(cells for cells in filled if any(cells[2:]))])


def write_identifications(folder: Path, fdr: float, psms: str, proteins: str, table: str) -> None:
    """Two idXML files scored by q-value, and the groups' first proteins as TextExporter would."""
    groups = [row for row in _read(folder / "proteins.tsv") if float(row["q_value"]) <= fdr]
    lines = [
        (
            "PROTEIN",
            row["q_value"],
            0,
            row["proteins"].split(";")[0],
            row["description"],
            row["coverage"],
            "",
        )
        for row in groups
    ]
    _write(Path(table), [_PROTEIN_COLUMNS, *lines])
    root = _merged(folder)
    ElementTree.ElementTree(root).write(psms, "UTF-8", xml_declaration=True)
    _keep_proteins(
        root, {name: row["q_value"] for row in groups for name in _text(row["proteins"]).split(";")}
    )
    ElementTree.ElementTree(root).write(proteins, "UTF-8", xml_declaration=True)


def _merged(folder: Path) -> ElementTree.Element:
    """Each run with its accepted PSMs and their proteins."""
    q_values = {
        (_text(row["run"]), _text(row["native_id"]), row["chimeric_rank"]): row["q_value"]
        for row in _read(folder / "psms.tsv")
    }
    root = ElementTree.Element("IdXML", version="1.5")
    for number, name in enumerate(_text(row["run"]) for row in _read(folder / "runs.tsv")):
        parameters, run = ElementTree.parse(folder / "runs" / f"{name}.idXML").getroot()
        parameters.set("id", f"SP_{number}")
        run.set("search_parameters_ref", f"SP_{number}")
        proteins, *identifications = run
        run[:], used = [proteins], set()
        for each in identifications:
            hit, *lower = each.findall("PeptideHit")
            rank = hit.find("UserParam[@name='chimeric_rank']")
            key = (
                name,
                each.get("spectrum_reference", ""),
                "1" if rank is None else rank.attrib["value"],
            )
            if key in q_values:
                each[:] = [child for child in each if child not in lower]
                score = {"name": f"{each.get('score_type')}_score", "value": hit.attrib["score"]}
                ElementTree.SubElement(hit, "UserParam", score, type="float")
                each.attrib |= {"score_type": "q-value", "higher_score_better": "false"}
                references = [f"{ref}_{number}" for ref in hit.get("protein_refs", "").split()]
                hit.attrib |= {"score": q_values[key], "protein_refs": " ".join(references)}
                used.update(references)
                run.append(each)
        for protein in proteins.findall("ProteinHit"):
            protein.set("id", f"{protein.get('id')}_{number}")
        proteins[:] = [
            each for each in proteins if each.tag != "ProteinHit" or each.get("id") in used
        ]
        root.insert(number, parameters)
        root.append(run)
    return root


def _keep_proteins(root: ElementTree.Element, q_values: dict[str, str]) -> None:
    for run in root.iter("IdentificationRun"):
        proteins, *identifications = run
        proteins.attrib |= {"score_type": "q-value", "higher_score_better": "false"}
        proteins[:] = [
            each
            for each in proteins
            if each.tag != "ProteinHit" or each.get("accession") in q_values
        ]
        kept = {each.attrib["id"]: each for each in proteins.iter("ProteinHit")}
        for protein in kept.values():
            protein.set("score", q_values[protein.attrib["accession"]])
        for hit in (each[0] for each in identifications):
            is_kept = [reference in kept for reference in hit.attrib["protein_refs"].split()]
            for name in hit.attrib.keys() & {
                "protein_refs",
                "aa_before",
                "aa_after",
                "start",
                "end",
            }:
                hit.set(name, " ".join(compress(hit.attrib[name].split(), is_kept)))
        run[:] = [proteins, *(each for each in identifications if each[0].get("protein_refs"))]


def _read(path: Path) -> list[Row]:
    csv.field_size_limit(1 << 30)
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def _write(path: Path, rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter="\t", lineterminator="\n").writerows(rows)


def _text(cell: str) -> str:
    """Without the quote that keeps a spreadsheet from computing it."""
    return re.sub(r"^'(?=\s*[=+@-])", "", cell)
