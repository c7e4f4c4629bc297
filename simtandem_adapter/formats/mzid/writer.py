"""mzIdentML 1.2. pyOpenMS's writer passes every hit, and misplaces C-terminal modifications."""

import time
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import numpy as np

from simtandem_adapter.formats.mzid.protocol import inputs, protocols
from simtandem_adapter.formats.mzid.terms import VOCABULARIES, modification_term, tag, term
from simtandem_adapter.peptides.chemistry.masses import END, PROTON
from simtandem_adapter.peptides.chemistry.unimod import placed_modifications
from simtandem_adapter.results.psms import psms_of_run
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.arrays import Record, Records
from simtandem_adapter.version import __version__

_SCHEMA = "http://psidev.info/psi/pi/mzIdentML/1.2"


def mzid_pieces(results: Results, reproducible: bool) -> Iterator[str]:
    table = psms_of_run(results)
    date = "2000-01-01T00:00:00" if reproducible else time.strftime("%Y-%m-%dT%H:%M:%S")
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
    yield inputs(
        results, lambda path: Path(path).name if reproducible else Path(path).absolute().as_uri()
    )
    yield '<AnalysisData>\n<SpectrumIdentificationList id="psms">\n'
    yield from _spectra(results, table, links)
    yield '</SpectrumIdentificationList>\n<ProteinDetectionList id="groups">\n'
    yield from _groups(results, links)
    yield "</ProteinDetectionList>\n</AnalysisData>\n</DataCollection>\n</MzIdentML>\n"


class _Links:
    """The peptides, the proteins and the places between them, each under one id."""

    def __init__(self, results: Results, table: Records) -> None:
        self._results = results
        self._bare = dict(table[["peptide", "sequence"]].tolist())
        numbers = {peptide: number for number, peptide in enumerate(self._bare)}
        self.peptide = [numbers[each] for each in table["peptide"]]
        self.places = [results.proteins[row] for row in results.confidence.peptide.tolist()]
        """By hit."""

    def evidence(self, hit: int, position: int) -> str:
        return f"evidence_{self.peptide[hit]}_{position}"

    def sequences(self) -> Iterator[str]:
        database = self._results.database
        proteome = database.proteome
        bare = list(self._bare.values())
        places = {
            (self.peptide[hit], at): (hit, protein)
            for hit, own in enumerate(self.places)
            for _, protein, at in own
        }
        for protein in sorted({p for _, p in places.values()}):
            accession = proteome.accessions[protein]
            sequence = proteome.sequence(protein).replace(b"*", b"")
            description = proteome.headers[protein].removeprefix(accession).strip()
            yield tag(
                "DBSequence",
                tag("Seq", sequence.decode()),
                term("protein description", description) * bool(description),
                id=f"protein_{protein}",
                accession=accession,
                length=len(sequence),
                searchDatabase_ref="database",
            )
        for number, (peptide, letters) in enumerate(self._bare.items()):
            modifications = (
                tag(
                    "Modification",
                    modification_term(title),
                    location=slot,
                    monoisotopicMassDelta=mass,
                    **({"residues": letters[slot - 1]} if 0 < slot <= len(letters) else {}),
                )
                for slot, title, mass in placed_modifications(peptide)
            )
            yield tag(
                "Peptide", tag("PeptideSequence", letters), *modifications, id=f"peptide_{number}"
            )
        starts = proteome.offset_in_protein(np.array([at for _, at in places], np.int64)).tolist()
        for ((number, at), (hit, protein)), start in zip(places.items(), starts, strict=True):
            around = proteome.residues[[at - 1, at + len(bare[number])]].tolist()
            pre, post = ("-" if code == END else chr(64 + code) for code in around)
            yield tag(
                "PeptideEvidence",
                id=self.evidence(hit, at),
                peptide_ref=f"peptide_{number}",
                dBSequence_ref=f"protein_{protein}",
                start=start + 1,
                end=start + len(bare[number]),
                pre=pre,
                post=post,
                isDecoy=bool(database.is_decoy[protein]),
            )


