"""Comet and X!Tandem from Debian, and ProSE from pyOpenMS, with a case's settings."""

import csv
import json
import re
import subprocess
import sys
from pathlib import Path

from lxml import etree

from benchmarks.cases import Case
from benchmarks.runs import Found, Outcome, best_hits, measure
from simtandem_adapter import Settings
from simtandem_adapter.peptides.chemistry.lookup import find_modification
from simtandem_adapter.peptides.chemistry.notation import plain_sequence
from simtandem_adapter.peptides.chemistry.sites import ANYWHERE
from simtandem_adapter.settings.checks import parse_range

_COMET_RESIDUES = {"C": "add_C_cysteine", "K": "add_K_lysine", "": "add_Nterm_peptide"}
_PROSE = """import json, sys, pyopenms
engine, found = pyopenms.ProSEAlgorithm(), pyopenms.PeptideIdentificationList()
parameters = engine.getDefaults()
for name, value in json.loads(sys.argv[3]).items():
    parameters.setValue(name, value)
engine.setParameters(parameters)
pyopenms.IdXMLFile().store("prose.idXML", engine.search(*sys.argv[1:3], found)[1], found)"""


def comet(case: Case, folder: Path, **changes: object) -> Outcome:
    """Its score is minus the E-value."""
    subprocess.run(["comet-ms", "-p"], cwd=folder, capture_output=True)
    text = (folder / "comet.params.new").read_text()
    text += "11. No_cut 1 @ -\n"
    for name, value in (_comet_parameters(case) | changes).items():
        text = re.sub(rf"^{name} =.*", f"{name} = {value}", text, flags=re.MULTILINE)
    (folder / "comet.params").write_text(text)
    cost = measure(["comet-ms", "-Pcomet.params", "-Ncomet", case.spectra], folder)
    best: dict[str, Found] = {}
    with (folder / "comet.txt").open() as table:
        next(table)
        for row in csv.DictReader(table, delimiter="\t"):
            scan = f"scan={row['scan']}"
            score = -float(row["e-value"])
            if row["num"] == "1" and (scan not in best or score > best[scan].score):
                peptide = plain_sequence(row["plain_peptide"])
                best[scan] = Found(scan, peptide, score, row["protein"].split(","))
    return Outcome(list(best.values()), cost.seconds, cost.mib)


def _comet_parameters(case: Case) -> dict[str, object]:
    settings = case.settings
    is_resolved = settings.fragment_error_units == "ppm"
    if settings.enzyme == "no cleavage":
        enzyme = 11  # The line that comet() adds to the list of enzymes.
    else:
        enzyme = 0 if settings.num_enzyme_termini == "none" else 1
    longest = min(settings.max_peptide_length, 63)  # Its limit.
    parameters: dict[str, object] = {
        "database_name": case.database,
        "num_threads": settings.threads,
        "peptide_mass_tolerance": settings.precursor_mass_tolerance,
        "peptide_mass_units": 2 if settings.precursor_error_units == "ppm" else 0,
        "isotope_error": int(settings.isotope_error != "off"),
        "search_enzyme_number": enzyme,
        "allowed_missed_cleavage": settings.missed_cleavages,
        "peptide_length_range": f"{settings.min_peptide_length} {longest}",
        "digest_mass_range": "{} {}".format(*parse_range("", settings.digest_mass_range)),
        "fragment_bin_tol": 0.02 if is_resolved else 1.0005,
        "fragment_bin_offset": 0.0 if is_resolved else 0.4,
        "theoretical_fragment_ions": int(not is_resolved),
        "use_B_ions": int(settings.use_B_ions),
        "use_Y_ions": int(settings.use_Y_ions),
        "max_variable_mods_in_peptide": settings.max_variable_mods_in_peptide,
        "output_txtfile": 1,
        "output_pepxmlfile": 0,
        "num_output_lines": 2,
        "add_C_cysteine": 0.0,
        "variable_mod01": "0.0 X 0 3 -1 0 0 0.0",
    }
    for fixed in map(find_modification, settings.fixed_modifications):
        parameters[_COMET_RESIDUES[fixed.residue]] = fixed.mass
    for number, modification in enumerate(
        map(find_modification, settings.variable_modifications), 1
    ):
        place = "-1 0" if modification.place == ANYWHERE else "0 2"
        most = settings.max_variable_mods_in_peptide
        parameters[f"variable_mod{number:02}"] = (
            f"{modification.mass} {modification.residue or 'n'} 0 {most} {place} 0 0.0"
        )
    return parameters


