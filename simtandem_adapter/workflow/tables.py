"""An experiment's tables, by columns. They hold accepted targets only."""

from collections.abc import Iterable, Sequence

import numpy as np

from simtandem_adapter.formats.tsv import Columns
from simtandem_adapter.results.identifications import Psm
from simtandem_adapter.runtime.arrays import Floats, Ints, objects
from simtandem_adapter.workflow.analysis import Experiment

_ORIGINS = ["", "transferred", "identified"]
_OF_ONE_RUN = ("rank", "group_q_value", "target_decoy")
_OF_PEPTIDES = ("peptide", "proteins", "genes", "q_value", "pep", "score", "start")
_OF_FORMS = ("modifications", "protein_sites", "site_probabilities", "missed_cleavages")


def protein_table(experiment: Experiment) -> Columns:
    pool, quantities = experiment.pool, experiment.quantities
    proteome = experiment.searched.engine.tables.database.proteome
    groups = pool.inference.accepted_groups
    bare = dict(zip(pool.peptide_of_peptidoform.tolist(), pool.peptidoforms["bare"], strict=True))
    group_of_form = pool.group_of_peptide[pool.peptide_of_peptidoform]
    group_of_hit = np.append(group_of_form, -1)[pool.peptidoform]

    def tally(members: Ints) -> Ints:
        return np.bincount(members[members >= 0], minlength=len(groups))

    def coverage(protein: str, peptides: Iterable[int]) -> float:
        sequences = [bare[n] for n in peptides if n in bare]
        return proteome.coverage(proteome.numbers[protein], sequences)

    columns: Columns = {
        "proteins": [group.proteins for group in groups],
        "genes": [proteome.genes(group.proteins) for group in groups],
        "description": [proteome.about(group.proteins[0]).description for group in groups],
        "q_value": np.array([group.q_value for group in groups]),
        "contaminant": [_is_contaminant(experiment, group.proteins) for group in groups],
        "peptides": np.array([len(group.peptides) for group in groups], int),
        "psms": tally(group_of_hit),
        "coverage": np.array([coverage(group.proteins[0], group.peptides) for group in groups]),
    }
    if quantities:
        columns["quantified_ions"] = tally(quantities.group_of_ion)
        columns |= _by_sample(experiment, "quantity", quantities.proteins)
    return columns | {
        f"psms:{run.name}": tally(group_of_hit[pool.hits_of(number)])
        for number, run in enumerate(pool.runs)
    }


def peptide_table(experiment: Experiment) -> Columns:
    pool, quantities = experiment.pool, experiment.quantities
    forms = pool.peptidoforms
    groups = objects([*(group.proteins for group in pool.inference.accepted_groups), ()])
    columns: Columns = {
        **{name: forms[name] for name in _OF_PEPTIDES},
        "end": forms["start"] + np.array(list(map(len, forms["bare"])), int) - 1,
        **{name: forms[name] for name in _OF_FORMS},
        "protein_group": groups[pool.group_of_peptide[pool.peptide_of_peptidoform]],
        "shared": pool.is_shared,
        "contaminant": [_is_contaminant(experiment, each) for each in forms["proteins"]],
        "psms": np.bincount(pool.peptidoform[pool.peptidoform >= 0], minlength=len(forms)),
    }
    if experiment.searched.engine.settings.labels:  # One row stands for all channels.
        columns["peptide"] = [each[0] for each in forms["in_channels"]]
    if quantities:
        origin = np.isfinite(quantities.peptides) * (1 + quantities.is_identified)
        columns |= _by_sample(experiment, "quantity", quantities.peptides)
        columns |= _by_sample(experiment, "origin", objects(_ORIGINS)[origin])
    return columns


def psm_table(experiment: Experiment, run: int) -> Columns:
    """One run's part."""
    pool, quantities = experiment.pool, experiment.quantities
    psms = pool.read(run, pool.inference.is_accepted)
    columns: Columns = {"run": np.full(len(psms), pool.runs[run].name, object)}
    columns |= {name: psms[name] for name in Psm._fields if name not in _OF_ONE_RUN}
    return columns | (quantities.measurements.quality[run].reporters if quantities else {})


def run_table(experiment: Experiment) -> Columns:
    reviews, quantities = experiment.reviews, experiment.quantities
    psms, co_isolated, peptides, proteins = np.array([each.counts for each in reviews]).T
    columns: Columns = {
        "run": [each.name for each in reviews],
        "verdict": [each.verdict for each in reviews],
        "spectra": [each.spectra for each in reviews],
        "psms": psms,
        "co_isolated_psms": co_isolated,
        "peptides": peptides,
        "proteins": proteins,
        "error_ppm": np.round([each.error_ppm for each in reviews], 1) + 0.0,
    }
    if quantities:
        counts = np.zeros((2, len(reviews)), int)
        for assay, (ion, _, is_transferred) in zip(
            experiment.layout.assays, quantities.measurements.assays, strict=True
        ):
            counts[:, assay.run] += len(ion), int(is_transferred.sum())
        columns |= {"values": counts[0], "transferred_values": counts[1]}
    return columns | {"reason": [each.reason for each in reviews]}


def _by_sample(experiment: Experiment, prefix: str, values: Floats) -> Columns:
    samples = experiment.layout.samples
    return {f"{prefix}:{sample.name}": values[:, n] for n, sample in enumerate(samples)}


def _is_contaminant(experiment: Experiment, proteins: Sequence[str]) -> bool:
    return not experiment.contaminants.isdisjoint(proteins)
