"""The adapter's report, which answers: did my search work?"""

import shlex
from collections import Counter
from collections.abc import Iterable
from pathlib import PurePath

import numpy as np

from simtandem_adapter.engine.scoring.properties import missed_cleavages_of
from simtandem_adapter.evaluation.shift_peaks import ShiftPeak, shift_peaks, suggested_modifications
from simtandem_adapter.evaluation.tables import Table
from simtandem_adapter.peptides.database import DatabaseSummary
from simtandem_adapter.report.pages import render
from simtandem_adapter.report.psm_data import psm_data
from simtandem_adapter.report.search_charts import quality_charts, shift_chart, tuning_charts
from simtandem_adapter.results.search import Results
from simtandem_adapter.results.summary import summary_of, verdict_of
from simtandem_adapter.results.words import search_methods
from simtandem_adapter.runtime.arrays import Ints
from simtandem_adapter.settings.choices import Tuning
from simtandem_adapter.settings.parameters import as_text, to_values

_MOST_SHIFT_PEAKS = 25
_IN_WORDS = {
    "spectra matched": "spectra with a candidate, right or wrong",
    "spectra unmatched": "spectra without a candidate",
    "comparisons": "candidates compared",
    "PSMs at 1% FDR": "spectra identified at 1% FDR",
    "further PSMs at 1% FDR": "co-isolated PSMs at 1% FDR",
}


def search_page(results: Results) -> str:
    identified = np.flatnonzero(results.identified())
    peaks = shift_peaks(results) if results.settings.is_open else []
    tuning = results.tuning if results.settings.tune == "apply" else None
    return render(
        "search.html",
        source=PurePath(results.source).name,
        database=PurePath(results.database.name).name,
        verdict=verdict_of(results),
        warnings=results.warnings,
        notes=[note for note in results.notes if not note.startswith("Tuned ")],
        counts=_counts(results),
        charts=quality_charts(results),
        breakdowns=_breakdowns(results, identified) if len(identified) else [],
        tuned=_choices(tuning) if tuning and tuning.choices else None,
        tuning_charts=tuning_charts(tuning) if tuning else [],
        shift_chart=shift_chart(results, peaks),
        shifts=_frequent_shifts(peaks),
        suggestion=_flags_for_a_closed_search(results, peaks, len(identified)),
        settings=[(name, as_text(value)) for name, value in to_values(results.settings).items()],
        methods=_methods(results),
        data=psm_data(results),
    )


def _counts(results: Results) -> Table:
    rows = [(_IN_WORDS.get(name, name), count) for name, count in summary_of(results).items()]
    return Table("Counts", "", ("", "number"), rows)


def _frequent_shifts(peaks: list[ShiftPeak]) -> Table:
    rows = [(peak.name, round(peak.shift, 4), peak.psms) for peak in peaks[:_MOST_SHIFT_PEAKS]]
    note = "Accepted PSMs. The name is the commonest explanation."
    return Table("Frequent shifts", note, ("explanation", "shift in Da", "PSMs"), rows)


def _flags_for_a_closed_search(results: Results, peaks: list[ShiftPeak], identified: int) -> str:
    searched = [modification.name for modification in results.modifications.variable]
    new = [name for name in suggested_modifications(peaks, identified) if name not in searched]
    return shlex.join(["-variable_modifications", *searched, *new]) if new else ""


def _methods(results: Results) -> str:
    database = DatabaseSummary.of(results.database, results.database.name)
    text = search_methods(results.plan, database, str(results.fragment_tolerance))
    if database.decoys:
        text += (
            " PSMs, peptides and protein groups were each filtered to a false discovery rate of 1%."
        )
    return text


def _choices(tuning: Tuning) -> Table:
    return Table(
        "Choices",
        f"In the order in which they were made, with the confident PSMs among {tuning.sampled:,} "
        "spectra.",
        ("setting", "evidence", "before", "after"),
        [(choice.flags, choice.reason, choice.before, choice.after) for choice in tuning.choices],
    )


def _breakdowns(results: Results, identified: Ints) -> list[Table]:
    hits = results.hits.take(identified)
    peptides = [results.peptides[hit] for hit in identified]
    modifications: list[str] = []
    for peptide in peptides:
        modifications += {modification.name for _, modification in peptide.variable} or {"none"}
    properties = {
        "charge": hits.charge.tolist(),
        "missed cleavages": missed_cleavages_of(
            hits.peptidoforms, results.residues, results.space
        ).tolist(),
        "isotope error": hits.peptidoforms["isotope"].tolist(),
        "variable modification": modifications,
    }
    if results.settings.labels:
        properties["label"] = [peptide.label for peptide in peptides]
    return [_breakdown(name, values, len(identified)) for name, values in properties.items()]


def _breakdown(name: str, values: Iterable[int | str], psms: int) -> Table:
    counts = sorted(Counter(values).items())
    rows = [(str(value), count, round(100 * count / psms, 1)) for value, count in counts]
    return Table(name.capitalize(), "Of the identified spectra.", (name, "PSMs", "%"), rows)
