"""What a search found, as columns with one row for each reported hit."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from simtandem_adapter.engine.candidates.space import SearchSpace
from simtandem_adapter.engine.candidates.spans import SomMap
from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.engine.protein_mapping import DECOY
from simtandem_adapter.engine.scoring.hits import Hits
from simtandem_adapter.fdr.inference import USUAL_FDR
from simtandem_adapter.peptides.chemistry.enzymes import OWN_RULES, openms_cuts
from simtandem_adapter.peptides.chemistry.masses import PROTON, Tolerance, error_in_ppm
from simtandem_adapter.peptides.chemistry.modifications import Modifications
from simtandem_adapter.peptides.chemistry.shifts import Cause, explain
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.peptides.mapping import enzymatic_ends
from simtandem_adapter.peptides.naming import Peptide, describe
from simtandem_adapter.results.confidence import Confidence
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, owners_of
from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.choices import Tuning
from simtandem_adapter.spectra.run import Run
from simtandem_adapter.spectra.scan_types import ScanType


@dataclass(frozen=True)
class Results:
    plan: Plan
    scan_types: list[ScanType]
    """The commonest first."""
    outside: dict[str, int]
    """Spectra whose precursor no searched peptide can have, by the range that it misses."""
    source: str
    run: Run
    database: Database
    hits: Hits
    feature_names: tuple[str, ...]
    confidence: Confidence
    comparisons: int
    som_map: SomMap | None
    notes: list[str]
    warnings: list[str]
    tuning: Tuning | None = None
    """What the data call for, if that was asked. `settings` are those that were used."""

    @property
    def settings(self) -> Settings:
        return self.plan.settings

    @property
    def space(self) -> SearchSpace:
        return self.plan.space

    @property
    def residues(self) -> Ints:
        proteome = self.database.proteome
        return proteome.residues

    @property
    def modifications(self) -> Modifications:
        return self.space.modifications

    @property
    def precursor_tolerance(self) -> Tolerance:
        return self.space.precursor_tolerance

    @property
    def repeating_settings(self) -> Settings:
        """Those that the data call for, with no need to tune again."""
        return replace(self.tuning.settings if self.tuning else self.settings, tune="off")

    @property
    def fragment_tolerance(self) -> Tolerance:
        """That of most spectra."""
        return self.scan_types[0].fragment_tolerance

    @cached_property
    def scan_type_of_spectrum(self) -> Ints:
        numbers = np.zeros(len(self.run), np.int64)
        for number, scan_type in enumerate(self.scan_types):
            numbers[scan_type.spectra] = number
        return numbers

    @property
    def higher_is_better(self) -> bool:
        return not self.settings.is_distance

    @property
    def scores(self) -> Floats:
        """As users see them."""
        return self.hits.score if self.higher_is_better else 0.0 - self.hits.score

    @property
    def errors_in_ppm(self) -> Floats:
        """As calibrated. NaN where no precursor was measured for the peptide as it is."""
        hits = self.hits
        is_measured = ~np.isnan(hits.precursor_mz) & (hits.peptidoforms["shift"] == 0)
        return np.where(
            is_measured, error_in_ppm(hits.mass_error, hits.peptidoforms["mass"]), np.nan
        )

    @property
    def measured_errors_in_ppm(self) -> Floats:
        """As the file states the precursors."""
        hits = self.hits
        per_mass = 1 + PROTON * hits.charge / hits.peptidoforms["mass"]
        return self.errors_in_ppm + self.run.precursor_error[hits.spectrum] * per_mass

    @cached_property
    def peptides(self) -> list[Peptide]:
        return describe(self.hits.peptidoforms, self.residues, self.modifications)

    def peptides_of(self, hits: slice) -> list[Peptide]:
        """Without describing all hits, unless that has been done."""
        if "peptides" in vars(self):
            return self.peptides[hits]
        return describe(self.hits.peptidoforms[hits], self.residues, self.modifications)

    @cached_property
    def proteins(self) -> list[list[tuple[str, int, int]]]:
        """For each row of `occurrences`: accession, protein and position, by accession."""
        offsets, protein, position = (column.tolist() for column in self.confidence.occurrences)
        accessions = self.database.proteome.accessions
        places = [
            (accessions[number], number, start)
            for number, start in zip(protein, position, strict=True)
        ]
        return [places[first:end] for first, end in pairwise(offsets)]

    @cached_property
    def first_places(self) -> Ints:
        """For each row of `occurrences`: where its first protein has it."""
        occurrences = self.confidence.occurrences
        return occurrences.position[occurrences.offsets[:-1]]

    @cached_property
    def occurrence_lengths(self) -> Ints:
        """By occurrence: its peptide's length, or 0 if that is only an alternative."""
        offsets = self.confidence.occurrences.offsets
        lengths = np.zeros(len(offsets) - 1, np.int64)
        lengths[self.confidence.peptide] = self.hits.peptidoforms["length"]
        return lengths[owners_of(offsets)]

    @cached_property
    def shift_causes(self) -> dict[int, list[Cause]]:
        """By hit, for those with a mass shift."""
        settings = self.settings
        peptidoforms = self.hits.peptidoforms
        rows = np.flatnonzero(peptidoforms["shift"])
        columns = (
            peptidoforms[name][rows].tolist() for name in ("shift", "mass", "shifted_residue")
        )
        return {
            hit: explain(
                shift,
                self.precursor_tolerance.at(mass + shift),
                self.peptides[hit].unmodified,
                residue if settings.realigns else None,
            )
            for hit, shift, mass, residue in zip(rows.tolist(), *columns, strict=True)
        }

    @property
    def indexer_enzyme(self) -> str:
        """PeptideIndexer finds a peptide anywhere, if OpenMS does not know the enzyme."""
        is_unknown = self.settings.cleavage_rule or self.settings.enzyme in OWN_RULES
        return "unspecific cleavage" if is_unknown else self.settings.enzyme

    @cached_property
    def indexer_termini(self) -> int:
        """The enzymatic ends that PeptideIndexer may ask for, and still find every hit again."""
        settings = self.settings
        proteome = self.database.proteome
        occurrences = self.confidence.occurrences
        lengths = self.occurrence_lengths
        asked = ("none", "semi", "fully").index(settings.num_enzyme_termini)
        if self.indexer_enzyme == "unspecific cleavage":
            return asked
        ends = enzymatic_ends(
            occurrences.position[lengths > 0],
            lengths[lengths > 0],
            proteome.residues,
            proteome.stops,
            openms_cuts(settings.enzyme),
        )
        return int(ends.min(initial=asked))

    def accepted(self, fdr: float = USUAL_FDR) -> Bools:
        return (self.confidence.q_value <= fdr) & (self.confidence.label != DECOY)

    def identified(self) -> Bools:
        """The accepted hits, without the co-isolated peptides: at most one for each spectrum."""
        return self.accepted() & (self.hits.chimeric_rank == 0)

    @property
    def best_of_peptides(self) -> Ints:
        """The best top hit of each peptide."""
        return self.confidence.top[self.confidence.inference.best_of_peptides]
