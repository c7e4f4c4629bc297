"""For each run: its search, which gives its idXML and its table of PSMs."""

from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any

from simtandem_adapter.engine.peptide_tables import PeptideTables
from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.engine.scoring.score import SCORE_VERSION
from simtandem_adapter.formats.idxml.parameters import SPECIFICITIES, restate, stated_specificity
from simtandem_adapter.formats.idxml.writer import idxml_pieces
from simtandem_adapter.quant.ms1 import Ms1Collector
from simtandem_adapter.results.psms import psms_of_run
from simtandem_adapter.results.run_summaries import SearchSummary, summarise_search
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.fingerprints import fingerprint, is_unchanged
from simtandem_adapter.runtime.locks import one_process_at_a_time
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.stored import save_table
from simtandem_adapter.runtime.worker_process import Report
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.runtime.writing import Outputs
from simtandem_adapter.spectra.run import Run
from simtandem_adapter.workflow.context import Context
from simtandem_adapter.workflow.folder import Folder, idxml_name, report_name
from simtandem_adapter.workflow.inputs import has_plain_ms1, load_run, traceable_ms1
from simtandem_adapter.workflow.labelling import labelling_efficiency
from simtandem_adapter.workflow.pipeline import search_run
from simtandem_adapter.workflow.progress import ReportingObserver
from simtandem_adapter.workflow.runs import RunFile

_USUAL_FRAGMENT_MZ = 700


@dataclass(frozen=True)
class StoredSearch:
    """The folder's record of one run's search."""

    summary: SearchSummary
    input_digest: str
    output_digest: str


def search_one_run(
    context: Context, file: RunFile, searches_at_once: int, workers: Workers, report: Report
) -> None:
    with one_process_at_a_time(context.folder.private / "locks" / file.name):
        observer = ReportingObserver(report)
        input_fingerprint = fingerprint(file.files)
        engine = _engine(context, searches_at_once, workers, observer)
        run = _read(context, file, input_fingerprint.get("digest", ""), engine)
        results = search_run(run, str(file.path), engine, is_shared=context.tuning is not None)
        results = replace(results, tuning=context.tuning)
        summary = summarise_search(results, labelling_efficiency(results, engine))
        with observer.step("Writing the results"):
            _write(context, file.name, results, workers)
        record = {
            "key": _key(context),
            "score_version": SCORE_VERSION,
            "input": input_fingerprint,
            "output": fingerprint(search_outputs(context.folder, file.name)),
        }
        context.folder.write(f"runs/{file.name}", record | asdict(summary))


def stored_search(context: Context, file: RunFile) -> StoredSearch | None:
    """The run's search, if the folder has one that is still right."""
    folder = context.folder
    record = folder.read(f"runs/{file.name}")
    is_current = (
        record.get("key") == _key(context)
        and record.get("score_version") == SCORE_VERSION
        and all((folder.path / name).exists() for name in context.request.outputs_of_run(file))
        and is_unchanged(file.files, record["input"])
        and is_unchanged(search_outputs(folder, file.name), record["output"])
    )
    if not is_current:
        return None
    summary = SearchSummary(
        **{member.name: record[member.name] for member in fields(SearchSummary)}
    )
    return StoredSearch(summary, record["input"]["digest"], record["output"]["digest"])


def has_another_score(folder: Folder, file: RunFile) -> bool:
    """Whether the run was searched by a release whose scores are on another scale."""
    return folder.read(f"runs/{file.name}").get("score_version", SCORE_VERSION) != SCORE_VERSION


def state_common_parameters(
    context: Context, searches: list[StoredSearch], workers: Workers
) -> list[StoredSearch]:
    """Let all idXML files state the median run's fragment tolerance, and the loosest termini.

    Each run has estimated its own, and OpenMS's tools refuse to merge searches that differ.
    """
    folder = context.folder
    paths = [folder.path / idxml_name(run.name) for run in context.runs]
    tolerances = [search.summary.tolerance for search in searches]
    by_width = sorted(tolerances, key=lambda tolerance: tolerance.at(_USUAL_FRAGMENT_MZ))
    common = by_width[len(by_width) // 2]
    specificity = min(map(stated_specificity, paths), key=SPECIFICITIES.index)

    def restated(number: int) -> StoredSearch:
        search = searches[number]
        if not restate(paths[number], search.summary.tolerance, common, specificity):
            return search
        name = context.runs[number].name
        record = folder.read(f"runs/{name}")
        record["output"] = fingerprint(search_outputs(folder, name))
        folder.write(f"runs/{name}", record)
        return replace(search, output_digest=record["output"]["digest"])

    return workers.map_to_the_end(restated, range(len(searches)))


def search_outputs(folder: Folder, run: str) -> list[Path]:
    return [folder.path / idxml_name(run), folder.psm_file(run)]


def _key(context: Context) -> dict[str, Any]:
    request = context.request
    return request.search_key(context.database_digest) | {"centroid": request.centroid}


def _engine(
    context: Context, searches_at_once: int, workers: Workers, observer: Observer
) -> Engine:
    plan = Plan(context.settings)
    index = context.scratch.index(plan.space, searches_at_once)
    shared = index if index.tables else None
    tables = PeptideTables(context.scratch.database(), context.settings.max_memory, workers, shared)
    return Engine(plan, tables, observer)


def _read(context: Context, file: RunFile, input_digest: str, engine: Engine) -> Run:
    """The MS1 scans are kept for tracing, so that the file is parsed only once."""
    collector = None
    if context.traces_ms1 and has_plain_ms1(file.path) and context.scratch.has_room_for_ms1():
        collector = Ms1Collector()
    run = load_run(
        file.path,
        engine.plan,
        engine.observer,
        context.request.centroid,
        engine.workers.count,
        collector,
    )
    if collector:
        context.scratch.keep_ms1(ms1_digest(context, input_digest), traceable_ms1(collector))
    return run


def ms1_digest(context: Context, input_digest: str) -> str:
    return f"{input_digest} {context.settings.reader}"


def _write(context: Context, run: str, results: Results, workers: Workers) -> None:
    folder = context.folder
    psms = psms_of_run(results)
    if results.settings.num_hits > 1:
        psms = psms[psms["rank"] == 1]
    if not context.options.run_reports:
        folder.put_aside([report_name(run)])  # It would show an earlier search.
    with Outputs() as outputs:
        save_table(outputs, folder.psm_file(run), psms)
        idxml = idxml_pieces(results, threads=workers.count)
        outputs.write(folder.output(idxml_name(run)), idxml)
        if context.options.run_reports:
            from simtandem_adapter.report.search_page import search_page

            outputs.write(folder.output(report_name(run)), [search_page(results)])
