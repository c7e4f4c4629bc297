"""The adapter's report, which answers: did my search work?"""

import shlex
from collections import Counter
from collections.abc import Iterable
from pathlib import PurePath

import numpy as np

from simtandem_adapter.engine.scoring.properties import missed_cleavages_of
from simtandem_adapter.evaluation.shift_peaks import shift_peaks, suggested_modifications
from simtandem_adapter.evaluation.tables import Table
from simtandem_adapter.peptides.database import DatabaseSummary
from simtandem_adapter.report import search_plots
from simtandem_adapter.report.figures import Plot
from simtandem_adapter.report.pages import render
from simtandem_adapter.report.psm_data import fragment_errors, psm_data
from simtandem_adapter.results.search import Results
from simtandem_adapter.results.summary import summary_of, verdict_of
from simtandem_adapter.results.words import search_methods
from simtandem_adapter.runtime.arrays import Ints
from simtandem_adapter.settings.choices import Tuning
from simtandem_adapter.settings.parameters import as_text, to_values

_MOST_SHIFT_PEAKS = 25
_FILTERED = " PSMs, peptides and protein groups were each filtered to a false discovery rate of 1%."
_IN_WORDS = {
    "spectra matched": "spectra with a candidate, right or wrong",
    "spectra unmatched": "spectra without a candidate",
    "comparisons": "candidates compared",
    "PSMs at 1% FDR": "spectra identified at 1% FDR",
    "further PSMs at 1% FDR": "co-isolated PSMs at 1% FDR",
}


def search_page(results: Results) -> str:
    accepted = np.flatnonzero(results.accepted() & (results.hits.chimeric_rank == 0))
    plots: list[Plot | None] = [search_plots.scores(results)] if len(results.hits) else []
    if len(accepted):
        plots += [
            search_plots.over_time(results),
            search_plots.precursor_errors(results),
            search_plots.drift(results),
            *(
                search_plots.fragment_errors(fragment_errors(results, k), k)
                for k in results.scan_types
            ),
        ]
    if results.som_map:
        plots += search_plots.som_maps(results.som_map)
    peaks = shift_peaks(results) if results.settings.is_open else []
    known = [m.name for m in results.modifications.variable]
    suggested = [
        name for name in suggested_modifications(peaks, len(accepted)) if name not in known
    ]
    tuning = results.tuning if results.settings.tune == "apply" else None
    return render(
        "search.html",
        source=PurePath(results.source).name,
        database=PurePath(results.database.name).name,
        verdict=verdict_of(results),
        warnings=results.warnings,
        notes=[note for note in results.notes if not note.startswith("Tuned ")],
        counts=Table(
            "Counts",
            "",
            ("", "number"),
            [(_IN_WORDS.get(n, n), v) for n, v in summary_of(results).items()],
        ),
        plots=[each for each in plots if each],
        breakdowns=_breakdowns(results, accepted) if len(accepted) else [],
        tuned=_choices(tuning) if tuning and tuning.choices else None,
        tuning_plots=search_plots.tuning_plots(tuning) if tuning else [],
        shift_plot=search_plots.shifts(results, peaks)
        if results.hits.peptidoforms["shift"][accepted].any()
        else None,
        shifts=Table(
            "Frequent shifts",
            "Accepted PSMs. The name is the commonest explanation.",
            ("explanation", "shift in Da", "PSMs"),
            [(p.name, round(p.shift, 4), p.psms) for p in peaks[:_MOST_SHIFT_PEAKS]],
        ),
        suggestion=shlex.join(["-variable_modifications", *known, *suggested]) if suggested else "",
        settings=[(name, as_text(value)) for name, value in to_values(results.settings).items()],
        methods=search_methods(
            results.plan,
            DatabaseSummary.of(results.database, results.database.name),
            str(results.fragment_tolerance),
        )
        + _FILTERED * results.database.has_decoys,
        data=psm_data(results),
    )


def _choices(tuning: Tuning) -> Table:
    return Table(
        "Choices",
        f"In the order in which they were made, with the confident PSMs among {tuning.sampled:,} "
        "spectra.",
        ("setting", "evidence", "before", "after"),
        [(each.flags, each.evidence, each.before, each.after) for each in tuning.choices],
    )


def _breakdowns(results: Results, accepted: Ints) -> list[Table]:
    def table(name: str, values: Iterable[int | str]) -> Table:
        rows = [
            (str(k), n, round(100 * n / len(accepted), 1))
            for k, n in sorted(Counter(values).items())
        ]
        return Table(name.capitalize(), "Of the identified spectra.", (name, "PSMs", "%"), rows)

    peptidoforms = results.hits.peptidoforms[accepted]
    missed = missed_cleavages_of(peptidoforms, results.residues, results.space)
    carried = ({m.name for _, m in results.peptides[hit].variable} or {"none"} for hit in accepted)
    return [
        table("charge", results.hits.charge[accepted].tolist()),
        table("missed cleavages", missed.tolist()),
        table("isotope error", peptidoforms["isotope"].tolist()),
        table("variable modification", (name for names in carried for name in names)),
        *(
            [table("label", (results.peptides[hit].label for hit in accepted))]
            if results.settings.labels
            else []
        ),
    ]
