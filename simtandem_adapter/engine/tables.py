"""The peptide table of a search, in as many slices as its memory asks for."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from simtandem_adapter.engine.filters import bytes_per_residue
from simtandem_adapter.engine.job import Job
from simtandem_adapter.peptides.table import PeptideTable, TableBuilder, every_mass
from simtandem_adapter.runtime.arrays import Bools
from simtandem_adapter.runtime.memory import table_budget
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.spectra.queries import Queries
from simtandem_adapter.spectra.run import Run

_LARGE_FILE = 50 << 20
_MODEST_TABLE, _MODEST_RESIDUES = 400 << 20, 50_000_000
_ROOM_FOR_BOTH = 2000
"""The -max_memory that holds a modest table beside a large run."""


class Tables:
    """The peptides that some query can reach. A table that fits in one slice is built once."""

    def __init__(self, job: Job, run: Run, queries: Queries) -> None:
        proteome = job.database.proteome
        held = proteome.residues.nbytes + sum(column.nbytes for column in run.peaks)
        budget = table_budget(job.settings.max_memory, held, len(proteome), len(queries.mass))
        self._whole = job.whole_table.result() if job.whole_table else None
        self.slices = [range(0)]
        if self._whole is None:
            self._builder = _builder(job, job.windows.wanted_cells(queries), job.workers)
            self.slices = self._builder.plan(budget, bytes_per_residue(job))

    def __iter__(self) -> Iterator[PeptideTable]:
        if len(self.slices) > 1:
            return map(self._builder.build, self.slices)
        self._whole = self._whole or self._builder.build(self.slices[0])
        return iter([self._whole])


def with_head_start(job: Job, spectra: Path | None) -> Job:
    """A large run needs nearly every mass, so idle threads can build its table while it is read."""
    is_worth_it = (
        job.workers.count > 1
        and spectra is not None
        and spectra.stat().st_size >= _LARGE_FILE
        and len(job.database.proteome.residues) <= _MODEST_RESIDUES
        and job.digest.enzyme.termini == 2
        and not 0 < job.settings.max_memory < _ROOM_FOR_BOTH
        and not bytes_per_residue(job)
    )

    def build() -> PeptideTable | None:
        with Workers(job.workers.count) as helpers:
            builder = _builder(job, every_mass(), helpers)
            slices = builder.plan(_MODEST_TABLE)
            return builder.build(slices[0]) if len(slices) == 1 else None

    return replace(job, whole_table=job.workers.submit(build)) if is_worth_it else job


def _builder(job: Job, wanted: Bools, workers: Workers) -> TableBuilder:
    chemistry = job.modifications.chemistry
    return TableBuilder(job.database.proteome, job.digest, chemistry, wanted, workers)
