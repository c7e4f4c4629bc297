"""An annotated spectrum, as a figure for a paper."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from simtandem_adapter.peptides.chemistry.masses import PROTON, Tolerance
from simtandem_adapter.peptides.chemistry.notation import residue_masses
from simtandem_adapter.report.figures import colour
from simtandem_adapter.report.psm_data import SERIES, SERIES_BY_FRAGMENTATION
from simtandem_adapter.runtime.arrays import Floats


def spectrum_figure(
    psm: Any, mz: Floats, intensity: Floats, fragmentation: int, tolerance: Tolerance
) -> Figure:
    """Each ion takes the most intense free peak within the tolerance."""
    masses, heights = residue_masses(psm.peptide), 100 * intensity / intensity.max()
    if psm.shift_site[1:].isdecimal():
        masses[int(psm.shift_site[1:]) - 1] += psm.mass_shift
    figure = Figure((9, 4), layout="constrained")
    axes, is_free = figure.add_subplot(), np.ones(len(mz), np.bool_)
    axes.vlines(mz, 0, heights, color="#aaaaaa", linewidth=0.8)
    for charge in range(1, min(psm.charge, 2) + 1):
        for name in SERIES_BY_FRAGMENTATION[fragmentation]:
            pieces = np.cumsum(masses[::-1] if name in "yz" else masses)[:-1]
            for size, ion in enumerate((pieces + SERIES[name]) / charge + PROTON, 1):
                if (near := is_free & (np.abs(mz - ion) <= tolerance.at(ion))).any():
                    peak, shade = int(np.argmax(heights * near)), colour("bycz".index(name))
                    is_free[peak] = False
                    axes.vlines(mz[peak], 0, heights[peak], color=shade, linewidth=1.4)
                    label = f"{name}{size}{'²⁺' * (charge > 1)}"
                    axes.text(
                        mz[peak],
                        heights[peak] + 1,
                        label,
                        color=shade,
                        ha="center",
                        va="bottom",
                        size=8,
                    )
    axes.set_title(f"{psm.peptide}, {psm.charge}+", parse_math=False)
    axes.set(xlabel="m/z", ylabel="relative intensity (%)", ylim=(0, 110))
    axes.spines[["top", "right"]].set_visible(False)
    return figure
