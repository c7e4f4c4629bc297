"""Tables 1 to 5 of Novák et al. (2013), on the data at hand: `python -m benchmarks.novak2013`."""

import math
import tempfile
import time
from collections import Counter, defaultdict
from itertools import combinations
from pathlib import Path

from benchmarks.cases import CASES, PAPERS_MODIFICATIONS, Case
from benchmarks.data import REPOSITORY
from benchmarks.peers import comet, xtandem
from benchmarks.runs import Outcome, is_accepted, outcome_of, print_table, simtandem
from simtandem_adapter import Settings
from simtandem_adapter.cli.adapter import TOOL
from simtandem_adapter.cli.topp.configuration import resolve
from simtandem_adapter.evaluation.tables import LEVELS
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.settings.parameters import from_values

_PAPER = resolve(
    TOOL, {"ini": REPOSITORY / "workflows/paper.ini", "threads": 2, "tune": "off"}, Observer()
)
SETS = [
    Case(name, name, CASES[name].database_source, from_values(Settings, _PAPER))
    for name in ("ecoli", "bsa", "hek293")
]
_NAMES = [case.name for case in SETS]


def _summary(case: Case) -> dict[str, float]:
    began = time.perf_counter()
    result = case.search()
    seconds = time.perf_counter() - began
    summary = result.summary
    return {
        "psms": len(outcome_of(result.psms, case.settings).accepted()),
        "comparisons": round(summary["comparisons"] / summary["spectra read"]),
        "seconds": round(seconds, 1),
    }


def engines(folder: Path) -> None:
    cases = [*SETS, *(case.using(variable_modifications=PAPERS_MODIFICATIONS) for case in SETS)]
    outcomes = {
        score: [simtandem(case.using(score=score), folder) for case in cases]
        for score in ("angle", "hausdorff", "hausdorff_match", "refined")
    }
    outcomes["X!Tandem"] = [xtandem(case.using(minimum_peaks=0), folder) for case in cases]
    outcomes["Comet"] = [comet(case, folder) for case in cases]
    rows = [[name, *map(_counts, found)] for name, found in outcomes.items()]
    header = ["Engine", *_NAMES, *(f"{name}, m = 5" for name in _NAMES)]
    print_table("Table 1: PSMs at q = 0.05 / 0.01 / 0.001", header, rows)
    _venn({name: outcomes[name][: len(SETS)] for name in ("hausdorff_match", "X!Tandem", "Comet")})


def _counts(outcome: Outcome) -> str:
    return (
        " / ".join(str(len(outcome.accepted(level))) for level in LEVELS)
        + f" ({outcome.seconds:.0f} s)"
    )


def _venn(outcomes: dict[str, list[Outcome]]) -> None:
    regions = []
    for of_one_set in zip(*outcomes.values(), strict=True):
        finders = defaultdict(list)
        for name, outcome in zip(outcomes, of_one_set, strict=True):
            for peptide in {found.peptide for found in outcome.accepted()}:
                finders[peptide].append(name)
        regions.append(Counter(map(tuple, finders.values())))
    groups = [group for size in (3, 2, 1) for group in combinations(outcomes, size)]
    rows = [[" + ".join(group), *(region[group] for region in regions)] for group in groups]
    print_table("The Venn diagram: peptides at q = 0.01", ["Found by just", *_NAMES], rows)


def roots() -> None:
    indices = (1, 2, 5, 10, 20, 30, 50, 100, math.inf)
    rows = [
        [case.name, *(_summary(case.using(distance_root=index))["psms"] for index in indices)]
        for case in SETS
    ]
    print_table("Table 2: PSMs by the root's index", ["Set", *indices], rows)


def tolerances() -> None:
    widths = ((5, "ppm"), (10, "ppm"), (15, "ppm"), (0.5, "Da"), (1, "Da"), (2, "Da"))
    changes = [
        {"precursor_mass_tolerance": width, "precursor_error_units": unit} for width, unit in widths
    ]
    rows = [
        [case.name, *(_summary(case.using(**change))["comparisons"] for change in changes)]
        for case in SETS
    ]
    header = ["Set", *(f"{width} {unit}" for width, unit in widths)]
    print_table("Table 3: comparisons for each spectrum", header, rows)


def modifications() -> None:
    numbers = range(1, 6)
    rows = []
    for count in numbers:
        case = SETS[-1].using(variable_modifications=PAPERS_MODIFICATIONS[:count])
        found = [_summary(case.using(max_variable_mods_in_peptide=most)) for most in numbers]
        rows.append(
            [
                count,
                *("{psms} / {comparisons} / {seconds} s".format(**summary) for summary in found),
            ]
        )
    title = f"Table 4: PSMs / comparisons for each spectrum / time, on {SETS[-1].name}"
    print_table(title, ["Modifications", *(f"η = {most}" for most in numbers)], rows)


def apart_and_together() -> None:
    def modified(case: Case, names: tuple[str, ...], column: str = "q_value") -> set[str]:
        psms = case.using(variable_modifications=names).search().psms
        return {psm.native_id for psm in psms if psm.modifications and is_accepted(psm, column)}

    rows = []
    for case in SETS:
        apart = set().union(*(modified(case, (name,)) for name in PAPERS_MODIFICATIONS))
        together = (
            modified(case, PAPERS_MODIFICATIONS, column) for column in ("q_value", "group_q_value")
        )
        rows.append([case.name, len(apart), *map(len, together)])
    header = ["Set", "Five searches", "One search", "One search, by group"]
    print_table("Table 5: PSMs that have a variable modification", header, rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work:
        engines(Path(work))
    roots()
    tolerances()
    modifications()
    apart_and_together()
