"""Ions, the things that are quantified."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import PROTON
from simtandem_adapter.peptides.chemistry.notation import residue_masses
from simtandem_adapter.runtime.arrays import Floats, Ints, Records


class Ions(NamedTuple):
    """Each is a peptidoform in one channel, at one charge and FAIMS voltage."""

    peptidoform: Ints
    """Its charges and channels elute together."""
    mz: Floats
    charge: Ints
    voltage: Floats
    """0 without FAIMS."""


@dataclass(frozen=True)
class IonTable:
    """The ions of an experiment's accepted PSMs."""

    unlabelled: Ions
    """Here an ion stands for all channels of an isotope label."""
    channel_masses: Floats
    """By peptidoform and channel."""
    isomer_set: Ints
    """By peptidoform: the first one that differs from it only in its modifications' sites."""

    @property
    def peptidoforms(self) -> int:
        return len(self.channel_masses)

    @property
    def channels(self) -> int:
        return self.channel_masses.shape[1]

    @cached_property
    def in_channels(self) -> Ions:
        """Each unlabelled ion, followed by the same in the other channels."""
        ions = Ions._make(np.repeat(column, self.channels) for column in self.unlabelled)
        masses = self.channel_masses[self.unlabelled.peptidoform].ravel()
        return ions._replace(mz=masses / ions.charge + PROTON)


def distinct_ions(
    peptidoform: Ints, charge: Ints, voltage: Floats, masses: Floats
) -> tuple[Ions, Ints]:
    """The ions of some PSMs, and each PSM's ion. `masses` are by peptidoform."""
    voltages, voltage_number = np.unique(np.nan_to_num(voltage), return_inverse=True)
    keys = (peptidoform.astype(np.int64) << 8 | charge) * len(voltages) + voltage_number
    _, first_psm, ion_of_psm = np.unique(keys, return_index=True, return_inverse=True)
    ions = Ions(
        peptidoform=peptidoform[first_psm],
        mz=masses[peptidoform[first_psm]] / charge[first_psm] + PROTON,
        charge=charge[first_psm],
        voltage=voltages[voltage_number[first_psm]],
    )
    return ions, ion_of_psm


def channel_masses(peptidoforms: Records, channels: int) -> Floats:
    """By peptidoform and channel, without any mass shift. `peptidoforms` are their best PSMs."""
    unshifted = peptidoforms["mass"] - peptidoforms["mass_shift"]
    masses = np.tile(unshifted[:, None], channels)
    if channels == 1:
        return masses
    spellings = peptidoforms[["peptide", "in_channels"]].tolist()
    for row, (as_identified, in_channels) in enumerate(spellings):
        labelled = np.array([residue_masses(peptide).sum() for peptide in in_channels])
        masses[row] += labelled - residue_masses(as_identified).sum()
    return masses


def isomer_sets(sequences: Records, masses: Floats) -> Ints:
    """For each peptidoform, the first one with its sequence and its mass."""
    first: dict[tuple[str, float], int] = {}
    keys = zip(sequences.tolist(), masses.round(3).tolist(), strict=True)
    return np.array([first.setdefault(key, row) for row, key in enumerate(keys)], np.int64)
