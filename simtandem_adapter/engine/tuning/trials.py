"""Searches of the sample under changed settings, and the changes that paid."""

import math
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from simtandem_adapter.engine.candidates.space import SearchSpace
from simtandem_adapter.engine.filters import PRECURSOR_FILTER, open_trial_filter
from simtandem_adapter.engine.peptide_tables import PeptideTables, table_name
from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.engine.scoring.hits import Hits
from simtandem_adapter.engine.scoring.refined.score import RefinedScore
from simtandem_adapter.engine.scoring.refined.weights import load_weights
from simtandem_adapter.engine.search import Found, search
from simtandem_adapter.engine.tuning.fragment_tolerance import first_guess
from simtandem_adapter.engine.tuning.sample import SpectrumSample
from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.peptides.naming import unmodified_sequences
from simtandem_adapter.runtime.arrays import Bools, Ints
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.choices import Choice
from simtandem_adapter.spectra.calibration import Calibration
from simtandem_adapter.spectra.run import Run
from simtandem_adapter.spectra.windows import WindowKinds, classify_windows

CONFIDENT_ODDS = 1.0
"""The log odds from which a trial counts a hit."""
WORTH_ANY_COST = 0.12
"""The gain for which a whole run may take more comparisons than are affordable."""
_SURE_ODDS = 5.0
_CLEARLY = 3.0
_AFFORDABLE = 3e8
"""About ten seconds on two cores."""
_PLAIN: dict[str, Any] = {"score": "refined", "search_mode": "closed", "candidate_filter": "auto"}
_WIDENING = {
    "missed_cleavages",
    "min_peptide_length",
    "max_peptide_length",
    "digest_mass_range",
    "variable_modifications",
    "max_variable_mods_in_peptide",
    "isotope_error",
    "override_charge",
}
"""Tuning changes these only to add candidates."""


def are_settled(hits: Hits) -> Bools:
    """The hits that are so sure and so plain that a wider search would only find them again."""
    peptidoforms = hits.peptidoforms
    is_plain = (peptidoforms["modified"] == 0) & (peptidoforms["isotope"] == 0)
    return is_plain & (hits.score >= _SURE_ODDS)


def confident_hits(hits: Hits, database: Database) -> tuple[Hits, int]:
    """The confident targets, and the number of confident decoys."""
    confident = hits.take((hits.rank == 0) & (hits.score >= CONFIDENT_ODDS))
    is_decoy = database.is_decoy[database.proteome.protein_at(confident.peptidoforms["start"])]
    return confident.take(~is_decoy), int(is_decoy.sum())


@dataclass(frozen=True)
class Outcome:
    found: Found
    score: RefinedScore
    confident: Hits
    decoys: int

    @property
    def count(self) -> int:
        """The confident hits, less as many as are to be expected by chance."""
        return len(self.confident) - self.decoys

    def explains_better(self, other: "Outcome") -> int:
        """Of the spectra that both identify: those that get a clearly better peptidoform here, less
        those that get a clearly worse one."""
        _, here, there = np.intersect1d(
            self.confident.spectrum, other.confident.spectrum, return_indices=True
        )
        new = self.confident.take(here)
        old = other.confident.take(there)
        is_changed = np.abs(new.peptidoforms["mass"] - old.peptidoforms["mass"]) > 1e-3
        gain = (new.score - old.score)[is_changed]
        return int(np.sum(gain >= _CLEARLY) - np.sum(gain <= -_CLEARLY))

    @property
    def space(self) -> SearchSpace:
        return self.found.matches.space

    @property
    def residues(self) -> Ints:
        return self.found.matches.residues

    @cached_property
    def sequences(self) -> list[str]:
        return unmodified_sequences(self.confident.peptidoforms, self.residues)


