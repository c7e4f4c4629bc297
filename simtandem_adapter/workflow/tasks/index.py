"""Once: the peptide tables that all searches map into their memory."""

from functools import partial

from simtandem_adapter.engine.peptide_tables import PeptideTables, table_bytes
from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.runtime.memory import processes_that_fit
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.workflow.context import Context
from simtandem_adapter.workflow.runs import RunFile


def write_index(context: Context, tables: PeptideTables, observer: Observer) -> None:
    """`tables` may still hold some from tuning. What does not fit into the memory is left out."""
    space = Plan(context.settings).space
    index = context.scratch.index(space)
    if index.is_complete:
        return
    with observer.step("Digesting the database"):
        for name, table in tables.build_to_share(space).items():
            index.built_once(name, len(table), partial(tuple, table), tables.workers)
        if context.settings.chimeric > 1:
            for name, arrays in tables.kept_fragment_index().items():
                index.built_once(name, len(arrays), partial(tuple, arrays), tables.workers)


def searches_at_once(context: Context, runs: list[RunFile], threads: int) -> int:
    """How many processes may search these runs within -threads and -max_memory."""
    settings = context.settings
    index = context.scratch.index(Plan(settings).space)
    if not index.is_complete:  # Each search builds its own table, slice by slice.
        return 1
    shared_bytes = table_bytes(index.tables.values())
    if settings.chimeric > 1:  # The fragment index is about as large again.
        shared_bytes *= 2
    proteome = context.scratch.database().proteome
    private_bytes = max(run.size for run in runs) + proteome.residues.nbytes
    fitting = processes_that_fit(settings.max_memory, shared_bytes, private_bytes)
    return min(len(runs), threads, fitting)
