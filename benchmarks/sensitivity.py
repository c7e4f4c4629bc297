"""PSMs, entrapment and E-values, each set with weights that were fitted without it.

`python -m benchmarks.sensitivity`. The weights are kept in the cache; delete it to fit them again.
"""

import os
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.cases import CASES, MAIN_SETS, PAPERS_MODIFICATIONS, SPECIAL_SETS, Case
from benchmarks.data import cached, shuffled, targets_of, write_fasta
from benchmarks.fit_weights import write_weights
from benchmarks.runs import Outcome, outcome_of, print_table
from simtandem_adapter.schema import Psm

_LEVELS = (0.01, 0.05)
_TRAP_SEEDS = (11, 12, 13)
_NULL_SEEDS = range(21, 31)
_E_VALUES = (0.5, 0.1, 0.01, 0.001)


def unseen(names: tuple[str, ...]) -> Iterator[Case]:
    """Each case, while the searches use weights that have not seen it."""
    for name in names:
        path = cached(f"weights_without_{name}.json")
        if not path.exists():
            write_weights(path, [name])
        os.environ["SIMTANDEM_WEIGHTS"] = str(path)
        yield CASES[name]
    del os.environ["SIMTANDEM_WEIGHTS"]


def _psms(case: Case) -> list[Psm]:
    return case.search().psms


def _outcome(case: Case) -> Outcome:
    return outcome_of(_psms(case), case.settings)


def _counts(case: Case) -> str:
    outcome = _outcome(case)
    return " / ".join(str(len(outcome.accepted(level))) for level in _LEVELS)


def counts() -> None:
    variants = {
        "default": {},
        "-rescore false": {"rescore": False},
        "estimated tolerance": {"fragment_mass_tolerance": 0},
        "five modifications": {"variable_modifications": PAPERS_MODIFICATIONS},
        "hausdorff_match": {"score": "hausdorff_match"},
    }
    rows = [
        [case.name, *(_counts(case.using(**changes)) for changes in variants.values())]
        for case in unseen(MAIN_SETS + SPECIAL_SETS)
    ]
    print_table("PSMs at 1% / 5% FDR", ["Set", *variants], rows)


def entrapment() -> None:
    outcomes = {seed: [] for seed in _TRAP_SEEDS}
    for case in unseen(MAIN_SETS):
        for seed in _TRAP_SEEDS:
            outcomes[seed].append(_outcome(case.with_traps(seed)))
    rows = [
        [f"{level:.0%}", *(f"{_true_error(outcomes[seed], level):.1%}" for seed in _TRAP_SEEDS)]
        for level in _LEVELS
    ]
    print_table("Entrapment", ["FDR", *(f"Shuffle {seed}" for seed in _TRAP_SEEDS)], rows)


def _true_error(outcomes: list[Outcome], level: float) -> float:
    """Of all sets together. As many false hits fall on real proteins as on the traps."""
    accepted = [hit for outcome in outcomes for hit in outcome.accepted(level)]
    return 2 * float(np.mean([hit.is_only_in("TRAP_", "DECOY_") for hit in accepted]))


def _null_e_values(case: Case, seed: int) -> list[float]:
    nonsense = shuffled(targets_of(str(case.database_source)), "", seed)
    null = replace(case, database_source=write_fasta(nonsense, cached("nonsense.fasta")))
    return [psm.e_value for psm in _psms(null)]


def e_values() -> None:
    rows = []
    for case in unseen(MAIN_SETS):
        found = np.concatenate([_null_e_values(case, seed) for seed in _NULL_SEEDS])
        rows.append(
            [case.name, len(found), *(f"{np.mean(found <= limit):.4f}" for limit in _E_VALUES)]
        )
    rows.append(["expected", "", *(f"{-np.expm1(-limit):.4f}" for limit in _E_VALUES)])
    header = ["Set", "Top hits", *(f"E ≤ {limit}" for limit in _E_VALUES)]
    print_table("Share of the top hits in a shuffled database", header, rows)


if __name__ == "__main__":
    counts()
    entrapment()
    e_values()
