"""mzIdentML 1.2. pyOpenMS's writer passes every hit, and misplaces C-terminal modifications."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from simtandem_adapter.formats.mzid.protocol import inputs, protocols
from simtandem_adapter.formats.mzid.terms import VOCABULARIES, modification_term, term
from simtandem_adapter.formats.spectra.any_format import spectrum_format
from simtandem_adapter.formats.xml_text import date_and_time, tag
from simtandem_adapter.peptides.chemistry.masses import PROTON
from simtandem_adapter.peptides.chemistry.unimod import (
    UNKNOWN_SLOT,
    placed_modifications,
    placed_shift,
)
from simtandem_adapter.results.psms import psms_of_run
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.arrays import Record, Records
from simtandem_adapter.version import __version__

_SCHEMA = "http://psidev.info/psi/pi/mzIdentML/1.2"
_HIGHEST_INVERSE_MOBILITY = 2.5
"""A run has one column for both kinds of mobility. A peptide's drift time is higher than this."""
_USER_PARAMS = (
    "modifications",
    "site_probabilities",
    "alternatives",
    "label",
    "shift_site",
    "mass_shift",
    "chimeric_rank",
)


def mzid_pieces(results: Results, reproducible: bool) -> Iterator[str]:
    table = psms_of_run(results)
    date = date_and_time(reproducible)
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield f'<MzIdentML xmlns="{_SCHEMA}" id="SimTandem" version="1.2.0" creationDate="{date}">\n'
    name = tag("SoftwareName", tag("userParam", name="SimTandem"))
    yield VOCABULARIES
    yield tag(
        "AnalysisSoftwareList",
        tag("AnalysisSoftware", name, id="software", name="SimTandem", version=__version__),
    )
    links = _Links(results, table)
    if len(table):
        yield "<SequenceCollection>\n"
        yield from links.sequences()
        yield "</SequenceCollection>\n"
    sources = (
        tag("InputSpectra", spectraData_ref="spectra"),
        tag("SearchDatabaseRef", searchDatabase_ref="database"),
    )
    yield tag(
        "AnalysisCollection",
        tag(
            "SpectrumIdentification",
            *sources,
            id="search",
            spectrumIdentificationProtocol_ref="protocol",
            spectrumIdentificationList_ref="psms",
        ),
        tag(
            "ProteinDetection",
            tag("InputSpectrumIdentifications", spectrumIdentificationList_ref="psms"),
            id="inference",
            proteinDetectionList_ref="groups",
            proteinDetectionProtocol_ref="grouping",
        ),
    )
    yield protocols(results)
    yield "<DataCollection>\n"
    yield inputs(results, reproducible)
    yield '<AnalysisData>\n<SpectrumIdentificationList id="psms">\n'
    yield from _spectra(results, table, links)
    yield '</SpectrumIdentificationList>\n<ProteinDetectionList id="groups">\n'
    yield from _groups(results, links)
    yield "</ProteinDetectionList>\n</AnalysisData>\n</DataCollection>\n</MzIdentML>\n"


class _Form(NamedTuple):
    """What makes a Peptide element, by the columns of the PSMs."""

    peptide: str
    sequence: str
    mass_shift: float
    shift_site: str


