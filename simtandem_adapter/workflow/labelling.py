"""How completely a run's peptides carry their isobaric tag."""

from dataclasses import replace

import numpy as np

from simtandem_adapter.engine.prepared import Engine
from simtandem_adapter.engine.tuning.found_proteins import FoundProteins
from simtandem_adapter.engine.tuning.isobaric_tags import without_sites
from simtandem_adapter.engine.tuning.pilot import pilot_search
from simtandem_adapter.engine.tuning.trials import confident_hits
from simtandem_adapter.peptides.chemistry.sites import N_TERM
from simtandem_adapter.results.search import Results

_QUERIES = 2000
_FEWEST = 30
_LIGHTEST_TAG = 140.0


def labelling_efficiency(results: Results, engine: Engine) -> float | None:
    """The share of N-termini that carry the tag. They react more slowly than lysines.

    Some spectra are searched again with the tag as optional, against the proteins that were found.
    """
    tags = [
        fixed
        for fixed in results.modifications.fixed
        if fixed.place == N_TERM and fixed.mass > _LIGHTEST_TAG
    ]
    if not tags:
        return None
    found_proteins = FoundProteins.of(results.hits, results.database)
    if not len(found_proteins.proteins):
        return None
    with_optional_tag = replace(
        engine.settings,
        neutral_losses=(),
        fixed_modifications=without_sites(engine.settings.fixed_modifications, "N-term"),
        variable_modifications=[tags[0].name],
    )
    engine = replace(engine.using(with_optional_tag), tables=found_proteins.tables(engine))
    queries = engine.plan.queries(results.run).of_spectra(results.scan_types[0].spectra)
    found, _ = pilot_search(
        results.run, queries, _QUERIES, engine.space, results.fragment_tolerance, engine
    )
    hits, _ = confident_hits(found.hits, engine.database)
    return float(np.mean(hits.peptidoforms["modified"] > 0)) if len(hits) >= _FEWEST else None
