from unittest.mock import Mock

import numpy as np
import pytest

from simtandem_adapter import Settings, search
from simtandem_adapter.engine import peptide_tables
from simtandem_adapter.engine.peptide_tables import PeptideTables
from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.engine.search import search as search_queries
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.workflow.inputs import load_run, prepare
from tests.helpers import outline


def test_a_table_built_ahead_changes_nothing(sample, monkeypatch):
    inputs = sample / "spectra.mzML", sample / "proteins.fasta", Settings(threads=2)
    first = search(*inputs)
    monkeypatch.setattr("simtandem_adapter.workflow.inputs._LARGE_FILE", 0)
    assert outline(search(*inputs)) == outline(first)


def test_a_table_that_is_begun_is_built_once_even_if_no_trial_asks_for_it(sample, monkeypatch):
    builders = Mock(wraps=peptide_tables.TableBuilder)
    monkeypatch.setattr(peptide_tables, "TableBuilder", builders)
    with prepare(sample / "proteins.fasta", Settings(threads=2), Observer()) as engine:
        engine.tables.begin(engine.space)
        assert len(engine.tables.build_to_share(engine.space)) == 1
    assert builders.call_count == 1


def test_the_index_of_a_held_table_is_handed_on_under_the_name_that_searches_ask_for(sample):
    arrays = (np.arange(3),)
    with prepare(sample / "proteins.fasta", Settings(), Observer()) as engine:
        shared = Mock(tables=engine.tables.build_to_share(engine.space))
        (table,) = shared.tables.values()
        assert engine.tables.kept_fragment_index() == {}
        engine.tables.fragment_index(table, 50.0, 1, lambda: arrays)
        ((name, kept),) = engine.tables.kept_fragment_index().items()
        assert kept is arrays

        of_a_search = PeptideTables(engine.database, 0, engine.workers, shared)
        for bins_per_da in (50.0, 25.0):
            of_a_search.fragment_index(table, bins_per_da, 1, tuple)
    same_bins, other_bins = (call.args[0] for call in shared.built_once.call_args_list)
    assert same_bins == name
    assert other_bins != name


MODIFICATIONS = (
    "Oxidation (M)",
    "Deamidated (N)",
    "Acetyl (Protein N-term)",
    "Gln->pyro-Glu (N-term Q)",
    "Methyl (C-term)",
    "Amidated (Protein C-term)",
    "Phospho (S)",
    "Phospho (Y)",
    "Methyl (K)",
)


@pytest.mark.parametrize("seed", range(4))
def test_a_table_for_some_masses_lacks_no_candidate(sample, seed):
    """Searches in a row share their tables, though their modifications differ."""
    rng = np.random.default_rng(seed)
    inputs = sample / "spectra.mzML", sample / "proteins.fasta"
    with prepare(inputs[1], Settings(), Observer()) as engine:
        run = load_run(inputs[0], engine.plan, Observer())
        whole = PeptideTables(engine.database, 0, engine.workers)
        whole.hold(engine.space)
        for count in (len(MODIFICATIONS), 2, 2, 1):
            chosen = tuple(rng.choice(MODIFICATIONS, count, replace=False).tolist())
            plan = Plan(Settings(variable_modifications=chosen, precursor_mass_tolerance=300))
            score = plan.score(Tolerance.of(20, "ppm"))
            from_part, from_whole = (
                search_queries(run, plan.queries(run), tables, plan.space, score)
                for tables in (engine.tables, whole)
            )
            assert from_part.comparisons == from_whole.comparisons > 0
            assert np.array_equal(from_part.matches.effort, from_whole.matches.effort)
