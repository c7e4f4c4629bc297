"""What -tune apply finds from the three files alone: `python -m benchmarks.tuning [SETS]`."""

import sys
import time
from collections import Counter
from collections.abc import Iterator

import numpy as np

from benchmarks.data import database_path, spectra_path
from benchmarks.runs import outcome_of, print_table
from simtandem_adapter import Settings, search
from simtandem_adapter.peptides.chemistry.notation import plain_sequence
from simtandem_adapter.peptides.peptidoforms import FULLY_SPECIFIC
from simtandem_adapter.schema import Psm

DATABASES = {
    **dict.fromkeys(("hek293", "hct116", "ups2_qtof", "hela_1ng"), "human"),
    "yeast_ltq": "yeast",
    "bsa": "bsa",
    "erwinia_tmt": "erwinia",
}
_SETTINGS = Settings(tune="apply", threads=2)
_TRAP_SEEDS = (1, 2)


def _best_of_sequences(psms: list[Psm]) -> list[int]:
    best = {
        plain_sequence(psms[row].peptide): row for row in np.argsort([psm.score for psm in psms])
    }
    return list(best.values())


def accepted_peptides(psms: list[Psm]) -> list[int]:
    """The best hit of each sequence that the search itself accepts at 1% FDR."""
    return [
        row
        for row in _best_of_sequences(psms)
        if psms[row].peptide_q_value <= 0.01 and psms[row].target_decoy != "decoy"
    ]


def counted_as_peers(psms: list[Psm]) -> int:
    """The sequences at 1% FDR by decoys / targets, without the search's own stricter rules."""
    return len(outcome_of([psms[row] for row in _best_of_sequences(psms)], _SETTINGS).accepted())


def _entrapped(name: str, seed: int) -> Iterator[tuple[list[str], bool]]:
    """For each accepted peptide: its kinds, and whether only shuffled proteins hold it."""
    result = search(spectra_path(name), database_path(DATABASES[name], seed), _SETTINGS)
    contexts = result._results.hits.peptidoforms["context"]
    for row in accepted_peptides(result.psms):
        psm = result.psms[row]
        kinds = {
            "all": True,
            "co-isolated": psm.chimeric_rank > 1,
            "semi-specific": not contexts[row] & FULLY_SPECIFIC,
            "modified": bool(psm.modifications),
        }
        is_trapped = all(accession.startswith(("TRAP_", "DECOY_")) for accession in psm.proteins)
        yield [kind for kind, holds in kinds.items() if holds], is_trapped


def main(names: list[str]) -> None:
    rows = []
    found = Counter[str]()
    trapped = Counter[str]()
    for name in names:
        began = time.perf_counter()
        psms = search(spectra_path(name), database_path(DATABASES[name]), _SETTINGS).psms
        seconds = f"{time.perf_counter() - began:.0f} s"
        rows.append([name, counted_as_peers(psms), len(accepted_peptides(psms)), seconds])
        for seed in _TRAP_SEEDS:
            for kinds, is_trapped in _entrapped(name, seed):
                found.update(kinds)
                if is_trapped:
                    trapped.update(kinds)
    print_table("Peptides at 1% FDR", ["Set", "By decoys / targets", "Accepted", "Time"], rows)
    errors = [
        [kind, count, trapped[kind], f"{2 * trapped[kind] / count:.1%}"]
        for kind, count in found.items()
    ]
    print_table("Entrapment", ["Peptides", "Accepted", "Shuffled", "False"], errors)


if __name__ == "__main__":
    main(sys.argv[1:] or list(DATABASES))
