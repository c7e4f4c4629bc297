"""The fragment ions of reported hits, for showing them in their spectra."""

import numpy as np

from simtandem_adapter.peptides.chemistry.fragments import ELECTRON, series_of
from simtandem_adapter.peptides.chemistry.masses import PROTON
from simtandem_adapter.peptides.chemistry.notation import residue_masses
from simtandem_adapter.results.search import Results
from simtandem_adapter.runtime.arrays import Floats, evenly_spaced
from simtandem_adapter.spectra.scan_types import ScanType

ION_OFFSETS = dict(zip("bycz", series_of(list("bycz"))["offset"].tolist(), strict=True))
"""By series: what an uncharged fragment weighs beyond its residues."""
SERIES_BY_FRAGMENTATION = ("by", "cz", "bycz")
_SAMPLED_PSMS = 1000


def fragment_mzs(masses: Floats, series: str, charge: int = 1) -> Floats:
    """Of one series, the shortest fragment first. `masses` are the peptide's residues'."""
    from_terminus = masses[::-1] if series in "yz" else masses
    return (np.cumsum(from_terminus)[:-1] + ION_OFFSETS[series]) / charge + PROTON


def residue_masses_of_hit(results: Results, hit: int) -> Floats:
    """With its modifications, and with a mass shift that has a site."""
    masses = residue_masses(results.peptides[hit].sequence)
    peptidoform = results.hits.peptidoforms[hit]
    if peptidoform["shifted_residue"] >= 0:
        masses[peptidoform["shifted_residue"]] += peptidoform["shift"]
    return masses


def fragment_errors(results: Results, scan_type: ScanType) -> Floats:
    """From each ion of some accepted PSMs to its nearest peak, in the tolerance's unit."""
    run = results.run
    is_of_type = np.isin(results.hits.spectrum, scan_type.spectra)
    accepted = np.flatnonzero(results.accepted() & is_of_type)
    errors = [np.zeros(0)]
    for hit in accepted[evenly_spaced(len(accepted), _SAMPLED_PSMS)]:
        spectrum = results.hits.spectrum[hit]
        masses = residue_masses_of_hit(results, hit)
        both_series = "cz" if run.fragmentation[spectrum] == ELECTRON else "by"
        ions = np.concatenate([fragment_mzs(masses, series) for series in both_series])
        peaks, _ = run.peaks.of(spectrum)
        gaps = peaks[np.abs(peaks - ions[:, None]).argmin(axis=1)] - ions
        errors.append(1e6 * gaps / ions if scan_type.fragment_tolerance.unit == "ppm" else gaps)
    return np.concatenate(errors)
