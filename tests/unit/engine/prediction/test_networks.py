import numpy as np
import pytest

from benchmarks import libraries
from simtandem_adapter.engine.prediction import intensities, retention
from simtandem_adapter.engine.prediction.network import load_network, path_of_network
from simtandem_adapter.engine.prediction.tokens import MARGIN
from simtandem_adapter.peptides.chemistry.masses import STANDARD_RESIDUES, encode
from simtandem_adapter.peptides.chemistry.modifications import Modifications
from simtandem_adapter.peptides.peptidoforms import FOLDS, PEPTIDOFORM
from simtandem_adapter.runtime.arrays import offsets_of
from tests.helpers import PEPTIDES

CHEMISTRY = Modifications.named((), ()).chemistry


def as_arrays(peptides):
    peptidoforms = np.zeros(len(peptides), PEPTIDOFORM)
    peptidoforms["length"] = [len(peptide) for peptide in peptides]
    peptidoforms["start"] = offsets_of(peptidoforms["length"])[:-1]
    return peptidoforms, encode("".join(peptides))


def folds_of(peptides):
    return libraries.folds_of([f"@{peptide}" for peptide in peptides])


def heights_of(peptides, charge=2):
    peptidoforms, residues = as_arrays(peptides)
    return intensities.predicted_heights(
        peptidoforms, np.full(len(peptides), charge), residues, CHEMISTRY
    )


def hydrophobicity_of(peptides, folds):
    peptidoforms, residues = as_arrays(peptides)
    return retention.predict_hydrophobicity(
        load_network("retention"), peptidoforms, folds, residues, CHEMISTRY
    )


def plain_forward(name, fold, traits):
    network = load_network(name)
    values = network.embeddings[fold][traits].sum(axis=0, dtype=float)
    for layer in (network.hidden[fold], network.output[fold]):
        values = np.maximum(values, 0) @ layer[:-1] + layer[-1]
    return values


def count_of(letters, sequence):
    return min(sum(letter in letters for letter in sequence), 3)


def plain_bond_traits(peptide, bond, charge):
    tokens = libraries.tokens_of(f"@{peptide}").astype(int)
    residues = tokens[MARGIN:-MARGIN]
    size = len(peptide)
    by_charge = (charge - 1) * 16
    protons = by_charge + 4 * count_of("HKR", peptide[:bond]) + count_of("HKR", peptide[bond:])
    mobility = by_charge + 4 * count_of("R", peptide) + count_of("HK", peptide)
    ends = [tokens[MARGIN - 1], residues[0], residues[-2], residues[-1]]
    return [
        *(intensities._AROUND + 32 * np.arange(2 * MARGIN) + tokens[bond : bond + 2 * MARGIN]),
        *(intensities._BEFORE + residues[:bond]),
        *(intensities._AFTER + residues[bond:]),
        intensities._SIZES + min(bond, 32) - 1,
        intensities._SIZES + 32 + min(size - bond, 32) - 1,
        intensities._PROTONS + protons,
        intensities._MOBILITY + mobility,
        intensities._LENGTH + min(size, 32) - 1,
        *(intensities._ENDS + 32 * np.arange(4) + ends),
    ]


@pytest.mark.parametrize("charge", [2, 3, 4])
def test_the_compiled_intensities_are_those_of_plain_matrix_products(charge):
    rng = np.random.default_rng(charge)
    peptides = [
        "".join(rng.choice(list(STANDARD_RESIDUES), length)) for length in (2, 7, 12, 33, 60, 255)
    ]
    for peptide, fold, found in zip(
        peptides, folds_of(peptides), heights_of(peptides, charge), strict=True
    ):
        traits = (plain_bond_traits(peptide, bond, charge) for bond in range(1, len(peptide)))
        plain = np.array([plain_forward("intensities", fold, of_bond)[:4] for of_bond in traits])
        assert found == pytest.approx(np.exp(plain - plain.max()), abs=2e-3)


def test_the_compiled_hydrophobicity_is_that_of_plain_matrix_products():
    peptides = PEPTIDES[:40]
    traits = np.zeros(retention.TRAIT_ROOM, np.int64)
    folds = folds_of(peptides)
    for peptide, fold, found in zip(
        peptides, folds, hydrophobicity_of(peptides, folds), strict=True
    ):
        tokens = libraries.tokens_of(f"@{peptide}").astype(int)
        count = retention.list_traits.py_func(tokens, len(peptide), traits)
        assert found == pytest.approx(plain_forward("retention", fold, traits[:count])[0], abs=1e-4)


def test_known_chemistry_is_predicted():
    (heights,) = heights_of(["AGLEVPSDTLK"])
    assert np.unravel_index(heights[2:].argmax(), heights[2:].shape) == (2, 0)  # y6, before proline
    polar, greasy = hydrophobicity_of(["SGDSEGSK", "LFWLVIFK"], np.zeros(2, np.int64))
    assert polar < -1
    assert greasy > 1


def test_a_peptide_gets_the_one_network_that_was_not_trained_on_it(real_data):
    """The two networks that saw it fit it better, so an advantage would be noticed."""
    times = libraries.retention_times()["deeplc_dia"]
    peptides = [peptide[1:] for peptide in times if peptide[0] == "@" and peptide[1:].isalpha()]
    seconds = np.array([times[f"@{peptide}"] for peptide in peptides])
    folds = folds_of(peptides)
    for fold in range(FOLDS):
        predicted = hydrophobicity_of(peptides, np.full(len(peptides), fold))
        errors = np.abs(np.polyval(np.polyfit(predicted, seconds, 5), predicted) - seconds)
        by_fold = [errors[folds == other].mean() for other in range(FOLDS)]
        assert by_fold.pop(fold) > 1.02 * max(by_fold)


def test_library_peptides_get_their_worst_fitting_intensity_network(real_data, monkeypatch):
    spectra = [
        spectrum
        for spectrum in libraries.library_spectra()
        if spectrum.charge == 2 and spectrum.peptide[0] == "@" and spectrum.peptide[1:].isalpha()
    ]
    shipped = load_network("intensities")
    fits = []
    for turn in range(FOLDS):
        turned = shipped._make(np.roll(layer, turn, axis=0) for layer in shipped)
        monkeypatch.setattr(intensities, "load_network", lambda _, turned=turned: turned)
        pairs = zip(
            heights_of([spectrum.peptide[1:] for spectrum in spectra]), spectra, strict=True
        )
        correlations = [
            np.corrcoef(predicted.ravel(), spectrum.heights[:, :4].ravel())[0, 1]
            for predicted, spectrum in pairs
        ]
        fits.append(np.mean(correlations))
    assert fits[0] < min(fits[1:])


def test_the_networks_stay_under_two_megabytes():
    assert sum(path_of_network(name).stat().st_size for name in ("intensities", "retention")) < 2e6
