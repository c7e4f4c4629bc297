"""The settings in the stages' own terms: a search space and a score."""

from simtandem_adapter.candidates.space import SearchSpace
from simtandem_adapter.chemistry.enzymes import find_enzyme
from simtandem_adapter.chemistry.fragments import series_of
from simtandem_adapter.chemistry.masses import Tolerance
from simtandem_adapter.chemistry.modifications import Modifications
from simtandem_adapter.peptides.digestion import Digest
from simtandem_adapter.peptides.peptidoforms import MOST_EXCESS
from simtandem_adapter.rescoring.rescorer import Rescorer
from simtandem_adapter.scoring.published.distances import Distance, Formula
from simtandem_adapter.scoring.published.score import PublishedScore, TagOptions
from simtandem_adapter.scoring.refined.cleaning import Cleaning
from simtandem_adapter.scoring.refined.features import IonMatcher
from simtandem_adapter.scoring.refined.ion_model import expected_ions
from simtandem_adapter.scoring.refined.score import RefinedScore
from simtandem_adapter.scoring.refined.weights import load_weights
from simtandem_adapter.scoring.score import Score
from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.checks import parse_range
from simtandem_adapter.spectra.calibration import Calibration
from simtandem_adapter.spectra.peaks import Selection

_SPARE_RANKS = 4
"""A lower rank may only repeat a higher one in another spelling."""


def space_of(settings: Settings) -> SearchSpace:
    enzyme = find_enzyme(
        settings.enzyme,
        settings.num_enzyme_termini,
        settings.clip_nterm_methionine,
        settings.second_enzyme,
    )
    modifications = Modifications.named(
        settings.fixed_modifications,
        settings.variable_modifications,
        settings.labels,
        enzyme.cut_after_lysine,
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


def score_of(settings: Settings, space: SearchSpace, tolerance: Tolerance) -> Score:
    ranks = settings.num_hits + _SPARE_RANKS * (settings.num_hits > 1)
    if settings.score == "refined":
        learner = Rescorer() if settings.rescore else None
        return RefinedScore(
            matcher_of(settings, space, tolerance), load_weights(tolerance), ranks, learner
        )
    masses = space.chemistry.residue_mass
    return PublishedScore(
        settings.score,
        distance_of(settings, settings.score if settings.is_distance else "hausdorff", tolerance),
        selection_of(settings),
        ranks,
        settings.distance_power,
        settings.open_min_shared_peaks * settings.is_open,
        TagOptions(settings.tags_count, settings.tags_weight, settings.tags_mismatches, masses),
    )


def matcher_of(settings: Settings, space: SearchSpace, tolerance: Tolerance) -> IonMatcher:
    return IonMatcher(
        tolerance,
        Cleaning.of(space.modifications, parse_range("clear_mz_range", settings.clear_mz_range)),
        expected_ions("b" * (not settings.use_B_ions) + "y" * (not settings.use_Y_ions)),
    )


def selection_of(settings: Settings) -> Selection:
    """The query peaks of the papers' scores."""
    return Selection(
        settings.distance_window, settings.distance_peaks_per_window, settings.distance_peaks
    )


def distance_of(settings: Settings, name: str, tolerance: Tolerance) -> Distance:
    return Distance.of(
        Formula.of(name, tolerance, settings.distance_root, settings.distance_subtract_tolerance),
        series_of(sorted(set(settings.distance_ion_types))),
        *parse_range("distance:mz_range", settings.distance_mz_range),
    )


def stated_calibration(settings: Settings) -> Calibration:
    return Calibration.constant(settings.precursor_mass_offset, settings.fragment_mass_offset)
