import numpy as np
import pytest

from benchmarks.data import with_decoys
from simtandem_adapter import Settings
from simtandem_adapter.engine.peptide_tables import PeptideTables
from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.engine.search import search
from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.workflow.inputs import load_database, load_run
from tests.helpers import entries, ms2, random_proteins, spectrum_of

_NOISE = ms2(np.random.default_rng(3).uniform(200, 1300, 150), 700.85, 2)
_IN_DA = {"precursor_error_units": "Da"}


def _kept(spectrum, proteins, **changes):
    """How many candidates the spectrum had, and how many reached the second stage."""
    settings = Settings(**changes)
    plan = Plan(settings)
    space = plan.space
    run = load_run([spectrum], plan, Observer())
    database = load_database(entries(with_decoys(proteins)), settings, Observer())
    score = plan.score(Tolerance.of(0.5, "Da"))
    with Workers(1) as workers:
        tables = PeptideTables(database, 0, workers)
        matches = search(run, plan.queries(run), tables, space, score).matches
    return int(matches.effort["peptidoforms"].sum()), len(matches)


@pytest.mark.parametrize(
    ("changes", "kept"),
    [
        ({"precursor_mass_tolerance": 100.0}, 10),
        ({"precursor_mass_tolerance": 1.0, **_IN_DA}, 10),
        ({"precursor_mass_tolerance": 100.0, **_IN_DA}, 30),
        ({"precursor_mass_tolerance": 3.0, "num_enzyme_termini": "none", **_IN_DA}, 30),
    ],
)
def test_only_many_candidates_deepen_the_first_stage(changes, kept):
    candidates, found = _kept(_NOISE, random_proteins(1000, seed=5), **changes)
    assert candidates > found == kept


def test_the_first_stage_keeps_all_hits_that_are_asked_for():
    wide = {"precursor_mass_tolerance": 3.0, **_IN_DA}
    assert _kept(_NOISE, random_proteins(1000, seed=5), num_hits=40, **wide)[1] >= 40


def test_a_clear_leader_needs_few_other_candidates_however_wide_the_search():
    proteins = [*random_proteins(1000, seed=5), ("true", "MKLVNELTEFAGDSWYK")]
    wide = {"precursor_mass_tolerance": 100.0, **_IN_DA}
    candidates, found = _kept(spectrum_of("LVNELTEFAGDSWYK"), proteins, **wide)
    assert candidates > 5000
    assert found == 5
