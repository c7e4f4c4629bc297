"""Spectra of known peptides, in the ion scenarios of Akhtar (2012)."""

import itertools
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.prediction.intensities import predicted_heights
from simtandem_adapter.errors import IncompatibleInput
from simtandem_adapter.evaluation.options import Simulation
from simtandem_adapter.peptides.chemistry.enzymes import find_enzyme
from simtandem_adapter.peptides.chemistry.masses import (
    AMMONIA,
    END,
    PROTON,
    RESIDUE_MASSES,
    WATER,
    code_of,
    decode,
    encode,
)
from simtandem_adapter.peptides.chemistry.modifications import Chemistry, Modifications
from simtandem_adapter.peptides.chemistry.notation import plain_sequence, residue_masses
from simtandem_adapter.peptides.chemistry.sites import (
    ANYWHERE,
    C_TERM,
    N_TERM,
    PROTEIN_C_TERM,
    PROTEIN_N_TERM,
)
from simtandem_adapter.peptides.database import with_marked_decoys
from simtandem_adapter.peptides.peptidoforms import PEPTIDOFORM
from simtandem_adapter.peptides.proteome import Proteome
from simtandem_adapter.runtime.arrays import Floats
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.spectra.spectrum import Spectrum

CHIMERA_WINDOW = 0.4
_LOSSES = ((WATER, "STED"), (AMMONIA, "RKQN"))
_KEPT_SHARES = {"half": 0.5, "quarter": 0.25}
_INTENSITY = 1000.0
_WEAKEST_HEIGHT = 0.07
_SECONDS_APART = 2.0


class Simulated(NamedTuple):
    spectrum: Spectrum
    peptides: list[str]


def simulate(proteome: Proteome, options: Simulation, observer: Observer) -> list[Simulated]:
    rng = np.random.default_rng(options.seed)
    modifications = Modifications.named(options.fixed_modifications, options.variable_modifications)
    peptides = [
        _modified(sequence, ends, modifications, options, rng)
        for sequence, ends in _drawn_peptides(proteome, options, rng, observer)
    ]
    groups = list(_groups(peptides, options.chimeric))
    if not groups:
        raise IncompatibleInput(
            f"No {options.chimeric} peptides lie within {CHIMERA_WINDOW} Da of each other. "
            "Give more proteins, or lower -chimeric."
        )
    precursors = itertools.product(groups, options.charge_states)
    return [
        Simulated(_spectrum(scan, group, charge, options, rng), group)
        for scan, (group, charge) in enumerate(precursors, 1)
    ]


class _Ends(NamedTuple):
    starts_protein: bool
    ends_protein: bool


def _drawn_peptides(
    proteome: Proteome, options: Simulation, rng: np.random.Generator, observer: Observer
) -> list[tuple[str, _Ends]]:
    peptides = list(_digest(proteome, options).items())
    lengths = f"{options.min_peptide_length} to {options.max_peptide_length} residues"
    if not peptides:
        raise IncompatibleInput(
            f"No peptide has {lengths}. Widen that range, or choose another -enzyme."
        )
    if options.enzyme == "no cleavage" and len(peptides) < len(proteome):
        observer.note(
            f"{len(proteome) - len(peptides)} entries are left out: decoys, repeats, and those "
            f"outside {lengths}."
        )
    if 0 < options.max_peptides < len(peptides):
        observer.note(f"{options.max_peptides} of {len(peptides)} peptides are drawn.")
        drawn = np.sort(rng.choice(len(peptides), options.max_peptides, replace=False))
        return [peptides[index] for index in drawn]
    return peptides


def _digest(proteome: Proteome, options: Simulation) -> dict[str, _Ends]:
    """The targets' distinct peptides, and whether each starts and ends its protein."""
    cuts = find_enzyme(options.enzyme).cuts
    residues = proteome.residues
    letters = decode(residues)
    is_decoy = with_marked_decoys("", proteome, None, Observer()).is_decoy
    peptides: dict[str, _Ends] = {}
    for protein in np.flatnonzero(~is_decoy):
        bonds = np.arange(proteome.starts[protein], proteome.starts[protein + 1])
        sites = bonds[cuts[residues[bonds - 2], residues[bonds - 1], residues[bonds]]].tolist()
        for index, start in enumerate(sites, 1):
            for stop in sites[index : index + 1 + options.missed_cleavages]:
                peptide = letters[start:stop]
                fits = options.min_peptide_length <= len(peptide) <= options.max_peptide_length
                if fits and RESIDUE_MASSES.keys() >= set(peptide):
                    ends = _Ends(residues[start - 1] == END, residues[stop] == END)
                    peptides.setdefault(peptide, ends)
    return peptides


def _modified(
    sequence: str,
    ends: _Ends,
    modifications: Modifications,
    options: Simulation,
    rng: np.random.Generator,
) -> str:
    """The peptide in OpenMS's notation, with its fixed and some random variable modifications."""
    sites = [
        (PROTEIN_N_TERM if ends.starts_protein else N_TERM, sequence[0]),
        *((ANYWHERE, letter) for letter in sequence),
        (PROTEIN_C_TERM if ends.ends_protein else C_TERM, sequence[-1]),
    ]
    labels = [""] * len(sites)
    modifications_left = options.max_variable_mods_in_peptide
    chosen = {}
    for slot in rng.permutation(len(sites)):
        place, letter = sites[slot]
        code = code_of(letter)
        possible = np.flatnonzero(modifications.chemistry.variable_sites[:, place, code])
        labels[slot] = modifications.written(0, place, code)
        if len(possible) and modifications_left and rng.random() < options.modified_share:
            chosen[slot] = modifications.variants[rng.choice(possible)].modification
            labels[slot] = modifications.written(0, place, code, chosen[slot])
            modifications_left -= 1
    if 0 in chosen and 1 not in chosen:
        rest = modifications.without_side_chain(chosen[0])
        labels[1] = rest.written(0, ANYWHERE, code_of(sequence[0]))
    body = "".join(letter + label for letter, label in zip(sequence, labels[1:], strict=False))
    n_term = f".{labels[0]}" if labels[0] else ""
    c_term = f".{labels[-1]}" if labels[-1] else ""
    return n_term + body + c_term


