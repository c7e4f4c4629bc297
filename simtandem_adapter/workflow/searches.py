"""Searching the runs that are not done yet, several at a time."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.errors import SimTandemError
from simtandem_adapter.formats.idxml.writer import idxml_pieces
from simtandem_adapter.results.identifications import identifications_of
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.fingerprints import fingerprint, is_unchanged
from simtandem_adapter.runtime.memory import runs_at_once
from simtandem_adapter.runtime.observer import Advance, Observer, ignore_progress
from simtandem_adapter.runtime.writing import Outputs
from simtandem_adapter.settings.choices import Tuning
from simtandem_adapter.spectra.windows import classify_windows
from simtandem_adapter.workflow.folder import Folder
from simtandem_adapter.workflow.inputs import load_run
from simtandem_adapter.workflow.labelling import labelling_efficiency
from simtandem_adapter.workflow.pipeline import search_run
from simtandem_adapter.workflow.runs import RunFile
from simtandem_adapter.workflow.shared_settings import search_key

Facts = dict[str, Any]
"""What is kept of a run's search beside its identifications."""
_TIME_BINS = 60


@dataclass(frozen=True)
class Searcher:
    engine: Engine
    tuning: Tuning | None
    folder: Folder
    page: Callable[[Results], str] | None
    """Makes a run's own report, if that is wanted."""
    centroid: bool

    def search_all(self, runs: list[RunFile]) -> list[Facts | SimTandemError]:
        """A run that fails costs the others nothing."""
        engine = self.engine
        key = search_key(engine.settings, engine.tables.database) | {"centroid": self.centroid}
        kept = engine.tables.workers.map(lambda run: self._kept(run, key), runs)
        found = dict(zip(runs, kept, strict=True))
        missing = [run for run, facts in found.items() if facts is None]
        if done := len(runs) - len(missing):
            engine.observer.status(f"{done} of {len(runs)} runs are searched already.")
        lanes = 1
        if len(missing) > 1:
            with engine.observer.step("Digesting the database"):
                if engine.tables.share(engine.plan.space):
                    lanes = lanes_for(missing, engine)
        progress = _Progress(missing, engine.observer)

        def search(run: RunFile) -> Facts | SimTandemError:
            try:
                return self._search(run, key, _RunObserver(run, progress))
            except SimTandemError as error:
                return error
            finally:
                progress.finish(run)

        with ThreadPoolExecutor(lanes) as pool:
            searched = dict(zip(missing, pool.map(search, missing), strict=True))
        return [found[run] or searched[run] for run in runs]

    def _kept(self, run: RunFile, key: dict[str, Any]) -> Facts | None:
        facts, folder = self.folder.read(f"runs/{run.name}"), self.folder
        is_current = (
            facts.get("key") == key
            and all((folder.path / name).exists() for name in outputs_of(run, bool(self.page)))
            and is_unchanged(run.files, facts["input"])
            and is_unchanged(self._written(run), facts["output"])
        )
        return facts if is_current else None

    def _written(self, run: RunFile) -> list[Path]:
        return [self.folder.path / outputs_of(run, False)[0], self.folder.table_path(run.name)]

    def _search(self, file: RunFile, key: dict[str, Any], observer: Observer) -> Facts:
        engine = replace(self.engine, tables=self.engine.tables.for_one_run(), observer=observer)
        as_read = fingerprint(file.files)
        run = load_run(file.path, engine.plan, observer, self.centroid)
        results = search_run(run, str(file.path), engine, is_shared=self.tuning is not None)
        results = replace(results, tuning=self.tuning)
        facts = _facts(results) | {"labelled": labelling_efficiency(results, engine)}
        idxml, *report = outputs_of(file, bool(self.page))
        with observer.step("Writing the results"), Outputs() as outputs:
            table = identifications_of(results)
            self.folder.write_table(outputs, file.name, table[table["rank"] == 1])
            outputs.write(self.folder.output(idxml), idxml_pieces(results))
            for name in report:
                outputs.write(self.folder.output(name), [self.page(results)] if self.page else [])
        facts |= {"key": key, "input": as_read, "output": fingerprint(self._written(file))}
        self.folder.write(f"runs/{file.name}", facts)
        return facts


def outputs_of(run: RunFile, with_report: bool) -> list[str]:
    return [f"runs/{run.name}.{ending}" for ending in ("idXML", "html")[: 1 + with_report]]


def lanes_for(runs: list[RunFile], engine: Engine) -> int:
    """While one run is read or written, the others keep the cores busy."""
    threads, largest = engine.tables.workers.count, max(run.size for run in runs)
    fitting = runs_at_once(engine.settings.max_memory, largest)
    return min(len(runs), threads, 2 + threads // 3, fitting)


def _facts(results: Results) -> Facts:
    run = results.run
    is_timed = np.isfinite(run.seconds)
    counts, edges = np.histogram(run.seconds[is_timed], _TIME_BINS)
    return {
        "spectra": len(run) + run.skipped.total(),
        "is_dia": bool(classify_windows(run).is_dia.any()),
        "fragment_tolerance": str(results.fragment_tolerance),
        "spectra_over_time": [edges.tolist(), counts.tolist()],
        "notes": results.notes,
        "warnings": results.warnings,
    }


class _Progress:
    """The time left follows from the bytes that are done."""

    def __init__(self, runs: list[RunFile], observer: Observer) -> None:
        self._observer, self._began, self._lock = observer, time.monotonic(), threading.Lock()
        self._numbers = {run: number for number, run in enumerate(runs, 1)}
        self._done, self._left, self._end = 0, sum(run.size + 1 for run in runs), 0.0

    def say(self, run: RunFile, step: str) -> None:
        with self._lock:
            seconds = max(self._end - time.monotonic(), 1)
            left = f"{seconds:.0f} s" if seconds < 100 else f"{seconds / 60:.0f} min"
            self._observer.status(
                f"Run {self._numbers[run]} of {len(self._numbers)}, {run.name}: "
                f"{step[0].lower()}{step[1:]} ..." + f" (about {left} left)" * bool(self._done)
            )

    def finish(self, run: RunFile) -> None:
        with self._lock:
            self._done, self._left = self._done + run.size + 1, self._left - run.size - 1
            now = time.monotonic()
            self._end = now + (now - self._began) * self._left / self._done


class _RunObserver(Observer):
    """Keeps a run's notes and warnings, which are shown together when all runs are done."""

    def __init__(self, run: RunFile, progress: _Progress) -> None:
        super().__init__()
        self._run, self._progress = run, progress

    @contextmanager
    def step(self, name: str) -> Iterator[Advance]:
        self._progress.say(self._run, name)
        yield ignore_progress
