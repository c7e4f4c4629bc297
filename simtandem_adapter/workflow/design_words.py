"""The design as it was understood, for its writer to check before the searches start."""

import re
from collections import defaultdict

from simtandem_adapter.formats.designs.design import Entry
from simtandem_adapter.quant.layout import ORDINARY
from simtandem_adapter.results.words import counted
from simtandem_adapter.runtime.observer import Observer, some_of
from simtandem_adapter.workflow.design import DesignRow
from simtandem_adapter.workflow.runs import RunFile

_MOST_NAMES = 12
_HEADINGS = {
    "fraction": "Fractions",
    "channel": "Channels",
    "subject": "Subjects",
    "batch": "Batches",
}


def announce_design(rows: list[DesignRow], runs: list[RunFile], observer: Observer) -> None:
    entries_by_sample: dict[str, Entry] = {}
    for run, entry in rows:
        name = entry.sample or ":".join(filter(None, (runs[run].name, entry.channel)))
        entries_by_sample.setdefault(name, entry)
    samples_by_condition = defaultdict(list)
    for name, entry in entries_by_sample.items():
        samples_by_condition[entry.condition].append(name)

    observer.status(
        f"The design has {counted(len(entries_by_sample), 'sample')} in "
        f"{counted(len(runs), 'run')}."
    )
    for condition, samples in list(samples_by_condition.items())[:_MOST_NAMES]:
        heading = f"Condition {condition}" if condition else "Without a condition"
        observer.status(f"  {heading} ({len(samples)}): {_first_of(samples)}")
    for column, heading in _HEADINGS.items():
        cells = (getattr(row.entry, column).lstrip("#") for row in rows)
        names = list(filter(None, dict.fromkeys(cells)))
        if len(names) > 1:
            observer.status(f"  {heading} ({len(names)}): {_first_of(names)}")
    _warn_of_odd_conditions(samples_by_condition, entries_by_sample, observer)


def _first_of(names: list[str]) -> str:
    shown = ", ".join(names[:_MOST_NAMES])
    return f"{shown}, ..." if len(names) > _MOST_NAMES else shown


def _warn_of_odd_conditions(
    samples_by_condition: dict[str, list[str]], entries: dict[str, Entry], observer: Observer
) -> None:
    without = [name for name in samples_by_condition.get("", []) if entries[name].role == ORDINARY]
    if without and len(samples_by_condition) > 1:
        observer.warn(
            f"The design gives {some_of(without)} no condition, so no contrast has them. To change "
            "that, fill the column condition in every row of -design."
        )
    spellings: dict[str, str] = {}
    for condition in samples_by_condition:
        first = spellings.setdefault(re.sub(r"[\s_]", "", condition).casefold(), condition)
        if first != condition:
            observer.warn(
                f"The design has both '{first}' and '{condition}', which count as two conditions. "
                "If they are one, spell them alike in -design."
            )
