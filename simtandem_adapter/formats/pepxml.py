"""pepXML, as the Trans-Proteomic Pipeline and Skyline read it.

Both take a hit's probability from the element that PeptideProphet would write. So 1 - PEP stands
there, as it does in what FragPipe writes after Percolator.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import compress, pairwise
from pathlib import Path

import numpy as np

from simtandem_adapter.formats.detection import run_name
from simtandem_adapter.formats.xml_text import date_and_time, escaped, tag
from simtandem_adapter.peptides.chemistry.masses import (
    HYDROGEN,
    OXYGEN,
    PROTON,
    RESIDUE_MASSES,
    STANDARD_RESIDUES,
    code_of,
    encode,
)
from simtandem_adapter.peptides.chemistry.modifications import Modifications
from simtandem_adapter.peptides.chemistry.sites import (
    C_TERM,
    N_TERM,
    PROTEIN_C_TERM,
    PROTEIN_N_TERM,
    Modification,
)
from simtandem_adapter.peptides.chemistry.unimod import placed_modifications
from simtandem_adapter.results.psms import psms_of_run
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.arrays import Bools, Record
from simtandem_adapter.version import __version__

_NAMESPACE = "http://regis-web.systemsbiology.net/pepXML"
_N_TERMINUS = HYDROGEN
_C_TERMINUS = OXYGEN + HYDROGEN
_TERMINI = {N_TERM: "n", PROTEIN_N_TERM: "n", C_TERM: "c", PROTEIN_C_TERM: "c"}
_SCORES = {"score": "score", "expect": "e_value", "q_value": "q_value", "pep": "pep"}
"""By pepXML's name: the column of the PSMs."""


def pepxml_pieces(results: Results, file_name: str, reproducible: bool) -> Iterator[str]:
    date = date_and_time(reproducible)
    source = Path(results.source)
    name = run_name(results.source)
    base_name = name if reproducible else str(source.absolute().with_name(name))
    ending = escaped(source.name.removeprefix(name))
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield (
        f'<msms_pipeline_analysis xmlns="{_NAMESPACE}" date="{date}" '
        f'summary_xml="{escaped(file_name)}">\n'
    )
    if results.database.has_decoys:
        yield tag("analysis_summary", analysis="peptideprophet", time=date)
    yield (
        f'<msms_run_summary base_name="{escaped(base_name)}" raw_data_type="raw" '
        f'raw_data="{ending}">\n'
    )
    yield _enzyme(results)
    yield _search_summary(results, base_name, reproducible)
    if results.database.has_decoys:
        yield tag("analysis_timestamp", analysis="peptideprophet", time=date, id=1)
    yield from _queries(results, name)
    yield "</msms_run_summary>\n</msms_pipeline_analysis>\n"


def _enzyme(results: Results) -> str:
    """A rule that looks at one residue on either side, which is all that pepXML can say."""
    codes = encode(STANDARD_RESIDUES)
    cuts = results.space.enzyme.cuts[code_of("A")][np.ix_(codes, codes)]
    after = cuts.mean(axis=1) > 0.5
    before = cuts[~after].mean(axis=0) > 0.5 if not after.all() else ~after
    rules = []
    if after.any():
        rules.append(_specificity("C", after, ~cuts[after].any(axis=0)))
    if before.any():
        rules.append(_specificity("N", before, ~cuts[:, before].any(axis=1)))
    return tag("sample_enzyme", *rules, name=_enzyme_name(results))


def _specificity(sense: str, is_cut: Bools, is_blocking: Bools) -> str:
    attributes = {"sense": sense, "cut": "".join(compress(STANDARD_RESIDUES, is_cut))}
    if is_blocking.any():
        attributes["no_cut"] = "".join(compress(STANDARD_RESIDUES, is_blocking))
    return tag("specificity", **attributes)


def _enzyme_name(results: Results) -> str:
    return results.settings.enzyme.lower() if results.space.enzyme.termini else "nonspecific"


def _search_summary(results: Results, base_name: str, reproducible: bool) -> str:
    database = Path(results.database.name)
    searched = results.modifications
    fixed_masses = {fixed.residue: fixed.mass for fixed in searched.fixed if not fixed.place}
    modifications = [_searched(fixed, {}, is_variable=False) for fixed in searched.fixed]
    for variable in (*searched.variable, *searched.of_labels):
        modifications.append(_searched(variable, fixed_masses, is_variable=True))
    return tag(
        "search_summary",
        tag("search_database", local_path=database.name if reproducible else database, type="AA"),
        tag(
            "enzymatic_search_constraint",
            enzyme=_enzyme_name(results),
            max_num_internal_cleavages=results.settings.missed_cleavages,
            min_number_termini=results.space.enzyme.termini,
        ),
        *sorted(modifications),  # The schema wants those of residues before those of termini.
        tag("parameter", name="precursor_tolerance", value=results.precursor_tolerance),
        tag("parameter", name="fragment_tolerance", value=results.fragment_tolerance),
        base_name=base_name,
        search_engine="SimTandem",
        search_engine_version=__version__,
        precursor_mass_type="monoisotopic",
        fragment_mass_type="monoisotopic",
        search_id=1,
    )