def _groups(peptides: list[str], size: int) -> Iterator[list[str]]:
    """Each peptide alone, or groups of `size` peptides of nearly one mass."""
    if size == 1:
        yield from ([peptide] for peptide in peptides)
        return
    distinct = {plain_sequence(peptide): peptide for peptide in peptides}.values()
    masses = {peptide: float(residue_masses(peptide).sum()) for peptide in distinct}
    group: list[str] = []
    for peptide in sorted(distinct, key=lambda peptide: (masses[peptide], peptide)):
        group = [
            lighter for lighter in group if masses[peptide] - masses[lighter] <= CHIMERA_WINDOW
        ]
        group.append(peptide)
        if len(group) == size:
            yield group
            group = []


def fragments(peptide: str, scenario: str) -> Floats:
    """The singly charged ions that a scenario starts from."""
    masses = residue_masses(peptide)
    sequence = plain_sequence(peptide)
    with_losses = scenario != "no_losses"
    ions = []
    if scenario != "y_only":
        ions += _series(sequence, masses, 0.0, with_losses)
    if scenario != "b_only":
        ions += _series(sequence[::-1], masses[::-1], WATER, with_losses)
    return np.concatenate(ions)


def _series(sequence: str, masses: Floats, offset: float, with_losses: bool) -> list[Floats]:
    """The ions that start at the first residue, and those of them that can lose a molecule."""
    series = np.cumsum(masses)[:-1] + offset + PROTON
    ions = [series]
    if with_losses:
        for loss, losing_residues in _LOSSES:
            can_lose = np.logical_or.accumulate([letter in losing_residues for letter in sequence])
            ions.append(series[can_lose[:-1]] - loss)
    return ions


def _predicted(peptide: str, charge: int, scenario: str) -> tuple[Floats, Floats]:
    """The ions and their intensities, which are those of the peptide without modifications."""
    sequence = encode(plain_sequence(peptide))
    peptidoform = np.zeros(1, PEPTIDOFORM)
    peptidoform["length"] = len(sequence)
    masses = residue_masses(peptide)
    heights = predicted_heights(peptidoform, np.array([charge]), sequence, _plain_chemistry())[0]
    prefixes = np.cumsum(masses)[:-1]
    pieces = np.column_stack([masses.sum() + WATER - prefixes, prefixes])
    # The columns are y and b, with one charge and then with two.
    if scenario == "b_only":
        heights[:, 0::2] = 0
    if scenario == "y_only":
        heights[:, 1::2] = 0
    is_seen = heights >= _WEAKEST_HEIGHT * heights.max()
    return np.hstack([pieces, pieces / 2])[is_seen] + PROTON, heights[is_seen] ** 2


@cache
def _plain_chemistry() -> Chemistry:
    return Modifications.named((), ()).chemistry


def _spectrum(
    scan: int, peptides: list[str], charge: int, options: Simulation, rng: np.random.Generator
) -> Spectrum:
    mz, heights = _kept_ions(peptides, charge, options, rng)
    mz = _with_errors(mz, options.fragment_error, rng)
    intensity = _INTENSITY * rng.lognormal(0, options.intensity_spread, len(mz)) * heights
    masses = np.array([residue_masses(peptide).sum() + WATER for peptide in peptides])
    mz = np.append(mz, rng.uniform(masses.max() / 20, masses.max(), options.noise_peaks))
    intensity = np.append(intensity, rng.exponential(_INTENSITY / 4, options.noise_peaks))
    precursor = float(_with_errors(masses / charge + PROTON, options.precursor_error, rng).mean())
    order = np.argsort(mz)
    return Spectrum(
        f"scan={scan}", mz[order], intensity[order], precursor, (charge,), scan * _SECONDS_APART
    )


def _kept_ions(
    peptides: list[str], charge: int, options: Simulation, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The distinct m/z that the scenario keeps of these peptides' ions, and their heights."""
    share = _KEPT_SHARES.get(options.scenario, 1.0)
    kept_mz = []
    kept_heights = []
    for peptide in peptides:
        if options.intensities == "predicted":
            mz, heights = _predicted(peptide, charge, options.scenario)
        else:
            mz = fragments(peptide, options.scenario)
            heights = np.ones(len(mz))
        kept = rng.choice(len(mz), max(round(share * len(mz)), 1), replace=False)
        kept_mz.append(mz[kept])
        kept_heights.append(heights[kept])
    distinct_mz, rows = np.unique(np.concatenate(kept_mz).round(6), return_index=True)
    return distinct_mz, np.concatenate(kept_heights)[rows]


def _with_errors(mz: Floats, ppm: float, rng: np.random.Generator) -> Floats:
    return mz * (1 + rng.normal(0, ppm * 1e-6, len(mz)))
