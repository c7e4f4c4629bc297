"""Signs that a result is not what the user takes it for."""

import shlex

import numpy as np

from simtandem_adapter.engine.candidates.space import SearchSpace
from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.engine.scoring.hits import Hits
from simtandem_adapter.engine.scoring.properties import sum_by_residue
from simtandem_adapter.engine.search import Found
from simtandem_adapter.fdr.balance import imbalance
from simtandem_adapter.peptides.chemistry.masses import (
    ISOTOPE_STEP,
    RESIDUE_MASSES,
    STANDARD_RESIDUES,
    WATER,
    encode,
    flags_of,
)
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.runtime.arrays import Bools, Records, join_rows, take_rows
from simtandem_adapter.runtime.memory import peak_memory
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.regression import spread_of
from simtandem_adapter.settings import Settings
from simtandem_adapter.spectra.calibration import fit_drift
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.run import Run
from simtandem_adapter.spectra.windows import WIDEST_ISOLATION, count_all_ion_spectra

_MANY = 0.15
_MEAN_RESIDUE = 110.0
_LENGTH_SPREAD = 0.15
"""Nearly all peptides weigh within this share of the mean for their length."""
_DEAMIDATION = 0.984016
_AMIDES = flags_of("NQ").astype(float)
_FEWEST_DEAMIDATED = 10
_MANY_DEAMIDATED = 0.02
_CURES = {
    "mass": "-digest_mass_range",
    "length": "-min_peptide_length and -max_peptide_length",
    "charge": "-precursor_charge",
}


def check_windows(run: Run, queries: Queries, settings: Settings, observer: Observer) -> None:
    if all_ions := count_all_ion_spectra(run):
        observer.warn(
            f"{all_ions:,} spectra isolate over {WIDEST_ISOLATION:g} m/z and name no precursor. "
            "Only the middle of that range is searched; they need a DIA engine."
        )
    is_repeat = (np.diff(run.precursor_mz) == 0) & (np.diff(run.seconds) == 0)
    if np.sum(is_repeat & (np.abs(np.diff(run.ion_mobility)) > 0)) > len(run) / 2:
        observer.warn(
            "Each precursor comes as many thin spectra, one for each ion mobility scan, and few of "
            "those can be identified. Search the .d folder itself, or convert it again with "
            "msconvert --combineIonMobilitySpectra."
        )
    if queries.slack.any():
        observer.warn(_of_wide_windows(queries, settings))


def _of_wide_windows(queries: Queries, settings: Settings) -> str:
    windows = queries.take(queries.slack > 0)
    have_precursors = np.isin(windows.spectrum, queries.spectrum[queries.slack == 0]).all()
    kind = "have wide windows" if have_precursors else "are DIA"
    warning = (
        f"{len(np.unique(windows.spectrum)):,} spectra {kind}, so each is searched across its "
        f"isolation window, at the charges {windows.charge.min()} to {windows.charge.max()}. Their "
        "hits have no precursor error."
    )
    if settings.chimeric == 1:
        warning += " They hold several peptides: -chimeric 3 finds more."
    return warning


def count_outside(run: Run, queries: Queries, plan: Plan, observer: Observer) -> dict[str, int]:
    """The spectra that each range of the search rules out. Warns where they are many."""
    space = plan.space
    is_searched = np.bincount(queries.spectrum, minlength=len(run)) > 0
    fits_mass = _may_weigh(run, queries, space, space.digest.min_mass, space.digest.max_mass)
    fits_length = _may_weigh(run, queries, space, *_masses_of_lengths(space))
    counts = {
        "mass": int(np.sum(is_searched & ~fits_mass)),
        "length": int(np.sum(fits_mass & ~fits_length)),
        "charge": 0,
    }
    if plan.settings.override_charge == "ignore known":
        searched = set(plan.charges)
        counts["charge"] = sum(
            any(stated) and searched.isdisjoint(stated) for stated in run.charges
        )
    if sum(counts.values()) > _MANY * len(run):
        ranges = [name for name, count in counts.items() if count > 0.02 * len(run)]
        findings = " and ".join(
            f"{counts[name]:,} lie outside the searched {name} range" for name in ranges
        )
        cures = " and ".join(_CURES[name] for name in ranges)
        observer.warn(
            f"Of {len(run):,} precursors, {findings}. If they are peptides, widen {cures}."
        )
    counts["charge"] += int(np.sum(~is_searched))  # As the user asked, so it needs no warning.
    return counts


def _may_weigh(run: Run, queries: Queries, space: SearchSpace, low: float, high: float) -> Bools:
    """By spectrum: whether its unmodified peptide could have a mass in this range."""
    added = space.combinations.mass
    lowest_shift, highest_shift = space.shifts or (0.0, 0.0)
    lightest = queries.mass - queries.slack - added.max() - max(highest_shift, 0)
    heaviest = queries.mass + queries.slack - added.min() - min(lowest_shift, 0)
    return np.bincount(queries.spectrum, (low <= heaviest) & (lightest <= high), len(run)) > 0


