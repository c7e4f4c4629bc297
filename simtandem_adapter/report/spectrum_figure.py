"""An annotated spectrum as a Matplotlib figure, which a user can change for a paper."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.peptides.chemistry.notation import residue_masses
from simtandem_adapter.report.charts import BLUE, GREEN, ORANGE, PURPLE
from simtandem_adapter.results.fragment_ions import SERIES_BY_FRAGMENTATION, fragment_mzs
from simtandem_adapter.runtime.arrays import Floats

_COLOURS = {"b": BLUE, "y": ORANGE, "c": GREEN, "z": PURPLE}


def spectrum_figure(
    psm: Any, mz: Floats, intensity: Floats, fragmentation: int, tolerance: Tolerance
) -> Figure:
    heights = 100 * intensity / intensity.max()
    figure = Figure((9, 4), layout="constrained")
    axes = figure.add_subplot()
    axes.vlines(mz, 0, heights, color="#aaaaaa", linewidth=0.8)
    is_free = np.ones(len(mz), np.bool_)
    for label, ion_mz in _ions(psm, fragmentation):
        # Each ion takes the most intense free peak within the tolerance.
        is_near = is_free & (np.abs(mz - ion_mz) <= tolerance.at(ion_mz))
        if not is_near.any():
            continue
        peak = int(np.argmax(np.where(is_near, heights, -1)))
        is_free[peak] = False
        colour = _COLOURS[label[0]]
        axes.vlines(mz[peak], 0, heights[peak], color=colour, linewidth=1.4)
        axes.text(
            mz[peak], heights[peak] + 1, label, color=colour, ha="center", va="bottom", size=8
        )
    axes.set_title(f"{psm.peptide}, {psm.charge}+", parse_math=False)
    axes.set(xlabel="m/z", ylabel="relative intensity (%)", ylim=(0, 110))
    axes.spines[["top", "right"]].set_visible(False)
    return figure


def _ions(psm: Any, fragmentation: int) -> Iterator[tuple[str, float]]:
    """The label and the m/z of each, those with one charge first."""
    masses = residue_masses(psm.peptide)
    shifted_position = psm.shift_site[1:]  # As in 'S12'.
    if shifted_position.isdecimal():
        masses[int(shifted_position) - 1] += psm.mass_shift
    for charge in range(1, min(psm.charge, 2) + 1):
        charge_sign = "²⁺" if charge == 2 else ""
        for series in SERIES_BY_FRAGMENTATION[fragmentation]:
            for length, mz in enumerate(fragment_mzs(masses, series, charge).tolist(), 1):
                yield f"{series}{length}{charge_sign}", mz
