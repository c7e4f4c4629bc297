"""What stays the same throughout one search: the settings, turned into the stages' own terms."""

from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from simtandem_adapter.candidates.precursor import MassWindows
from simtandem_adapter.candidates.space import SpaceArrays
from simtandem_adapter.chemistry.enzymes import find_enzyme
from simtandem_adapter.chemistry.fragments import series_of
from simtandem_adapter.chemistry.masses import Tolerance
from simtandem_adapter.chemistry.modifications import Modifications
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.peptides.digestion import Digest
from simtandem_adapter.peptides.table import PeptideTable
from simtandem_adapter.runtime.arrays import Bools
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.scoring.published.distances import Distance, Formula
from simtandem_adapter.scoring.refined.cleaning import USUAL_LOSSES, Cleaning
from simtandem_adapter.scoring.refined.ion_model import expected_ions
from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.checks import parse_range
from simtandem_adapter.spectra.peaks import Selection

_SPARE_RANKS = 4
_REPORTERS = {"TMT": (125.5, 136.0), "iTRAQ": (112.5, 122.0)}


@dataclass(frozen=True)
class Job:
    settings: Settings
    modifications: Modifications
    windows: MassWindows
    database: Database
    workers: Workers
    observer: Observer
    whole_table: Future[PeptideTable | None] | None = None
    """Of every mass, if it was begun before the spectra were known."""

    @property
    def digest(self) -> Digest:
        return self.windows.digest

    @cached_property
    def space(self) -> SpaceArrays:
        settings = self.settings
        return SpaceArrays(
            self.database.proteome.residues,
            self.modifications.chemistry,
            self.windows.combinations,
            settings.max_forms_per_peptide,
            settings.realigns,
            settings.score == "refined",
        )

    @property
    def ranks(self) -> int:
        """Those to report, and some to spare: a lower one may only repeat a higher one."""
        wanted = self.settings.num_hits
        return wanted if wanted == 1 else wanted + _SPARE_RANKS

    @property
    def selection(self) -> Selection:
        """The query peaks of the published scores."""
        settings = self.settings
        return Selection(
            settings.distance_window, settings.distance_peaks_per_window, settings.distance_peaks
        )

    def closed(self, **windows: Any) -> "Job":
        """The same job without a mass shift, behind the precursor filter and with these windows."""
        settings = replace(self.settings, search_mode="closed", candidate_filter="auto")
        return replace(
            self, settings=settings, windows=replace(self.windows, shifts=None, **windows)
        )

    def distance(self, kind: str, tolerance: Tolerance) -> Distance:
        settings = self.settings
        root, subtracts = settings.distance_root, settings.distance_subtract_tolerance
        return Distance.of(
            Formula.of(kind, tolerance, root, subtracts),
            series_of(sorted(set(settings.distance_ion_types))),
            *parse_range("distance:mz_range", settings.distance_mz_range),
        )

    @cached_property
    def expected_ions(self) -> Bools:
        settings = self.settings
        return expected_ions("b" * (not settings.use_B_ions) + "y" * (not settings.use_Y_ions))

    @cached_property
    def cleaning(self) -> Cleaning:
        chosen = self.modifications.fixed + self.modifications.variable
        cleared = [parse_range("clear_mz_range", self.settings.clear_mz_range)]
        cleared += [mzs for tag, mzs in _REPORTERS.items() if any(tag in m.label for m in chosen)]
        losses = {*USUAL_LOSSES, *(m.neutral_loss for m in chosen if m.neutral_loss)}
        return Cleaning(np.array(cleared), np.array(sorted(losses)))


def choose_modifications(settings: Settings, observer: Observer) -> Modifications:
    chosen = Modifications.named(settings.fixed_modifications, settings.variable_modifications)
    for blocked in chosen.blocked:
        observer.warn(
            f"'{blocked.name}' can never be placed: a fixed modification holds its site. "
            "Make that one variable too."
        )
    return chosen


def mass_windows(settings: Settings, modifications: Modifications) -> MassWindows:
    digest = Digest(
        find_enzyme(settings.enzyme, settings.num_enzyme_termini, settings.clip_nterm_methionine),
        settings.missed_cleavages,
        settings.min_peptide_length,
        settings.max_peptide_length,
        *parse_range("digest_mass_range", settings.digest_mass_range),
    )
    return MassWindows(
        Tolerance.of(settings.precursor_mass_tolerance, settings.precursor_error_units),
        tuple(map(int, settings.isotope_error.replace("off", "0").split("/"))),
        modifications.combinations(settings.max_variable_mods_in_peptide),
        digest,
        (settings.open_min_shift, settings.open_max_shift) if settings.is_open else None,
    )