class _Links:
    """The peptides, the proteins and the places between them, each under one id."""

    def __init__(self, results: Results, table: Records) -> None:
        self._database = results.database
        forms = [_Form(*row) for row in table[list(_Form._fields)].tolist()]
        numbers = {form: number for number, form in enumerate(dict.fromkeys(forms))}
        self._forms = list(numbers)
        self.peptide = [numbers[form] for form in forms]
        """The number of each hit's peptide."""
        # BiblioSpec takes a hit for a decoy if its first protein is one.
        is_decoy = results.database.is_decoy
        self.places = [
            sorted(results.proteins[row], key=lambda place: bool(is_decoy[place[1]]))
            for row in results.confidence.peptide.tolist()
        ]
        """The accession, protein and position of each place where a hit's peptide occurs."""

    def evidence(self, hit: int, position: int) -> str:
        return _evidence_id(self.peptide[hit], position)

    def sequences(self) -> Iterator[str]:
        """The content of the SequenceCollection."""
        protein_by_place = {}
        for peptide, places in zip(self.peptide, self.places, strict=True):
            for _, protein, position in places:
                protein_by_place[peptide, position] = protein
        for protein in sorted(set(protein_by_place.values())):
            yield self._protein(protein)
        for number, form in enumerate(self._forms):
            yield _peptide(number, form)
        yield from self._evidences(protein_by_place)

    def _protein(self, protein: int) -> str:
        proteome = self._database.proteome
        accession = proteome.accessions[protein]
        sequence = proteome.sequence(protein).replace(b"*", b"")
        description = proteome.headers[protein].removeprefix(accession).strip()
        return tag(
            "DBSequence",
            tag("Seq", sequence.decode()),
            term("protein description", description),
            id=f"protein_{protein}",
            accession=accession,
            length=len(sequence),
            searchDatabase_ref="database",
        )

    def _evidences(self, protein_by_place: dict[tuple[int, int], int]) -> Iterator[str]:
        proteome = self._database.proteome
        lengths = [len(form.sequence) for form in self._forms]
        positions = np.array([position for _, position in protein_by_place], np.int64)
        starts = proteome.offset_in_protein(positions).tolist()
        for (peptide, position), start in zip(protein_by_place, starts, strict=True):
            protein = protein_by_place[peptide, position]
            before, after = proteome.flanks(position, lengths[peptide])
            yield tag(
                "PeptideEvidence",
                id=_evidence_id(peptide, position),
                peptide_ref=f"peptide_{peptide}",
                dBSequence_ref=f"protein_{protein}",
                start=start + 1,
                end=start + lengths[peptide],
                pre=before,
                post=after,
                isDecoy=bool(self._database.is_decoy[protein]),
            )


def _evidence_id(peptide: int, position: int) -> str:
    return f"evidence_{peptide}_{position}"


def _peptide(number: int, form: _Form) -> str:
    letters = form.sequence
    placed = placed_modifications(form.peptide) + placed_shift(form.mass_shift, form.shift_site)
    modifications = []
    for slot, title, mass in placed:
        attributes: dict[str, object] = {"monoisotopicMassDelta": mass}
        if slot != UNKNOWN_SLOT:
            attributes["location"] = slot
        if 0 < slot <= len(letters):
            attributes["residues"] = letters[slot - 1]
        modifications.append(tag("Modification", modification_term(title), **attributes))
    return tag("Peptide", tag("PeptideSequence", letters), *modifications, id=f"peptide_{number}")


def _spectra(results: Results, table: Records, links: _Links) -> Iterator[str]:
    """A result for each spectrum. Co-isolated peptides are items of it, after the first one.

    With two items of the rank 1, BiblioSpec would call the spectrum ambiguous and drop both.
    """
    is_accepted = results.accepted().tolist()
    spectrum_of = results.hits.spectrum.tolist()
    is_timstof = spectrum_format(Path(results.source)) == "d"
    for spectrum, group in groupby(range(len(table)), key=lambda hit: spectrum_of[hit]):
        hits = list(group)
        psm = table[hits[0]]
        items = [
            _item(hit, rank, table[hit], is_accepted[hit], links)
            for rank, hit in enumerate(hits, 1)
        ]
        yield tag(
            "SpectrumIdentificationResult",
            *items,
            term("scan start time", psm["rt"], "second"),
            term("spectrum title", psm["title"]),
            "" if is_timstof else term("scan number", int(psm["scan"]) or ""),
            _mobility(psm["ion_mobility"]),
            term("FAIMS compensation voltage", psm["faims_cv"], "volt"),
            tag("userParam", name="native_id", value=psm["native_id"]) if is_timstof else "",
            id=f"spectrum_{spectrum}",
            spectrumID=_tdf_id(psm["native_id"]) if is_timstof else psm["native_id"],
            spectraData_ref="spectra",
        )


