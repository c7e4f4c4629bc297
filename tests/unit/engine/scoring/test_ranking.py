"""Whatever the first stage prunes, it finds what an exhaustive scan finds."""

import math

import numpy as np
import pytest

from simtandem_adapter import Settings, search
from simtandem_adapter.engine.papers.distances import KINDS
from tests import reference
from tests.helpers import entries, ms2, random_proteins

PROTEINS = [
    (name, text.replace("W", "M").replace("Y", "M")) for name, text in random_proteins(12, seed=4)
]
FORMS = {
    name: masses
    for peptide in set().union(*(reference.digest(text, lengths=(7, 20)) for _, text in PROTEINS))
    for name, masses in reference.oxidised_forms(peptide, 2)
}
WIDE = {"precursor_mass_tolerance": 25, "precursor_error_units": "Da", "isotope_error": "off"}
PLAIN = {"fixed_modifications": (), "clip_nterm_methionine": False, "max_peptide_length": 20}


def noisy_spectra(seed):
    rng = np.random.default_rng(seed)
    for name in rng.choice(sorted(FORMS), 12):
        ions = np.array(reference.theoretical(FORMS[name]))
        mz = np.append(ions[rng.random(len(ions)) < 0.3], rng.uniform(100, 1500, 60))
        mass = sum(FORMS[name]) + reference.WATER + 0.123
        yield mz + rng.normal(0, 0.01, len(mz)), rng.integers(1, 30, len(mz)), mass


def searched(spectra, **settings):
    run = [
        ms2(mz, mass / 2 + reference.PROTON, 2, str(number), heights)
        for number, (mz, heights, mass) in enumerate(spectra)
    ]
    return search(run, entries(PROTEINS), Settings(**WIDE, **PLAIN, **settings))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("root", "tolerance", "unit"), [(30, 0.5, "Da"), (2, 0.02, "Da"), (math.inf, 40, "ppm")]
)
def test_the_top_hit_is_that_of_a_plain_scan(kind, root, tolerance, unit):
    spectra = list(noisy_spectra(seed=5))
    fragments = {"fragment_mass_tolerance": tolerance, "fragment_error_units": unit}
    result = searched(spectra, score=kind, distance_root=root, **fragments)
    compared = 0
    for (mz, heights, mass), psm in zip(spectra, result.psms, strict=True):
        query = reference.strongest(zip(mz, heights, strict=True))
        distances = {
            name: reference.distance(
                kind, query, reference.theoretical(masses), root, **{unit.lower(): tolerance}
            )
            for name, masses in FORMS.items()
            if abs(sum(masses) + reference.WATER - mass) <= 25
        }
        compared += len(distances)
        assert psm.score == pytest.approx(min(distances.values()), rel=1e-5)
        assert distances[psm.peptide] == pytest.approx(psm.score, rel=1e-5)
    assert result.summary["comparisons"] == compared


@pytest.mark.parametrize("score", ["hausdorff_match", "shared_peaks", "tags"])
def test_pruning_changes_neither_the_top_hit_nor_its_e_value(score):
    spectra = list(noisy_spectra(seed=6))
    pruned = searched(spectra, score=score, fragment_mass_tolerance=0.3, num_hits=1).psms
    full = searched(spectra, score=score, fragment_mass_tolerance=0.3, num_hits=100).psms
    assert [(psm.peptide, psm.score, psm.e_value) for psm in pruned] == [
        (psm.peptide, psm.score, psm.e_value) for psm in full if psm.rank == 1
    ]
