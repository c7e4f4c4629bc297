"""How completely a run's peptides carry their isobaric tag."""

from dataclasses import replace

import numpy as np

from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.engine.tuning.isobaric_tags import without_sites
from simtandem_adapter.engine.tuning.pilot import pilot_search
from simtandem_adapter.engine.tuning.screening import richest_proteins, tables_of
from simtandem_adapter.engine.tuning.trials import confident_hits
from simtandem_adapter.peptides.chemistry.sites import N_TERM
from simtandem_adapter.results.search import Results

_QUERIES = 2000
_FEWEST = 30
_LIGHTEST_TAG = 140.0


def labelling_efficiency(results: Results, engine: Engine) -> float | None:
    """The share of N-termini that have it, which react more slowly than lysines. A sample is
    searched again with the tag as optional, against the proteins that were found."""
    tags = [m for m in results.modifications.fixed if m.place == N_TERM and m.mass > _LIGHTEST_TAG]
    if not tags or not len(proteins := richest_proteins(results.hits, results.database)[0]):
        return None
    fixed = without_sites(engine.settings.fixed_modifications, "N-term")
    optional = replace(
        engine.settings,
        neutral_losses=(),
        fixed_modifications=fixed,
        variable_modifications=[tags[0].name],
    )
    engine = replace(engine.using(optional), tables=tables_of(proteins, engine))
    run = results.run
    space = engine.space
    queries = engine.plan.queries(run).of_spectra(results.scan_types[0].spectra)
    found = pilot_search(run, queries, _QUERIES, space, results.fragment_tolerance, engine)[0]
    hits = confident_hits(found.hits, engine.database)[0]
    return float(np.mean(hits.peptidoforms["modified"] > 0)) if len(hits) >= _FEWEST else None
