"""The settings in the stages' own terms. Each text is parsed here, and once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simtandem_adapter.engine.candidates.space import SearchSpace
from simtandem_adapter.engine.papers.distances import Distance, Formula
from simtandem_adapter.engine.papers.score import PublishedScore, TagOptions
from simtandem_adapter.engine.rescoring.rescorer import Rescorer
from simtandem_adapter.engine.scoring.refined.cleaning import Cleaning
from simtandem_adapter.engine.scoring.refined.features import IonMatcher
from simtandem_adapter.engine.scoring.refined.ion_model import expected_ions
from simtandem_adapter.engine.scoring.refined.score import RefinedScore
from simtandem_adapter.engine.scoring.refined.weights import load_weights
from simtandem_adapter.engine.scoring.score import Score
from simtandem_adapter.peptides.chemistry.enzymes import find_enzyme
from simtandem_adapter.peptides.chemistry.fragments import series_of
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.peptides.chemistry.modifications import Modifications
from simtandem_adapter.peptides.digestion import Digest
from simtandem_adapter.peptides.peptidoforms import MOST_EXCESS
from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.checks import parse_charges, parse_range
from simtandem_adapter.spectra.calibration import Calibration
from simtandem_adapter.spectra.peaks import EVERY_PEAK, Selection
from simtandem_adapter.spectra.queries import Queries, precursor_queries, window_queries
from simtandem_adapter.spectra.run import Run
from simtandem_adapter.spectra.spectrum import FRAGMENTATIONS
from simtandem_adapter.spectra.thinning import Thinning
from simtandem_adapter.spectra.windows import (
    WindowKinds,
    classify_windows,
)

_SPARE_RANKS = 4
"""A lower rank may only repeat a higher one in another spelling."""
_PEAKS_PER_DA = 0.4
"""More peaks than this are noise to every score."""


@dataclass(frozen=True)
class Plan:
    settings: Settings

    @cached_property
    def space(self) -> SearchSpace:
        settings = self.settings
        enzyme = find_enzyme(
            settings.enzyme,
            settings.num_enzyme_termini,
            settings.clip_nterm_methionine,
            settings.second_enzyme,
            settings.cleavage_rule,
        )
        modifications = Modifications.named(
            settings.fixed_modifications,
            settings.variable_modifications,
            settings.labels,
            enzyme.cut_after_lysine,
            settings.neutral_losses,
        )
        can_block = modifications.chemistry.variable_blocks.any()
        digest = Digest(
            enzyme,
            settings.missed_cleavages,
            settings.min_peptide_length,
            settings.max_peptide_length,
            *parse_range("digest_mass_range", settings.digest_mass_range),
            min(settings.max_variable_mods_in_peptide, MOST_EXCESS) if can_block else 0,
        )
        return SearchSpace(
            digest,
            modifications,
            settings.max_variable_mods_in_peptide,
            settings.max_forms_per_peptide,
            Tolerance.of(settings.precursor_mass_tolerance, settings.precursor_error_units),
            tuple(map(int, settings.isotope_error.replace("off", "0").split("/"))),
            (settings.open_min_shift, settings.open_max_shift) if settings.is_open else None,
            settings.realigns,
        )

    @cached_property
    def charges(self) -> range:
        """For spectra that state none."""
        return parse_charges("precursor_charge", self.settings.precursor_charge)

    @cached_property
    def cleaning(self) -> Cleaning:
        cleared = parse_range("clear_mz_range", self.settings.clear_mz_range)
        return Cleaning.of(self.space.modifications, cleared)

    @property
    def stated_calibration(self) -> Calibration:
        settings = self.settings
        return Calibration.constant(settings.precursor_mass_offset, settings.fragment_mass_offset)

    @property
    def selection(self) -> Selection:
        """The query peaks of the papers' scores."""
        settings = self.settings
        return Selection(
            settings.distance_window, settings.distance_peaks_per_window, settings.distance_peaks
        )

    @property
    def thinning(self) -> Thinning:
        is_refined = self.settings.score == "refined"
        window, least = (50.0, 1) if is_refined else self.selection[:2]
        return Thinning(
            Selection(window, max(round(_PEAKS_PER_DA * window), least), EVERY_PEAK),
            self.settings.minimum_peaks or (30 if self.settings.is_distance else 3),
            # That is exact to 0.06 ppm, and a third less memory. The papers' distances stay exact.
            "f4" if is_refined else "f8",
        )

    def score(self, tolerance: Tolerance) -> Score:
        settings = self.settings
        ranks = settings.num_hits + _SPARE_RANKS if settings.num_hits > 1 else 1
        if settings.score == "refined":
            learner = Rescorer() if settings.rescore else None
            return RefinedScore(self.matcher(tolerance), load_weights(tolerance), ranks, learner)
        masses = self.space.chemistry.residue_mass
        return PublishedScore(
            settings.score,
            self.distance(settings.score if settings.is_distance else "hausdorff", tolerance),
            self.selection,
            ranks,
            settings.distance_power,
            settings.open_min_shared_peaks if settings.is_open else 0,
            TagOptions(settings.tags_count, settings.tags_weight, settings.tags_mismatches, masses),
        )

    def matcher(self, tolerance: Tolerance) -> IonMatcher:
        unused = ""
        if not self.settings.use_B_ions:
            unused += "b"
        if not self.settings.use_Y_ions:
            unused += "y"
        return IonMatcher(tolerance, self.cleaning, expected_ions(unused))

    def distance(self, name: str, tolerance: Tolerance) -> Distance:
        settings = self.settings
        return Distance.of(
            Formula.of(
                name, tolerance, settings.distance_root, settings.distance_subtract_tolerance
            ),
            series_of(sorted(set(settings.distance_ion_types))),
            *parse_range("distance:mz_range", settings.distance_mz_range),
        )

    def queries(self, run: Run, windows: WindowKinds | None = None) -> Queries:
        """Each spectrum at each mass and charge that its peptide may have."""
        settings = self.settings
        charges = self.charges
        fragmentation = run.fragmentation
        if settings.fragmentation != "auto":
            fragmentation = np.full(len(run), FRAGMENTATIONS[settings.fragmentation])
        queries = precursor_queries(
            run, fragmentation, charges, settings.override_charge != "ignore known"
        )
        queries = queries.recalibrated(run.precursor_error)
        if settings.override_charge == "ignore outside range":
            queries = queries.take(np.isin(queries.charge, charges))
        is_searched_across, is_dia = windows or classify_windows(run)
        if not is_searched_across.any():
            return queries
        # Singly charged ions in a window are mostly no peptides.
        if charges[0] == 1 and len(charges) > 1:
            charges = charges[1:]
        spectrum = np.repeat(np.flatnonzero(is_searched_across), len(charges))
        wide = window_queries(
            spectrum, np.resize(charges, len(spectrum)), run.isolation, fragmentation
        )
        return queries.take(~is_dia[queries.spectrum]).joined(wide)
