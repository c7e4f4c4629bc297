"""Spectra of known peptides, in the ion scenarios of Akhtar (2012)."""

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
    chance = np.random.default_rng(options.seed)
    modifications = Modifications.named(options.fixed_modifications, options.variable_modifications)
    stretches = list(_digest(proteome, options).items())
    if not stretches:
        raise IncompatibleInput(
            f"No peptide has {options.min_peptide_length} to {options.max_peptide_length} "
            "residues. Widen that range, or choose another -enzyme."
        )
    if options.enzyme == "no cleavage" and len(stretches) < len(proteome):
        observer.note(
            f"{len(proteome) - len(stretches)} entries are left out: decoys, repeats, and those "
            f"outside {options.min_peptide_length} to {options.max_peptide_length} residues."
        )
    if 0 < options.max_peptides < len(stretches):
        observer.note(f"{options.max_peptides} of {len(stretches)} peptides are drawn.")
        drawn = np.sort(chance.choice(len(stretches), options.max_peptides, replace=False))
        stretches = [stretches[index] for index in drawn]
    peptides = [_modified(*each, modifications, options, chance) for each in stretches]
    groups = list(_groups(peptides, options.chimeric))
    if not groups:
        raise IncompatibleInput(
            f"No {options.chimeric} peptides lie within {CHIMERA_WINDOW} Da of each other. "
            "Give more proteins, or lower -chimeric."
        )
    pairs = [(group, charge) for group in groups for charge in options.charge_states]
    return [
        Simulated(_spectrum(scan, group, charge, options, chance), group)
        for scan, (group, charge) in enumerate(pairs, 1)
    ]


def _digest(proteome: Proteome, options: Simulation) -> dict[str, tuple[bool, bool]]:
    """The targets' distinct peptides, and whether each starts and ends its protein."""
    cuts = find_enzyme(options.enzyme).cuts
    residues = proteome.residues
    letters = decode(residues)
    is_decoy = with_marked_decoys("", proteome, None, Observer()).is_decoy
    found: dict[str, tuple[bool, bool]] = {}
    for protein in np.flatnonzero(~is_decoy):
        bonds = np.arange(proteome.starts[protein], proteome.starts[protein + 1])
        sites = bonds[cuts[residues[bonds - 2], residues[bonds - 1], residues[bonds]]].tolist()
        for index, start in enumerate(sites, 1):
            for stop in sites[index : index + 1 + options.missed_cleavages]:
                peptide = letters[start:stop]
                fits = options.min_peptide_length <= len(peptide) <= options.max_peptide_length
                if fits and RESIDUE_MASSES.keys() >= set(peptide):
                    found.setdefault(peptide, (residues[start - 1] == END, residues[stop] == END))
    return found


def _modified(
    bare: str,
    ends: tuple[bool, bool],
    modifications: Modifications,
    options: Simulation,
    chance: np.random.Generator,
) -> str:
    sites = [
        (PROTEIN_N_TERM if ends[0] else N_TERM, bare[0]),
        *((ANYWHERE, letter) for letter in bare),
        (PROTEIN_C_TERM if ends[1] else C_TERM, bare[-1]),
    ]
    labels = [""] * len(sites)
    room = options.max_variable_mods_in_peptide
    chosen = {}
    for slot in chance.permutation(len(sites)):
        place = sites[slot][0]
        code = code_of(sites[slot][1])
        possible = np.flatnonzero(modifications.chemistry.variable_sites[:, place, code])
        labels[slot] = modifications.written(0, place, code)
        if len(possible) and room and chance.random() < options.modified_share:
            chosen[slot] = modifications.variants[chance.choice(possible)].modification
            labels[slot] = modifications.written(0, place, code, chosen[slot])
            room -= 1
    if 0 in chosen and 1 not in chosen:
        rest = modifications.without_side_chain(chosen[0])
        labels[1] = rest.written(0, ANYWHERE, code_of(bare[0]))
    body = "".join(letter + label for letter, label in zip(bare, labels[1:], strict=False))
    n_term, c_term = (f".{label}" if label else "" for label in (labels[0], labels[-1]))
    return n_term + body + c_term