def _masses_of_lengths(space: SearchSpace) -> tuple[float, float]:
    """The range of masses that peptides of the searched lengths have."""
    with_fixed = space.chemistry.residue_mass[encode(STANDARD_RESIDUES)]
    plain = [RESIDUE_MASSES[letter] for letter in STANDARD_RESIDUES]
    residue = _MEAN_RESIDUE + float(np.mean(with_fixed - plain))
    shortest = WATER + space.digest.min_length * residue * (1 - _LENGTH_SPREAD)
    longest = WATER + space.digest.max_length * residue * (1 + _LENGTH_SPREAD)
    return shortest, longest


def check_matches(searches: list[Found], observer: Observer) -> None:
    """One search for each kind of spectrum."""
    all_matches = [found.matches for found in searches]
    run = all_matches[0].run
    database = all_matches[0].database
    space = all_matches[0].space
    if capped := sum(int(matches.effort["capped"].sum()) for matches in all_matches):
        observer.warn(
            f"The cap of {space.max_peptidoforms} forms per peptide was reached "
            f"{capped} times, so some placements were not tried. -max_forms_per_peptide raises it."
        )
    if len(run) and not any(map(len, all_matches)):
        observer.warn(
            "No spectrum has a candidate peptide. Check the database, the enzyme, the peptide "
            "lengths and the precursor tolerance."
        )
    wrong = join_rows([_random_matches(found) for found in searches])
    if database.has_decoys and (reason := imbalance(wrong, database)):
        observer.warn(
            f"The q-values cannot be trusted: {reason}. Search the targets alone, with "
            "-decoys generate."
        )


def _random_matches(found: Found) -> Records:
    """Matches that are as good as surely wrong: low ranks, of spectra without a convincing hit.

    A true peptide's relatives are targets, and would crowd the low ranks of its spectrum.
    """
    peptidoforms = found.matches.peptidoforms
    hits = found.hits
    is_poor = ~np.isin(found.matches.spectrum, hits.spectrum[hits.e_value < 0.1])
    is_low = np.diff(peptidoforms["query"], prepend=-1) == 0
    return take_rows(peptidoforms, is_poor & is_low)


def check_deamidation(
    run: Run, hits: Hits, database: Database, space: SearchSpace, observer: Observer
) -> None:
    """Hits with an isotope error whose precursors lie where a deamidation would put them."""
    sure = hits.take((hits.rank == 0) & (hits.e_value < 0.01) & ~np.isnan(hits.precursor_mz))
    sure = sure.take(sure.peptidoforms["shift"] == 0)
    is_heavy = sure.peptidoforms["isotope"] > 0
    is_searched = np.any(np.abs(space.chemistry.variable_shift - _DEAMIDATION) < 0.01)
    if is_searched or min(is_heavy.sum(), (~is_heavy).sum()) < _FEWEST_DEAMIDATED:
        return
    exact = sure.take(~is_heavy)
    heavy = sure.take(is_heavy)
    drift, residuals = fit_drift(
        run.seconds[exact.spectrum], exact.mz_error_ppm, exact.precursor_mz
    )
    error = heavy.mz_error_ppm - drift.at(run.seconds[heavy.spectrum], heavy.precursor_mz)
    gap = 1e6 * (ISOTOPE_STEP - _DEAMIDATION) / heavy.peptidoforms["mass"]
    has_site = sum_by_residue(heavy.peptidoforms, database.proteome.residues, _AMIDES) > 0
    reach = np.minimum(gap / 2, 3 * spread_of(residuals))
    lighter = np.sum(has_site & (np.abs(error + gap) < reach))
    heavier = np.sum(has_site & (np.abs(error - gap) < reach))  # These are there by chance.
    if lighter - 2 * heavier >= max(_FEWEST_DEAMIDATED, _MANY_DEAMIDATED * len(sure)):
        names = [variable.name for variable in space.modifications.variable] + ["Deamidated (N)"]
        observer.warn(
            f"{lighter:,} hits with an isotope error have the mass of a deamidated peptide. Add "
            f"-variable_modifications {shlex.join(names)} to tell the two apart."
        )


def check_memory(limit: int, before: int, observer: Observer) -> None:
    """`before` is the peak that a calling program had reached already."""
    peak = peak_memory()
    if 0 < limit < peak and before < peak:
        observer.warn(
            f"-max_memory {limit} was not kept: the search took {peak} MiB. It bounds the peptide "
            "table, but the spectra, the proteins and the libraries must fit beside that."
        )