def _searched(modification: Modification, fixed_masses: dict[str, float], is_variable: bool) -> str:
    terminus = _TERMINI.get(modification.place, "")
    is_of_protein = modification.place in (PROTEIN_N_TERM, PROTEIN_C_TERM)
    common = {"massdiff": modification.mass, "variable": "Y" if is_variable else "N"}
    if terminus and not modification.residue:
        return tag(
            "terminal_modification",
            terminus=terminus,
            mass=modification.mass + (_N_TERMINUS if terminus == "n" else _C_TERMINUS),
            protein_terminus="Y" if is_of_protein else "N",
            **common,
        )
    if terminus:
        common["protein_terminus" if is_of_protein else "peptide_terminus"] = terminus
    elements = []
    for residue in modification.residue or STANDARD_RESIDUES:
        mass = RESIDUE_MASSES[residue] + modification.mass
        if terminus:
            mass += fixed_masses.get(residue, 0)
        elements.append(tag("aminoacid_modification", aminoacid=residue, mass=mass, **common))
    return "".join(elements)


def _queries(results: Results, run: str) -> Iterator[str]:
    """One for each precursor. A co-isolated peptide has its own, with the same spectrum."""
    table = psms_of_run(results)
    starts = [*np.flatnonzero(table["rank"] == 1).tolist(), len(table)]
    scans = results.run.scan_numbers
    if len(np.unique(scans[scans > 0])) < len(scans):  # A query's name must be its own.
        scans = np.arange(1, len(scans) + 1)
    for index, (first, end) in enumerate(pairwise(starts), 1):
        psm = table[first]
        charge = int(psm["charge"])
        scan = int(scans[results.hits.spectrum[first]])
        mass = (psm["precursor_mz"] - PROTON) * charge
        name = run if psm["chimeric_rank"] == 1 else f"{run}_rank{psm['chimeric_rank']}"
        measured = {
            "retention_time_sec": psm["rt"],
            "compensation_voltage": psm["faims_cv"],
            "ion_mobility": psm["ion_mobility"],
        }
        hits = (_hit(results, hit, table[hit], mass) for hit in range(first, end))
        yield tag(
            "spectrum_query",
            tag("search_result", *hits),
            spectrum=f"{name}.{scan:05d}.{scan:05d}.{charge}",
            spectrumNativeID=psm["native_id"],
            start_scan=scan,
            end_scan=scan,
            precursor_neutral_mass=mass,
            assumed_charge=charge,
            index=index,
            **{name: value for name, value in measured.items() if not math.isnan(value)},
        )


def _hit(results: Results, hit: int, psm: Record, precursor_mass: float) -> str:
    """As in other engines' open searches, a mass shift is a part of `massdiff`."""
    places = results.proteins[results.confidence.peptide[hit]]
    is_decoy = results.database.is_decoy
    places = sorted(places, key=lambda place: bool(is_decoy[place[1]]))
    first_protein, *other_proteins = dict.fromkeys(accession for accession, _, _ in places)
    before, after = results.database.proteome.flanks(places[0][2], len(psm["sequence"]))
    mass = psm["mass"] - psm["mass_shift"]
    scores = [
        tag("search_score", name=name, value=psm[column])
        for name, column in _SCORES.items()
        if not math.isnan(psm[column])
    ]
    return tag(
        "search_hit",
        *(tag("alternative_protein", protein=accession) for accession in other_proteins),
        _modification_info(psm, results.modifications),
        *scores,
        _probability(psm["pep"]) if results.database.has_decoys else "",
        hit_rank=psm["rank"],
        peptide=psm["sequence"],
        peptide_prev_aa=before,
        peptide_next_aa=after,
        protein=first_protein,
        num_tot_proteins=1 + len(other_proteins),
        calc_neutral_pep_mass=mass,
        massdiff=precursor_mass - mass,
        num_missed_cleavages=psm["missed_cleavages"],
    )


def _modification_info(psm: Record, searched: Modifications) -> str:
    """pepXML gives the whole mass of a modified residue or terminus."""
    letters = psm["sequence"]
    shifts: defaultdict[int, float] = defaultdict(float)
    for slot, _, mass in placed_modifications(psm["peptide"]):
        shifts[_slot_in_pepxml(slot, mass, letters, searched)] += mass
    if not shifts:
        return ""
    termini = {}
    if 0 in shifts:
        termini["mod_nterm_mass"] = _N_TERMINUS + shifts.pop(0)
    if len(letters) + 1 in shifts:
        termini["mod_cterm_mass"] = _C_TERMINUS + shifts.pop(len(letters) + 1)
    residues = (
        tag("mod_aminoacid_mass", position=slot, mass=RESIDUE_MASSES[letters[slot - 1]] + shift)
        for slot, shift in sorted(shifts.items())
    )
    return tag("modification_info", *residues, **termini)


def _slot_in_pepxml(slot: int, mass: float, letters: str, searched: Modifications) -> int:
    """A terminal modification that needs a certain residue, as pyro-Glu does, is that residue's."""
    end_residue = min(max(slot, 1), len(letters))
    if slot == end_residue:
        return slot
    for modification in (*searched.fixed, *searched.variable):
        is_same = modification.place in _TERMINI and abs(modification.mass - mass) < 1e-3
        if is_same and modification.residue == letters[end_residue - 1]:
            return end_residue
    return slot


def _probability(pep: float) -> str:
    if math.isnan(pep):
        return ""
    probability = f"{1 - pep:.6f}"
    by_termini = f"({probability},{probability},{probability})"
    result = tag("peptideprophet_result", probability=probability, all_ntt_prob=by_termini)
    return tag("analysis_result", result, analysis="peptideprophet")
