"""Signs that a result is not what the user takes it for."""

import numpy as np

from simtandem_adapter.chemistry.masses import RESIDUE_MASSES, STANDARD_RESIDUES, WATER, encode
from simtandem_adapter.confidence.balance import imbalance
from simtandem_adapter.engine.first_stage import Ranking
from simtandem_adapter.engine.job import Job
from simtandem_adapter.runtime.arrays import Ints, Records, ranks_of
from simtandem_adapter.runtime.memory import peak_memory
from simtandem_adapter.scoring.hits import Hits
from simtandem_adapter.settings.checks import parse_charges
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.run import Run

_MANY = 0.15
_MEAN_RESIDUE, _LENGTH_SPREAD = 110.0, 0.15
"""Nearly all peptides weigh within this share of the mean for their length."""
_CURES = {
    "mass": "-digest_mass_range",
    "length": "-min_peptide_length and -max_peptide_length",
    "charge": "-precursor_charge",
}


def count_outside(job: Job, run: Run, queries: Queries) -> dict[str, int]:
    """The spectra that each range of the search rules out. Warns where they are many."""
    settings, digest, added = job.settings, job.digest, job.windows.combinations.mass
    least, most = job.windows.shifts or (0.0, 0.0)
    lightest = queries.mass - queries.slack - added.max() - max(most, 0)
    heaviest = queries.mass + queries.slack - added.min() - min(least, 0)
    fixed = job.space.chemistry.residue_mass[encode(STANDARD_RESIDUES)]
    residue = _MEAN_RESIDUE + np.mean(fixed - [RESIDUE_MASSES[c] for c in STANDARD_RESIDUES])
    shortest = WATER + digest.min_length * residue * (1 - _LENGTH_SPREAD)
    longest = WATER + digest.max_length * residue * (1 + _LENGTH_SPREAD)

    def reached(low: float, high: float) -> Ints:
        return np.bincount(queries.spectrum, (low <= heaviest) & (lightest <= high), len(run))

    has_mass = reached(digest.min_mass, digest.max_mass) > 0
    charges = set(parse_charges("precursor_charge", settings.precursor_charge))
    is_overridden = settings.override_charge == "ignore known"
    counts = {
        "mass": int(np.sum(~has_mass)),
        "length": int(np.sum(has_mass & (reached(shortest, longest) == 0))),
        "charge": is_overridden and sum(any(z) and charges.isdisjoint(z) for z in run.charges),
    }
    if sum(counts.values()) > _MANY * len(run):
        missed = [name for name, count in counts.items() if count > 0.02 * len(run)]
        job.observer.warn(
            f"Of {len(run):,} precursors, "
            + " and ".join(
                f"{counts[name]:,} lie outside the searched {name} range" for name in missed
            )
            + f". If they are peptides, widen {' and '.join(_CURES[name] for name in missed)}."
        )
    return {name: int(count) for name, count in counts.items()}


def random_matches(ranking: Ranking, hits: Hits) -> Records:
    """Matches that are as good as surely wrong: low ranks, of spectra without a convincing hit.

    A true peptide's relatives are targets, and would crowd the low ranks of its spectrum.
    """
    query = ranking.peptidoforms["query"]
    convincing = hits.spectrum[hits.e_value < 0.1]
    is_poor = ~np.isin(ranking.queries.spectrum[query], convincing)
    is_low = ranks_of(query) > 0
    if not is_low.any() and len(query):  # The papers' scores keep the best match only.
        is_low = ranking.peptidoforms["score"] <= np.median(ranking.peptidoforms["score"])
    return ranking.peptidoforms[is_poor & is_low]


def check_balance(job: Job, peptidoforms: Records) -> None:
    database = job.database
    if database.has_decoys and (reason := imbalance(peptidoforms, database)):
        job.observer.warn(
            f"The q-values cannot be trusted: {reason}. Search the targets alone, with "
            "-decoys generate."
        )


def check_memory(job: Job, before: int) -> None:
    """`before` is the peak that a calling program had reached already."""
    limit, peak = job.settings.max_memory, peak_memory()
    if 0 < limit < peak and before < peak:
        job.observer.warn(
            f"-max_memory {limit} was not kept: the search took {peak} MiB. It bounds the peptide "
            "table, but the spectra, the proteins and the libraries must fit beside that."
        )
