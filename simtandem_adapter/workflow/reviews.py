"""Were the runs good? Each is judged against plain standards, and against the others."""

from dataclasses import dataclass, field

import numpy as np

from simtandem_adapter.fdr.inference import Counts
from simtandem_adapter.runtime.arrays import Floats, nan_median, sample_by
from simtandem_adapter.runtime.observer import Observer, some_of
from simtandem_adapter.workflow.layout import Layout
from simtandem_adapter.workflow.measurements import Measurements
from simtandem_adapter.workflow.pool import Pool
from simtandem_adapter.workflow.searches import Facts

_COLUMNS = (
    "rt",
    "error_ppm",
    "measured_error_ppm",
    "missed_cleavages",
    "proteins",
    "chimeric_rank",
)
_FAILED_SHARE, _LOW_SHARE, _OF_MEDIAN = 0.01, 0.1, 0.5
_FOREIGN, _FEWEST_TO_COMPARE = 0.15, 30
_MOST_PPM, _MOST_MISSED, _MOST_CONTAMINANTS, _LEAST_LABELLED = 10.0, 0.35, 0.2, 0.95
_SHOWN_ERRORS = 300


@dataclass
class Review:
    name: str
    spectra: int
    counts: Counts
    error_ppm: float
    """The median, as measured."""
    missed_cleavages: float
    contaminants: float
    """Both as shares of the PSMs."""
    labelled: float
    """The share of N-termini with the isobaric tag."""
    errors: Floats
    """Some PSMs' times, and their errors as measured and as calibrated."""
    identified_over_time: list[int]
    failures: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    @property
    def identified_share(self) -> float:
        return self.counts.psms / max(self.spectra, 1)

    @property
    def verdict(self) -> str:
        return "bad" if self.failures else "check" if self.doubts else "good"

    @property
    def reason(self) -> str:
        fine = f"{self.identified_share:.0%} of its spectra are identified, and nothing stands out"
        return "; ".join(self.failures + self.doubts) or fine


def review_runs(
    pool: Pool,
    facts: list[Facts],
    layout: Layout,
    measured: Measurements | None,
    contaminants: set[str],
    observer: Observer,
) -> list[Review]:
    reviews = [_described(pool, run, each, contaminants) for run, each in enumerate(facts)]
    for review, own in zip(reviews, facts, strict=True):
        _judge(review, own)
    for members in layout.runs_by_fraction:
        _compare([reviews[run] for run in members], members, pool, observer)
    for review, quality in zip(reviews, measured.quality if measured else (), strict=False):
        if quality.problem:
            review.failures.append(f"{quality.problem}, so it gets no quantities")
    failed: dict[str, list[str]] = {}
    for review in reviews:
        for failure in review.failures:
            failed.setdefault(failure, []).append(review.name)
    for failure, names in failed.items():
        observer.warn(f"{some_of(names)}: {failure}.")
    return reviews


def _described(pool: Pool, run: int, facts: Facts, contaminants: set[str]) -> Review:
    psms = pool.read(run, pool.inference.is_accepted, _COLUMNS)
    measured = np.flatnonzero(np.isfinite(psms["error_ppm"] + psms["rt"]))
    shown = psms[sample_by(psms["rt"], measured, _SHOWN_ERRORS)]
    foreign = (
        sum(not contaminants.isdisjoint(each) for each in psms["proteins"]) if contaminants else 0
    )
    firsts, count = psms["rt"][psms["chimeric_rank"] == 1], len(psms) or np.nan
    return Review(
        pool.runs[run].name,
        facts["spectra"],
        pool.counts_of(run),
        float(nan_median(np.append(psms["measured_error_ppm"], np.nan), 0)),
        np.count_nonzero(psms["missed_cleavages"]) / count,
        foreign / count,
        np.nan if facts["labelled"] is None else facts["labelled"],
        np.array([shown[name] for name in ("rt", "measured_error_ppm", "error_ppm")]),
        np.histogram(firsts, facts["spectra_over_time"][0])[0].tolist(),
    )


def _judge(review: Review, facts: Facts) -> None:
    share = review.identified_share
    if not review.spectra:
        review.failures.append("it has no MS2 spectra")
    elif share < _FAILED_SHARE:
        review.failures.append(
            "under 1% of its spectra are identified. Unless it is a blank, check the database's "
            "species and the settings"
        )
    if review.failures:
        return
    missed, foreign, labelled = review.missed_cleavages, review.contaminants, review.labelled
    doubts = {
        f"only {share:.0%} of its spectra are identified": share < _LOW_SHARE,
        f"its precursors are {review.error_ppm:+.0f} ppm off": abs(review.error_ppm) > _MOST_PPM,
        f"{missed:.0%} of its PSMs have a missed cleavage": missed > _MOST_MISSED,
        f"{foreign:.0%} of its PSMs are contaminants": foreign > _MOST_CONTAMINANTS,
        f"only {labelled:.0%} of its N-termini have the tag": labelled < _LEAST_LABELLED,
        "its search gave a warning": bool(facts["warnings"]),
    }
    review.doubts += [text for text, holds in doubts.items() if holds]


def _compare(reviews: list[Review], runs: list[int], pool: Pool, observer: Observer) -> None:
    """The runs of one fraction should be alike."""
    usual = np.median([review.counts.psms for review in reviews])
    for review in reviews:
        if review.counts.psms < _OF_MEDIAN * usual and not review.failures:
            review.failures.append(
                f"it has {review.counts.psms:,} PSMs, and the median run {usual:,.0f}"
            )
    peptides = list(map(pool.peptides_of, runs))
    seen_in = np.bincount(np.concatenate(peptides))
    shares = [
        (review, float(np.mean(seen_in[own] > 1)))
        for review, own in zip(reviews, peptides, strict=True)
        if len(own) >= _FEWEST_TO_COMPARE
    ]
    foreign = [(review, share) for review, share in shares if share < _FOREIGN]
    if len(foreign) == len(shares) > 1:
        observer.warn(
            f"The runs {some_of([review.name for review, _ in shares])} share hardly any peptides, "
            "so their quantities cannot be compared. If they are fractions, say so with -design."
        )
    elif len(shares) > 1:
        for review, share in foreign:
            review.failures.append(
                f"only {share:.0%} of its peptides are in another run, so it seems to be another "
                "kind of sample. If it is a fraction, say so with -design"
            )
