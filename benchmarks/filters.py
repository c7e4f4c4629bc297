"""All candidate filters side by side, with no precursor limit: `python -m benchmarks.filters`."""

import random
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.cases import CASES, Case
from benchmarks.data import cached, targets_of, write_fasta
from benchmarks.runs import is_accepted, print_table, simtandem
from benchmarks.training import WORKERS, prepared
from simtandem_adapter.engine.filters import choose_filter
from simtandem_adapter.engine.papers.library import build_library
from simtandem_adapter.engine.papers.triangles import sample_triplets, triangle_share
from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.peptides.chemistry.masses import Tolerance, decode
from simtandem_adapter.peptides.chemistry.notation import plain_sequence
from simtandem_adapter.peptides.table import PeptideTable
from simtandem_adapter.runtime.observer import Observer

_PROTEINS = 300
_ROOTS = (1, 2, 5, 10, 30, 50)
_POWERS = (1, 2, 4, 8, 16)
_TOLERANCE = Tolerance.of(0.5, "Da")


def small_case() -> tuple[Case, dict[str, str]]:
    """E. coli against a few hundred proteins, and the identifiable spectra's peptides."""
    whole = CASES["ecoli"].using(missed_cleavages=1, variable_modifications=())
    sure = list(filter(is_accepted, whole.search().psms))
    present = {name for psm in sure for name in psm.proteins}
    proteins = targets_of("ecoli")
    random.Random(1).shuffle(proteins)
    proteins.sort(key=lambda protein: protein[0] not in present)
    case = replace(whole, database_source=write_fasta(proteins[:_PROTEINS], cached("few.fasta")))
    unlimited = case.using(
        score="hausdorff", search_mode="open", open_min_shift=-1e5, open_max_shift=1e5
    )
    return unlimited, {psm.native_id: plain_sequence(psm.peptide) for psm in sure}


def survival(case: Case, truth: dict[str, str]) -> tuple[float, float]:
    """The share of spectra whose peptide passes, and the share of the database compared."""
    run, queries, _, space = prepared(case)
    table = _table(case.using(search_mode="open"))
    is_known = [run.native_ids[spectrum] in truth for spectrum in queries.spectrum]
    queries = queries.take(np.flatnonzero(is_known))
    query_peaks = Plan(case.settings).score(_TOLERANCE).prepare(run, queries)[1]
    chooser = choose_filter(Plan(case.settings), Observer()).build(
        table, space, _TOLERANCE, WORKERS
    )
    found = chooser.select(queries, query_peaks)
    names = _names(table)
    survivors = 0
    compared = found.comparisons
    for query, spectrum in enumerate(queries.spectrum):
        spans = found.spans[found.offsets[query] : found.offsets[query + 1]]
        rows = {row for span in spans for row in range(span["first"], span["last"])}
        survivors += truth[run.native_ids[spectrum]] in {names[row] for row in rows}
        compared += len(rows)
    return survivors / len(queries.mass), compared / len(queries.mass) / len(names)


def _table(case: Case) -> PeptideTable:
    run, queries, tables, space = prepared(case)
    (build,) = tables.slices(space, run, queries)
    return build()


def _names(table: PeptideTable) -> list[str]:
    places = zip(table.first_letter.tolist(), (table.keys & 0xFF).tolist(), strict=True)
    return [
        plain_sequence(decode(table.letters[first : first + length])) for first, length in places
    ]


def side_by_side(case: Case, truth: dict[str, str], folder: Path) -> None:
    filters = {
        name: case.using(candidate_filter=name)
        for name in ("none", "fragment_index", "mtree", "som")
    }
    filters["precursor (10 ppm)"] = case.using(search_mode="closed")
    rows = []
    scan = {}
    for name, filtered in filters.items():
        simtandem(filtered, folder)  # Compiles.
        outcome = simtandem(filtered, folder)
        tops = {found.spectrum: found.peptide for found in outcome.found}
        scan = scan or tops
        as_scan = sum(tops.get(spectrum) == scan[spectrum] for spectrum in truth.keys() & scan)
        as_truth = sum(tops.get(spectrum) == truth[spectrum] for spectrum in truth)
        shares = (*survival(filtered, truth), as_scan / len(truth), as_truth / len(truth))
        rows.append([name, *(f"{share:.2%}" for share in shares), outcome.cost])
    header = ["Filter", "True peptide passes", "Compared", "Scan's top hit", "True top hit", "Cost"]
    print_table(f"{len(truth)} identifiable spectra", header, rows)


def triangles(case: Case) -> None:
    rows = []
    for root in _ROOTS:
        plan = Plan(case.using(distance_root=root).settings)
        table = _table(case)
        distance = plan.distance("hausdorff", _TOLERANCE)
        library = build_library(table, plan.space.arrays(table.letters), distance)
        triplets = sample_triplets(library, distance.formula)
        rows.append([root, *(f"{triangle_share(triplets, power):.1%}" for power in _POWERS)])
    header = ["Root", *(f"Power {power}" for power in _POWERS)]
    print_table("Triplets that satisfy the triangle inequality", header, rows)


if __name__ == "__main__":
    few, known = small_case()
    with tempfile.TemporaryDirectory() as work:
        side_by_side(few, known, Path(work))
    triangles(few)