def _tdf_id(native_id: str) -> str:
    """The standard's form, which names no precursor. ProteoWizard counts scans from 1."""
    fields = dict(field.split("=") for field in native_id.split())
    return f"frame={fields['frame']} scan={int(fields['scan']) + 1}"


def _mobility(value: float) -> str:
    if value > _HIGHEST_INVERSE_MOBILITY:
        return term("ion mobility drift time", value, "millisecond")
    return term("inverse reduced ion mobility", value, "volt-second per square centimeter")


def _item(hit: int, rank: int, psm: Record, is_accepted: bool, links: _Links) -> str:
    evidences = [
        tag("PeptideEvidenceRef", peptideEvidence_ref=links.evidence(hit, position))
        for _, _, position in links.places[hit]
    ]
    details = [tag("userParam", name=name, value=psm[name]) for name in _USER_PARAMS if psm[name]]
    return tag(
        "SpectrumIdentificationItem",
        *evidences,
        term("search engine specific score", psm["score"]),
        term("PSM-level e-value", psm["e_value"]),
        term("PSM-level q-value", psm["q_value"]),
        term("PSM-level local FDR", psm["pep"]),
        term("distinct peptide-level q-value", psm["peptide_q_value"]),
        *details,
        id=f"psm_{hit}",
        rank=rank,
        chargeState=psm["charge"],
        passThreshold=is_accepted,
        peptide_ref=f"peptide_{links.peptide[hit]}",
        experimentalMassToCharge=psm["precursor_mz"],
        calculatedMassToCharge=psm["mass"] / psm["charge"] + PROTON,
    )


def _groups(results: Results, links: _Links) -> Iterator[str]:
    """The protein groups at 1% FDR."""
    inference = results.confidence.inference
    top_hits = results.confidence.top.tolist()
    hits_by_peptide: dict[int, list[int]] = {}
    for hit, peptide in zip(top_hits, inference.peptide.tolist(), strict=True):
        hits_by_peptide.setdefault(peptide, []).append(hit)
    groups = inference.accepted_groups if results.database.has_decoys else []
    for number, group in enumerate(groups):
        hits = [hit for peptide in group.peptides for hit in hits_by_peptide[peptide]]
        members = list(_members(number, group.proteins, hits, links))
        # The schema has no place for a protein that only a hit's alternative is in.
        if members:
            yield tag(
                "ProteinAmbiguityGroup",
                *members,
                term("protein group passes threshold", True),
                term("protein group-level q-value", group.q_value),
                id=f"group_{number}",
            )
    yield term("count of identified proteins", len(groups))


def _members(
    group: int, accessions: Sequence[str], hits: list[int], links: _Links
) -> Iterator[str]:
    """The proteins of one group, each with the hits that support it."""
    support: dict[int, dict[str, list[int]]] = {}
    for hit in hits:
        for accession, protein, position in links.places[hit]:
            if accession in accessions:
                hits_by_evidence = support.setdefault(protein, {})
                hits_by_evidence.setdefault(links.evidence(hit, position), []).append(hit)
    for place, (protein, hits_by_evidence) in enumerate(support.items()):
        yield tag(
            "ProteinDetectionHypothesis",
            *(_hypothesis(evidence, hits) for evidence, hits in hits_by_evidence.items()),
            term("leading protein"),
            term("group representative") if place == 0 else "",
            id=f"member_{group}_{protein}",
            dBSequence_ref=f"protein_{protein}",
            passThreshold=True,
        )


def _hypothesis(evidence: str, hits: list[int]) -> str:
    references = [
        tag("SpectrumIdentificationItemRef", spectrumIdentificationItem_ref=f"psm_{hit}")
        for hit in hits
    ]
    return tag("PeptideHypothesis", *references, peptideEvidence_ref=evidence)