def _spectra(results: Results, table: Records, links: _Links) -> Iterator[str]:
    """A spectrum's co-isolated peptides are items of its one result, each with the rank 1."""
    is_accepted = results.accepted().tolist()
    spectrum = results.hits.spectrum.tolist()
    for number, hits in groupby(range(len(table)), spectrum.__getitem__):
        items = [_item(hit, psm := table[hit], is_accepted[hit], links) for hit in hits]
        yield tag(
            "SpectrumIdentificationResult",
            *items,
            term("scan start time", psm["rt"], "second"),
            term("spectrum title", psm["title"]) * bool(psm["title"]),
            term("scan number", int(psm["scan"])) * bool(psm["scan"]),
            id=f"spectrum_{number}",
            spectrumID=psm["native_id"],
            spectraData_ref="spectra",
        )


def _item(hit: int, psm: Record, is_accepted: bool, links: _Links) -> str:
    said = (
        "modifications",
        "site_probabilities",
        "alternatives",
        "label",
        "shift_site",
        "mass_shift",
    )
    return tag(
        "SpectrumIdentificationItem",
        *(
            tag("PeptideEvidenceRef", peptideEvidence_ref=links.evidence(hit, at))
            for *_, at in links.places[hit]
        ),
        term("search engine specific score", psm["score"]),
        term("PSM-level e-value", psm["e_value"]),
        term("PSM-level q-value", psm["q_value"]),
        term("PSM-level local FDR", psm["pep"]),
        term("distinct peptide-level q-value", psm["peptide_q_value"]),
        *(
            tag("userParam", name=name, value=psm[name])
            for name in (*said, "chimeric_rank")
            if psm[name]
        ),
        id=f"psm_{hit}",
        rank=psm["rank"],
        chargeState=psm["charge"],
        passThreshold=is_accepted,
        peptide_ref=f"peptide_{links.peptide[hit]}",
        experimentalMassToCharge=psm["precursor_mz"],
        calculatedMassToCharge=(psm["mass"] - psm["mass_shift"]) / psm["charge"] + PROTON,
    )


def _groups(results: Results, links: _Links) -> Iterator[str]:
    """Those at 1% FDR. The schema has no place for a protein that only an alternative is in."""
    inference = results.confidence.inference
    top = results.confidence.top
    hits_of: dict[int, list[int]] = {}
    for hit, peptide in zip(top.tolist(), inference.peptide.tolist(), strict=True):
        hits_of.setdefault(peptide, []).append(hit)
    groups = inference.accepted_groups if results.database.has_decoys else []
    for number, group in enumerate(groups):
        support: dict[int, dict[str, list[int]]] = {}
        for hit in (hit for peptide in group.peptides for hit in hits_of[peptide]):
            for accession, protein, at in links.places[hit]:
                if accession in group.proteins:
                    support.setdefault(protein, {}).setdefault(links.evidence(hit, at), []).append(
                        hit
                    )
        members = (
            tag(
                "ProteinDetectionHypothesis",
                *(
                    tag(
                        "PeptideHypothesis",
                        *(
                            tag(
                                "SpectrumIdentificationItemRef",
                                spectrumIdentificationItem_ref=f"psm_{hit}",
                            )
                            for hit in hits
                        ),
                        peptideEvidence_ref=name,
                    )
                    for name, hits in own.items()
                ),
                term("leading protein"),
                term("group representative") * (not place),
                id=f"member_{number}_{protein}",
                dBSequence_ref=f"protein_{protein}",
                passThreshold=True,
            )
            for place, (protein, own) in enumerate(support.items())
        )
        verdict = (
            term("protein group passes threshold", True),
            term("protein group-level q-value", group.q_value),
        )
        yield tag("ProteinAmbiguityGroup", *members, *verdict, id=f"group_{number}") * bool(support)
    yield term("count of identified proteins", len(groups))