class Trials:
    """The settings so far, and searches of a sample that test changes to them.

    The sample's spectra are numbered from the best one.
    """

    def __init__(
        self, run: Run, sample: SpectrumSample, engine: Engine, free: frozenset[str], widens: bool
    ) -> None:
        self.run = run.take(sample.spectra)
        self.sample = sample
        self.whole_run = run
        self.engine = replace(engine, observer=Observer())
        settings = engine.settings
        self.calibration: Calibration | None = None
        """Of the whole run, once it has been measured."""
        self._plan = engine.plan
        self.tolerance = first_guess(settings, sample.scatter)
        self.choices: list[Choice] = []
        self._free = free
        self._spectra_in_run = len(run)
        # Small gains add up to a space in which each later trial is slow, and are no misfit.
        self._affordable = _AFFORDABLE if widens else 0.0
        self._windows = WindowKinds._make(
            column[sample.spectra] for column in classify_windows(run)
        )
        self._holds_table = widens
        self.best = self.search()

    @property
    def settings(self) -> Settings:
        return self._plan.settings

    def may_change(self, *names: str) -> bool:
        return self._free.issuperset(names)

    def affords(self, comparisons: float) -> bool:
        """Whether the whole run can be searched as a sample that takes so many."""
        return comparisons * self._spectra_in_run / len(self.run) <= self._affordable

    def against(self, tables: PeptideTables) -> "Trials":
        """For a single search of another database."""
        trials = copy(self)
        trials.engine = replace(self.engine, tables=tables)
        return trials

    def search(
        self, spectra: Ints | None = None, tolerance: Tolerance | None = None, **changes: Any
    ) -> Outcome:
        """Of the whole sample, or of some `spectra`."""
        if changes.get("variable_modifications") == ():
            changes["neutral_losses"] = ()
        plan = Plan(replace(self.settings, **(_PLAIN | changes)))
        self._hold_table(plan.space)
        tables = self.engine.tables
        calibration = plan.settings.calibrate and self.calibration
        run = self.run.recalibrated(calibration or plan.stated_calibration)
        queries = plan.queries(run, self._windows)
        if spectra is not None:
            queries = queries.of_spectra(spectra)
        matcher = plan.matcher(tolerance or self.tolerance)
        is_open = plan.settings.is_open
        score = RefinedScore(matcher, load_weights(matcher.tolerance), localises=is_open)
        candidates = open_trial_filter(tables, plan.settings) if is_open else PRECURSOR_FILTER
        found = search(run, queries, tables, plan.space, score, candidates)
        return Outcome(found, score, *confident_hits(found.hits, tables.database))

    def propose(self, reason: str, least_gain: float, fewest: int = 3, **changes: Any) -> bool:
        """Adopt the changes if they are allowed and pay, and say whether they were adopted.

        They pay if they identify, or explain better, that share of the hits and at least `fewest`.
        """
        changes = self._real_changes(changes)
        if not changes or not self.may_change(*changes):
            return False
        try:
            outcome = self._search_with(changes)
        except IllegalParameter:  # They contradict a setting that stays.
            return False
        comparisons = outcome.found.comparisons
        if comparisons > 1.5 * self.best.found.comparisons and not self.affords(comparisons):
            least_gain = max(least_gain, WORTH_ANY_COST)
        by_chance = 2 * math.sqrt(max(outcome.decoys - self.best.decoys, 0))
        explained_better = outcome.explains_better(self.best)
        gain = outcome.count - self.best.count + explained_better
        if gain < max(least_gain * self.best.count, fewest + by_chance):
            return False
        if explained_better >= fewest:
            reason += f", and it explains {explained_better} identified spectra better"
        self.adopt(reason, outcome, **changes)
        return True

    def adopt(self, reason: str, outcome: Outcome | None = None, **changes: Any) -> None:
        """Take those of the changes that are allowed."""
        changes = {
            name: value
            for name, value in self._real_changes(changes).items()
            if self.may_change(name)
        }
        if changes:
            self._plan = Plan(replace(self.settings, **changes))
            before = self.best.count
            self.best = outcome or self.search()
            self.choices.append(Choice(changes, reason, before, self.best.count))

    def take(self, reason: str, before: int, after: int, **changes: Any) -> None:
        """A change that was judged by a search of its own. `best` stays as it is."""
        self._plan = Plan(replace(self.settings, **changes))
        self.choices.append(Choice(changes, reason, before, after))

    @property
    def unexplained(self) -> Ints:
        """The clear spectra that the settings so far leave without a peptide."""
        return np.setdiff1d(np.arange(self.sample.clear), self.best.confident.spectrum)

    @property
    def explained_share(self) -> float:
        return 1 - len(self.unexplained) / self.sample.clear

    def _search_with(self, changes: dict[str, Any]) -> Outcome:
        """The whole sample's outcome. Where the changes only add candidates, settled hits stay."""
        if not _WIDENING.issuperset(changes):
            return self.search(**changes)
        settled = self.best.confident.take(are_settled(self.best.confident))
        if "override_charge" in changes:  # A stated charge may lie outside of those now tried.
            settled = settled.take(np.isin(settled.charge, self.engine.plan.charges))
        others = np.setdiff1d(np.arange(len(self.run)), settled.spectrum)
        outcome = self.search(others, **changes)
        # A change's cost is judged by what the whole sample would take.
        comparisons = round(outcome.found.comparisons * len(self.run) / max(len(others), 1))
        return replace(
            outcome,
            found=replace(outcome.found, comparisons=comparisons),
            confident=Hits.join([settled, outcome.confident]),
        )

    def _hold_table(self, space: SearchSpace) -> None:
        """Only once a search needs it: the next trial may change the peptides again."""
        if self._holds_table and self.settings.num_enzyme_termini == "fully":
            usual = self._plan.space
            if table_name(space) == table_name(usual):
                self.engine.tables.hold(usual)

    def _real_changes(self, changes: dict[str, Any]) -> dict[str, Any]:
        return {
            name: value for name, value in changes.items() if value != getattr(self.settings, name)
        }
