"""The modified sites of an experiment, each from all the peptides that cover it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.proteome import Proteome
from simtandem_adapter.quant.contrasts.testing import Amounts
from simtandem_adapter.quant.quantities import Quantities
from simtandem_adapter.quant.roll_up import roll_up
from simtandem_adapter.quant.support import sum_by_group
from simtandem_adapter.results.annotations import variable_modifications_in
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, count_members, objects
from simtandem_adapter.schema import Columns

_SURE = 0.75
"""The probability from which a site is called localised: class I of Olsen et al. (2006)."""
_WINDOW = 7
"""Residues on either side."""


class Sites(NamedTuple):
    table: Columns
    """One row for each site and multiplicity. Its `group` is a row of the proteins, or -1."""
    site: Ints
    peptidoform: Ints
    """With `site`: each pair of a row and a peptidoform that quantifies it."""


class _Site(NamedTuple):
    protein: str
    position: int
    modification: str
    multiplicity: int


class _Observation(NamedTuple):
    peptidoform: int
    probability: float


def sites_of(peptides: Columns, proteome: Proteome) -> Sites:
    """A site is placed in the first protein of its peptide's group."""
    observations: defaultdict[_Site, list[_Observation]] = defaultdict(list)
    for row in np.flatnonzero(peptides["modifications"] != "").tolist():
        for site, probability in _sites_of_peptidoform(peptides, row):
            observations[site].append(_Observation(row, probability))
    sites = sorted(observations)
    used = [_surest(observations[site]) for site in sites]
    best = [max(of_site, key=_probability_or_zero) for of_site in used]
    best_rows = np.array([observation.peptidoform for observation in best], np.int64)
    best_probability = np.array([observation.probability for observation in best], float)
    windows = [_window(site, proteome) for site in sites]
    table: Columns = {
        "protein": objects([site.protein for site in sites]),
        "genes": objects([proteome.genes([site.protein]) for site in sites]),
        "site": objects(
            [
                f"{window[_WINDOW]}{site.position}"
                for site, window in zip(sites, windows, strict=True)
            ]
        ),
        "modification": objects([site.modification for site in sites]),
        "multiplicity": np.array([site.multiplicity for site in sites], np.int64),
        "probability": best_probability,
        "ambiguous": ~(best_probability >= _SURE),
        "window": objects(windows),
        "peptides": np.array(list(map(len, used)), np.int64),
    }
    for name in ("group", "shared", "contaminant"):
        table[name] = peptides[name][best_rows]
    peptidoforms = [observation.peptidoform for of_site in used for observation in of_site]
    site_rows = np.repeat(np.arange(len(sites)), table["peptides"])
    return Sites(table, site_rows, np.array(peptidoforms, np.int64))


def _sites_of_peptidoform(peptides: Columns, row: int) -> Iterator[tuple[_Site, float]]:
    protein = (peptides["protein_group"][row] or peptides["proteins"][row])[0]
    placed = variable_modifications_in(peptides["modifications"][row])
    written = filter(None, peptides["site_probabilities"][row].split("; "))
    probabilities = dict(map(str.split, written))
    multiplicities = Counter(title for _, title in placed)
    termini = {"N-term": 1, "C-term": len(peptides["sequence"][row])}
    for place, title in placed:
        position = peptides["start_in_group"][row] + (termini.get(place) or int(place[1:])) - 1
        site = _Site(protein, int(position), title, multiplicities[title])
        yield site, float(probabilities.get(place, "nan"))


def _surest(observations: list[_Observation]) -> list[_Observation]:
    """A peptide whose modification may sit elsewhere counts only if no other shows the site."""
    sure = [observation for observation in observations if observation.probability >= _SURE]
    return sure or observations


def _probability_or_zero(observation: _Observation) -> float:
    return 0.0 if np.isnan(observation.probability) else observation.probability


def _window(site: _Site, proteome: Proteome) -> str:
    """As in MaxQuant, underscores stand for what lies beyond the protein's ends."""
    sequence = proteome.letters(site.protein)
    padded = "_" * _WINDOW + sequence + "_" * _WINDOW
    return padded[site.position - 1 : site.position + 2 * _WINDOW]


def site_amounts(sites: Sites, quantities: Quantities) -> Amounts:
    """The peptides are rolled up as a protein's ions are. Isomers on one peak count once."""
    count = len(sites.table["site"])
    owner = quantities.measurements.peak_owner[sites.peptidoform]
    site, peptidoform = np.unique([sites.site, owner], axis=1)
    return _amounts(quantities.peptides[peptidoform], site, count, quantities)


def unmodified_amounts(peptides: Columns, quantities: Quantities) -> Amounts:
    """The proteins by their own unmodified peptides, which a changed site cannot move."""
    is_plain = (peptides["modifications"] == "") & ~peptides["shared"]
    group = np.where(is_plain, peptides["group"], -1)
    return _amounts(quantities.peptides, group, len(quantities.proteins), quantities)


def _amounts(values: Floats, row: Ints, rows: int, quantities: Quantities) -> Amounts:
    rolled_up = roll_up(values, row, rows, dtype=np.float32)
    counts = sum_by_group(np.isfinite(values), row, rows).astype(np.int32)
    return Amounts(rolled_up, counts, quantities.measurements.is_isobaric)


def share_a_peak_with_isomers(sites: Sites, peak_owner: Ints) -> Bools:
    """By site: whether its values include those of an isomer that is modified elsewhere."""
    owner = peak_owner[sites.peptidoform]
    pairs, with_site = np.unique([sites.site, owner], axis=1, return_counts=True)
    on_peak = np.bincount(peak_owner)[pairs[1]]
    return count_members(pairs[0][with_site < on_peak], len(sites.table["site"])) > 0