def xtandem(case: Case, folder: Path) -> Outcome:
    """Its score is minus the E-value."""
    notes = {"spectrum, path": case.spectra, **_tandem_notes(case.settings)}
    root = etree.Element("bioml")
    for label, value in notes.items():
        etree.SubElement(root, "note", type="input", label=label).text = str(value)
    taxonomy = etree.Element("bioml")
    taxon = etree.SubElement(taxonomy, "taxon", label="all")
    etree.SubElement(taxon, "file", format="peptide", URL=str(case.database))
    for name, tree in (("input.xml", root), ("taxonomy.xml", taxonomy)):
        etree.ElementTree(tree).write(folder / name, encoding="utf-8", pretty_print=True)
    cost = measure(["tandem", "input.xml"], folder)
    result = etree.parse(folder / "tandem.xml", etree.XMLParser(recover=True, huge_tree=True))
    found = [
        Found(
            f"scan={int(group.get('id')) + 1}",  # It counts the spectra from 0.
            plain_sequence(group.find(".//domain").get("seq")),
            -float(group.get("expect")),
            [protein.get("label").split()[0] for protein in group.iterfind("protein")],
        )
        for group in result.iterfind("group[@type='model']")
    ]
    return Outcome(found, cost.seconds, cost.mib)


def _tandem_notes(settings: Settings) -> dict[str, object]:
    def listed(names: tuple[str, ...]) -> str:
        found = [find_modification(name) for name in names if "pyro-Glu" not in name]
        return ",".join(
            f"{modification.mass}@{modification.residue or '['}" for modification in found
        )

    def yes(condition: bool) -> str:
        return "yes" if condition else "no"

    units = {"ppm": "ppm", "Da": "Daltons"}
    precursor = "spectrum, parent monoisotopic mass"
    site = "[RK]|{P}" if settings.num_enzyme_termini == "fully" else "[X]|[X]"
    return {
        "list path, taxonomy information": "taxonomy.xml",
        "protein, taxon": "all",
        "protein, cleavage site": "[Z]|[Z]" if settings.enzyme == "no cleavage" else site,
        "protein, quick acetyl": "no",
        "protein, quick pyrolidone": yes("pyro-Glu" in "".join(settings.variable_modifications)),
        "refine": "no",
        "output, path": "tandem.xml",
        "output, path hashing": "no",
        "output, results": "all",
        "output, proteins": "yes",
        "output, maximum valid expectation value": 1000,
        f"{precursor} error plus": settings.precursor_mass_tolerance,
        f"{precursor} error minus": settings.precursor_mass_tolerance,
        f"{precursor} error units": units[settings.precursor_error_units],
        f"{precursor} isotope error": yes(settings.isotope_error != "off"),
        "spectrum, fragment monoisotopic mass error": settings.fragment_mass_tolerance,
        "spectrum, fragment monoisotopic mass error units": units[settings.fragment_error_units],
        "spectrum, fragment mass type": "monoisotopic",
        "spectrum, dynamic range": 100,
        "spectrum, total peaks": 50,
        "spectrum, maximum parent charge": 4,
        "spectrum, use noise suppression": "no",
        "spectrum, minimum parent m+h": parse_range("", settings.digest_mass_range)[0],
        "spectrum, minimum fragment mz": 150,
        "spectrum, minimum peaks": settings.minimum_peaks or 10,
        "spectrum, threads": settings.threads,
        "spectrum, sequence batch size": 1000,
        "residue, modification mass": listed(tuple(settings.fixed_modifications)),
        "residue, potential modification mass": listed(tuple(settings.variable_modifications)),
        "scoring, minimum ion count": min(settings.minimum_peaks or 4, 4),
        "scoring, maximum missed cleavage sites": settings.missed_cleavages,
        "scoring, b ions": yes(settings.use_B_ions),
        "scoring, y ions": yes(settings.use_Y_ions),
    }


def prose(case: Case, folder: Path) -> Outcome:
    settings = case.settings
    parameters = {
        "precursor:mass_tolerance_lower": settings.precursor_mass_tolerance,
        "precursor:mass_tolerance_upper": settings.precursor_mass_tolerance,
        "precursor:mass_tolerance_unit": settings.precursor_error_units,
        "precursor:isotope_error_min": 0 if settings.isotope_error == "off" else -1,
        "precursor:isotope_error_max": 0,
        "fragment:mass_tolerance": settings.fragment_mass_tolerance,
        "fragment:mass_tolerance_unit": settings.fragment_error_units,
        "modifications:fixed": settings.fixed_modifications,
        "modifications:variable": settings.variable_modifications,
        "peptide:min_size": settings.min_peptide_length,
        "peptide:max_size": settings.max_peptide_length,
        "peptide:missed_cleavages": settings.missed_cleavages,
    }
    python = ["env", f"OMP_NUM_THREADS={settings.threads}", sys.executable, "-c", _PROSE]
    cost = measure([*python, case.spectra, case.database, json.dumps(parameters)], folder)
    return Outcome(best_hits(folder / "prose.idXML"), cost.seconds, cost.mib)