def _groups(peptides: list[str], size: int) -> Iterator[list[str]]:
    """Each peptide alone, or runs of `size` peptides of nearly one mass."""
    if size == 1:
        yield from ([peptide] for peptide in peptides)
        return
    distinct = {plain_sequence(peptide): peptide for peptide in peptides}.values()
    group: list[tuple[float, str]] = []
    for mass, peptide in sorted((float(residue_masses(each).sum()), each) for each in distinct):
        group = [*(each for each in group if mass - each[0] <= CHIMERA_WINDOW), (mass, peptide)]
        if len(group) == size:
            yield [member for _, member in group]
            group = []


def fragments(peptide: str, scenario: str) -> Floats:
    """The singly charged ions that a scenario starts from."""
    masses = residue_masses(peptide)
    letters = np.array(list(plain_sequence(peptide)))
    ions = []
    for step, offset, left_out_by in ((1, 0.0, "y_only"), (-1, WATER, "b_only")):
        if scenario != left_out_by:
            series = np.cumsum(masses[::step])[:-1] + offset + PROTON
            ions.append(series)
            for loss, losers in _LOSSES * (scenario != "no_losses"):
                can_lose = np.cumsum(np.isin(letters[::step], list(losers)))[:-1] > 0
                ions.append(series[can_lose] - loss)
    return np.concatenate(ions)


def _predicted(peptide: str, charge: int, scenario: str) -> tuple[Floats, Floats]:
    """The ions and their intensities, which are those of the peptide without modifications."""
    bare = encode(plain_sequence(peptide))
    peptidoform = np.zeros(1, PEPTIDOFORM)
    peptidoform["length"] = len(bare)
    masses = residue_masses(peptide)
    (heights,) = predicted_heights(peptidoform, np.array([charge]), bare, _plain_chemistry())
    prefixes = np.cumsum(masses)[:-1]
    pieces = np.column_stack([masses.sum() + WATER - prefixes, prefixes])
    heights *= np.tile([scenario != "b_only", scenario != "y_only"], 2)
    is_seen = heights >= _WEAKEST_HEIGHT * heights.max()
    return np.hstack([pieces, pieces / 2])[is_seen] + PROTON, heights[is_seen] ** 2


@cache
def _plain_chemistry() -> Chemistry:
    return Modifications.named((), ()).chemistry


def _spectrum(
    scan: int, peptides: list[str], charge: int, options: Simulation, chance: np.random.Generator
) -> Spectrum:
    def measured(mz: Floats, ppm: float) -> Floats:
        return mz * (1 + chance.normal(0, ppm * 1e-6, len(mz)))

    share = _KEPT_SHARES.get(options.scenario, 1.0)
    ions = []
    heights = []
    for peptide in peptides:
        own, height = (
            _predicted(peptide, charge, options.scenario)
            if options.intensities == "predicted"
            else (fragments(peptide, options.scenario), None)
        )
        kept = chance.choice(len(own), max(round(share * len(own)), 1), replace=False)
        ions.append(own[kept])
        heights.append(np.ones(len(kept)) if height is None else height[kept])
    mz, rows = np.unique(np.concatenate(ions).round(6), return_index=True)
    mz = measured(mz, options.fragment_error)
    intensity = _INTENSITY * chance.lognormal(0, options.intensity_spread, len(mz))
    intensity *= np.concatenate(heights)[rows]
    masses = np.array([residue_masses(peptide).sum() + WATER for peptide in peptides])
    mz = np.append(mz, chance.uniform(masses.max() / 20, masses.max(), options.noise_peaks))
    intensity = np.append(intensity, chance.exponential(_INTENSITY / 4, options.noise_peaks))
    precursor = float(measured(masses / charge + PROTON, options.precursor_error).mean())
    order = np.argsort(mz)
    return Spectrum(
        f"scan={scan}", mz[order], intensity[order], precursor, (charge,), scan * _SECONDS_APART
    )
