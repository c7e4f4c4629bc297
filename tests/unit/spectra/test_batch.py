import numpy as np

from simtandem_adapter.spectra.batch import Batch, in_batches, one_by_one
from simtandem_adapter.spectra.spectrum import Spectrum


def test_small_batches_and_single_spectra_are_joined_in_their_order():
    rng = np.random.default_rng(0)
    spectra = []
    for number in range(300):
        mz = rng.random(rng.integers(2000)).astype(rng.choice(["f4", "f8"]))
        spectra.append(Spectrum(f"scan={number}", mz, mz * 2, 500.0 + number))
    items = []
    for first in range(0, len(spectra), 5):
        items += [spectra[first], Batch.of(spectra[first + 1 : first + 4]), spectra[first + 4]]

    batches = list(in_batches(items))

    assert 1 < len(batches) < 5
    for joined, spectrum in zip(one_by_one(batches), spectra, strict=True):
        assert (joined.native_id, joined.precursor_mz) == (
            spectrum.native_id,
            spectrum.precursor_mz,
        )
        assert np.array_equal(joined.mz, spectrum.mz)
        assert np.array_equal(joined.intensity, spectrum.intensity)
