"""Whether other settings are worth trying, judged on the proteins that a search has found.

The peptides that a wrong setting hides come mostly from those same proteins, and trials against
so few take a fiftieth of the time.
"""

from dataclasses import replace

import numpy as np

from simtandem_adapter.engine.peptide_tables import PeptideTables
from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.engine.scoring.hits import Hits
from simtandem_adapter.engine.tuning.tuner import tune
from simtandem_adapter.peptides.database import Database, with_generated_decoys
from simtandem_adapter.peptides.decoy_marks import DEFAULT_MARK
from simtandem_adapter.peptides.proteome import Proteome
from simtandem_adapter.runtime.arrays import Ints
from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.choices import left_alone
from simtandem_adapter.spectra.run import Run

_SURE = 0.01
_FEWEST_PEPTIDES = 20
_MOST_PROTEINS = 300
_SCREENED_SPECTRA = 150
_LEAST_RECURRENCE = 0.1
_LEAST_GAIN = 0.35
"""Below the half that calls for a warning, since the screen is rough."""


def may_misfit(run: Run, hits: Hits, engine: Engine) -> bool:
    proteins, peptides = richest_proteins(hits, engine.database)
    if peptides.sum() < _FEWEST_PEPTIDES:
        return True
    # The chance that one more peptide is of a protein that has one already.
    recurrence = np.mean(np.repeat(peptides > 1, peptides))
    if recurrence < _LEAST_RECURRENCE:
        return True
    small = replace(engine, tables=tables_of(proteins, engine))
    choices = tune(run, small, left_alone(Settings()), False, _SCREENED_SPECTRA).choices
    gain = choices[-1].after - choices[0].before if choices else 0
    return gain > 0 and gain >= _LEAST_GAIN * recurrence * choices[0].before


def richest_proteins(hits: Hits, database: Database) -> tuple[Ints, Ints]:
    """The targets with most confident peptides, and how many each has."""
    confident = hits.peptidoforms[(hits.rank == 0) & (hits.e_value < _SURE)]
    protein_of_peptide = database.proteome.protein_at(np.unique(confident["start"]))
    proteins, peptides = np.unique(
        protein_of_peptide[~database.is_decoy[protein_of_peptide]], return_counts=True
    )
    richest = np.argsort(-peptides, kind="stable")[:_MOST_PROTEINS]
    return proteins[richest], peptides[richest]


def tables_of(proteins: Ints, engine: Engine) -> PeptideTables:
    """Of these proteins alone, with decoys."""
    sequences = list(map(engine.database.proteome.sequence, proteins.tolist()))
    few = Proteome.of([str(number) for number in range(len(sequences))], sequences)
    targets = Database("", few, len(few), np.zeros(len(few), np.bool_))
    is_cleaved = engine.settings.enzyme != "no cleavage"
    with_decoys = with_generated_decoys(targets, DEFAULT_MARK, is_cleaved)
    return PeptideTables(with_decoys, 0, engine.workers)
