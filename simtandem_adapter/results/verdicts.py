"""Were the runs good? Each is judged against plain standards, and against the others."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from simtandem_adapter.quant.layout import Layout
from simtandem_adapter.quant.measurements import RunQuality
from simtandem_adapter.results.run_summaries import RunSummary
from simtandem_adapter.runtime.arrays import Ints
from simtandem_adapter.runtime.observer import Observer, some_of
from simtandem_adapter.settings import Settings

_FAILED_SHARE = 0.01
_LOW_SHARE = 0.1
_LEAST_OF_MEDIAN = 0.5
_LEAST_SHARED_PEPTIDES = 0.15
_FEWEST_TO_COMPARE = 30
_MOST_PPM = 10.0
_MOST_MISSED_CLEAVAGES = 0.35
_MOST_CONTAMINANTS = 0.2
_LEAST_LABELLED = 0.95


@dataclass
class Verdict:
    """What speaks against a run. Each reason is a clause, such as 'it has no MS2 spectra'."""

    identified_share: float
    failures: list[str]
    concerns: list[str]

    @property
    def grade(self) -> str:
        if self.failures:
            return "bad"
        return "check" if self.concerns else "good"

    @property
    def reason(self) -> str:
        if self.failures or self.concerns:
            return "; ".join(self.failures + self.concerns)
        return f"{self.identified_share:.0%} of its spectra are identified, and nothing stands out"


def judge_runs(
    runs: list[RunSummary],
    layout: Layout,
    quality: list[RunQuality],
    settings: Settings,
    observer: Observer,
) -> list[Verdict]:
    """Warns of bad runs, and of what quantities lack. `quality` is empty if there are none."""
    verdicts = [_judge_alone(run, settings.is_cleaved) for run in runs]
    for members in _runs_of_one_kind(layout):
        _compare_yields([runs[run] for run in members], [verdicts[run] for run in members])
    for members in layout.runs_by_fraction:
        peers = [runs[run] for run in members]
        _compare_peptides(peers, [verdicts[run] for run in members], observer)
    warnings = [list(verdict.failures) for verdict in verdicts]
    for verdict, run_quality, of_run in zip(verdicts, quality, warnings, strict=False):
        if run_quality.problem:
            verdict.failures.append(f"{run_quality.problem}, so it gets no quantities")
            of_run.append(verdict.failures[-1])
        elif not verdict.failures:
            verdict.concerns += run_quality.concerns
            of_run += run_quality.concerns
    sentences = [[f"{clause}." for clause in of_run] for of_run in warnings]
    warn_of_runs([run.name for run in runs], sentences, observer)
    return verdicts


def _runs_of_one_kind(layout: Layout) -> list[list[int]]:
    """Those of one fraction and the same conditions. A pull-down's control rightly has less."""
    conditions: list[set[str]] = [set() for _ in layout.fractions]
    for assay in layout.assays:
        sample = layout.samples[assay.sample]
        conditions[assay.run].add(sample.stated_condition)
    runs_by_kind = defaultdict(list)
    for run, fraction in enumerate(layout.fractions):
        runs_by_kind[fraction, frozenset(conditions[run])].append(run)
    return list(runs_by_kind.values())


def warn_of_runs(names: list[str], warnings_by_run: list[list[str]], observer: Observer) -> None:
    """Give each warning once, with the runs that it holds for."""
    runs_by_warning: defaultdict[str, list[str]] = defaultdict(list)
    for name, warnings in zip(names, warnings_by_run, strict=True):
        for warning in warnings:
            runs_by_warning[warning].append(name)
    for warning, runs in runs_by_warning.items():
        observer.warn(f"{some_of(runs)}: {warning}")


def too_few_psms(psms: int, median_psms: float) -> str:
    """The reason, if a run has far fewer PSMs than its peers, and else nothing."""
    if psms < _LEAST_OF_MEDIAN * median_psms:
        return f"it has {psms:,} PSMs, and the median run {median_psms:,.0f}"
    return ""


def large_mass_error(median_error_ppm: float) -> str:
    """The reason, if a run was measured with a poor calibration, and else nothing."""
    if abs(median_error_ppm) > _MOST_PPM:
        return f"its precursors are {median_error_ppm:+.0f} ppm off"
    return ""


def _judge_alone(run: RunSummary, is_cleaved: bool) -> Verdict:
    if not run.spectra:
        return Verdict(run.identified_share, ["it has no MS2 spectra"], [])
    if run.identified_share < _FAILED_SHARE:
        failure = (
            "under 1% of its spectra are identified. Unless it is a blank, check the database's "
            "species and the settings"
        )
        return Verdict(run.identified_share, [failure], [])
    return Verdict(run.identified_share, [], list(_concerns(run, is_cleaved)))


def _concerns(run: RunSummary, is_cleaved: bool) -> Iterator[str]:
    if run.identified_share < _LOW_SHARE:
        yield f"only {run.identified_share:.0%} of its spectra are identified"
    mass_error = large_mass_error(run.error_ppm)
    if mass_error:
        yield mass_error
    if is_cleaved and run.missed_cleavages > _MOST_MISSED_CLEAVAGES:
        yield f"{run.missed_cleavages:.0%} of its PSMs have a missed cleavage"
    if run.contaminants > _MOST_CONTAMINANTS:
        yield f"{run.contaminants:.0%} of its PSMs are contaminants"
    if run.labelled < _LEAST_LABELLED:
        yield f"only {run.labelled:.0%} of its N-termini have the tag"
    if run.search.warnings:
        yield "its search gave a warning"


def _compare_yields(runs: list[RunSummary], verdicts: list[Verdict]) -> None:
    """Runs of one kind should have about as many PSMs."""
    median_psms = float(np.median([run.counts.psms for run in runs]))
    for run, verdict in zip(runs, verdicts, strict=True):
        reason = too_few_psms(run.counts.psms, median_psms)
        if reason and not verdict.failures:
            verdict.failures.append(reason)


def _compare_peptides(runs: list[RunSummary], verdicts: list[Verdict], observer: Observer) -> None:
    """The runs of one fraction should have many peptides in common."""
    runs_by_peptide = np.bincount(np.concatenate([run.peptides for run in runs]))
    shared = {
        number: float(np.mean(runs_by_peptide[run.peptides] > 1))
        for number, run in enumerate(runs)
        if len(run.peptides) >= _FEWEST_TO_COMPARE
    }
    if len(shared) < 2:
        return
    outsiders = [
        number
        for number, share in shared.items()
        if max(share, _share_of_the_others(runs[number], runs_by_peptide)) < _LEAST_SHARED_PEPTIDES
    ]
    if len(outsiders) == len(shared):
        observer.warn(
            f"The runs {some_of([runs[number].name for number in shared])} share hardly any "
            "peptides, so their quantities cannot be compared. If they are fractions, say so with "
            "-design."
        )
        return
    for number in outsiders:
        verdicts[number].failures.append(
            f"only {shared[number]:.0%} of its peptides are in another run, so it seems to be "
            "another kind of sample. If it is a fraction, say so with -design"
        )


def _share_of_the_others(run: RunSummary, runs_by_peptide: Ints) -> float:
    """How much of what the other runs have identified is in this one.

    A library run or a pull-down has many peptides of its own, but it has the others' too.
    """
    in_others = runs_by_peptide.sum() - len(run.peptides)
    return float(np.sum(runs_by_peptide[run.peptides] - 1) / in_others)
