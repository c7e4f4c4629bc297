"""A simulated label-free experiment of three species, in which every protein's ratio is known.

No two of its spectra are alike. Its chemistry is far simpler than a real run's, so it serves for
truth and for time, and nothing may be fitted to it.
"""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyopenms

from benchmarks.data import cached, targets_of, with_decoys, write_fasta
from simtandem_adapter.peptides.chemistry.masses import (
    FIRST_ISOTOPE_PER_DA,
    ISOTOPE_STEP,
    PROTON,
    RESIDUE_MASSES,
    STANDARD_RESIDUES,
    WATER,
)
from simtandem_adapter.runtime.arrays import Floats, Ints

# A database, its share of the sample's proteins, and their amount in B over that in A.
_PARTS = (("human", 0.6, 1.0), ("yeast", 0.2, 2.0), ("erwinia", 0.1, 0.25), ("erwinia", 0.1, 0.0))
_MASSES = RESIDUE_MASSES | {"C": RESIDUE_MASSES["C"] + 57.021464}
_RETENTION = dict(zip("KHRNGSQDETCPAYVMILFW", np.linspace(-1.2, 3.2, 20) ** 2, strict=True))
_CYCLE = 1.5
_TOP = 15
_EXCLUSION = 20.0
_HALF_WINDOW = 0.8
_SIGMA = 4.0
_DRIFT = 30.0
_PPM = 2.0
_LIMIT = 1e4


class Eluting(NamedTuple):
    """By ion. Two in five are of no protein in the database."""

    peptide: list[str]
    charge: Ints
    isotopes: Floats
    pattern: Floats
    apex: Floats
    sigma: Floats
    heights: Floats
    """In A and in B."""


@dataclass(frozen=True)
class Mixture:
    runs: int = 6
    minutes: int = 30
    proteins: int = 3000

    @property
    def samples(self) -> list[str]:
        return [f"{condition}{n + 1}" for condition in "AB" for n in range(self.runs // 2)]

    def folder(self) -> Path:
        """Holds runs/, proteins.fasta with decoys, and truth.json with each ratio of B to A."""
        home = cached(f"mixture_{self.runs}_{self.minutes}_{self.proteins}")
        if not (home / "truth.json").exists():
            (home / "runs").mkdir(parents=True, exist_ok=True)
            everything = [e for name in ("human", "yeast", "erwinia") for e in targets_of(name)]
            write_fasta(with_decoys(everything), home / "proteins.fasta")
            chance = np.random.default_rng(1)
            ratios, amounts = self._digest(chance)
            ions = self._eluting(amounts, chance)
            for name in self.samples:
                scans = self._acquire(ions, "AB".index(name[0]), chance)
                _store(scans, home / "runs" / f"{name}.mzML")
            peptides = {p.replace("I", "L"): b / a for p, (a, b) in amounts.items()}
            (home / "truth.json").write_text(json.dumps({"proteins": ratios, "peptides": peptides}))
        return home

    def _digest(self, chance: np.random.Generator) -> tuple[dict[str, float], dict[str, Floats]]:
        ratios = dict[str, float]()
        amounts = Counter[str]()
        for database, share, ratio in _PARTS:
            left = [(a, s) for a, s in targets_of(database) if a not in ratios and len(s) < 1500]
            if database == "yeast":  # Its file holds human contaminants too.
                left = [entry for entry in left if entry[0].startswith("Y")]
            for n in chance.choice(len(left), int(share * self.proteins), replace=False):
                ratios[left[n][0]] = ratio
                amount = 10 ** chance.normal(0, 0.8)
                cut = re.split("(?<=[KR])(?!P)", left[n][1])
                missed = ["".join(cut[at : at + 2]) for at in range(len(cut) - 1)]
                for peptide in cut + [each for each in missed if chance.random() < 0.12]:
                    if re.fullmatch(f"[{STANDARD_RESIDUES}]{{7,28}}", peptide):
                        amounts[peptide] += amount * np.array([1, ratio])
        return ratios, dict(amounts)

    def _eluting(self, amounts: dict[str, Floats], chance: np.random.Generator) -> Eluting:
        heights = list(amounts.values())
        peptides = list(amounts)
        for n in chance.choice(len(peptides), 2 * len(peptides) // 3):
            peptides.append(
                "".join(chance.choice([*STANDARD_RESIDUES], len(peptides[n]) - 1)) + "R"
            )
            heights.append(heights[n][[0, 0]])
        mass, grip = (_summed(peptides, by) for by in (_MASSES, _RETENTION))
        rank = (grip + chance.normal(0, 2.5, len(grip))).argsort().argsort() / len(grip)
        response = 2 * _LIMIT * 10 ** chance.normal(0, 0.6, len(mass))
        # Peptides of middle mass have both charges.
        triple = 1 / (1 + np.exp((1900 - mass + chance.normal(0, 250, len(mass))) / 100))
        shares = np.column_stack([1 - triple, triple])
        of, column = np.nonzero(shares > 0.15)
        charge = column + 2
        steps = np.arange(4)
        pattern = (FIRST_ISOTOPE_PER_DA * mass[of, None]) ** steps / (1, 1, 2, 6)
        return Eluting(
            [peptides[n] for n in of],
            charge,
            (mass[of, None] + WATER + ISOTOPE_STEP * steps) / charge[:, None] + PROTON,
            pattern / pattern.sum(axis=1, keepdims=True),
            (0.04 + 0.92 * rank[of]) * self.minutes * 60,
            _SIGMA * chance.lognormal(0, 0.2, len(mass))[of],
            np.array(heights)[of] * (response[of] * shares[of, column])[:, None],
        )

    def _acquire(
        self, ions: Eluting, condition: int, chance: np.random.Generator
    ) -> Iterator[pyopenms.MSSpectrum]:
        """With the run's own loading, and its drifts of time and mass."""
        end = self.minutes * 60
        count = len(ions.charge)
        knots = np.linspace(0, end, 6)
        late, bias = chance.uniform(-1, 1, (2, 6)) * [[_DRIFT * self.minutes / 30], [2 * _PPM]]
        _, peptide = np.unique(ions.apex, return_inverse=True)
        apex = ions.apex + np.interp(ions.apex, knots, late) + chance.normal(0, 1.2, count)[peptide]
        height = ions.heights[:, condition] * chance.uniform(0.7, 1.4)
        height *= chance.lognormal(0, 0.1, count)
        free_from = np.zeros(count)
        for now in np.arange(0, end, _CYCLE):
            error = np.interp(now, knots, bias)
            since = (now - apex) / ions.sigma
            live = np.flatnonzero((since > -4) & (since < 6))
            shape = np.exp(-0.5 * np.minimum(since[live], since[live] / 1.5) ** 2)
            mz = ions.isotopes[live]
            signal = (height[live] * shape)[:, None] * ions.pattern[live]
            yield _scan(now, _detected(mz.ravel(), signal.ravel(), _LIMIT, 300, error, chance))
            appeal = signal[:, 0] * chance.lognormal(0, 0.3, len(live)) * (free_from[live] < now)
            for turn, pick in enumerate(np.argsort(-appeal)[: min(_TOP, np.sum(appeal > _LIMIT))]):
                free_from[live[pick]] = now + _EXCLUSION
                isolated = (signal * (np.abs(mz - mz[pick, 0]) < _HALF_WINDOW)).sum(axis=1)
                peaks = np.hstack(
                    [
                        _fragments(ions.peptide[live[n]]) * [[1], [isolated[n]]]
                        for n in np.flatnonzero(isolated > _LIMIT / 4)
                    ]
                )
                named = mz[pick, int(chance.random() < 0.06)]
                yield _scan(
                    now + _CYCLE * (turn + 1) / (_TOP + 1),
                    _detected(*peaks, _LIMIT / 8, 70, error, chance),
                    named * (1 + 1e-6 * chance.normal(error, _PPM)),
                    int(ions.charge[live[pick]]),
                )


def _summed(peptides: list[str], by_residue: dict[str, float]) -> Floats:
    return np.array([sum(map(by_residue.__getitem__, each)) for each in peptides])


@cache
def _fragments(peptide: str) -> Floats:
    """The m/z of b and y ions and their first isotopes, and shares that all runs agree on."""
    chance = np.random.default_rng(list(peptide.encode()))
    ladder = np.cumsum([_MASSES[letter] for letter in peptide])
    mz = np.append(ladder[1:-1], ladder[-1] - ladder[:-1] + WATER) + PROTON
    bond = chance.lognormal(0, 0.7, len(peptide) - 1) * [1 + 3 * (r == "P") for r in peptide[1:]]
    share = np.append((bond * 0.8 ** np.arange(len(bond)))[1:], bond)
    share *= chance.lognormal(0, 0.5, len(mz)) / share.sum()
    return np.hstack([[mz, share], [mz + ISOTOPE_STEP, share * mz / 3000]])


def _detected(
    mz: Floats, signal: Floats, limit: float, noise: int, ppm: float, chance: np.random.Generator
) -> Floats:
    """With noise peaks, errors that grow toward the detection limit, and close peaks merged."""
    mz = np.append(mz, chance.uniform(150 if limit < _LIMIT else 350, 1500, noise))
    signal = np.append(signal, limit * chance.lognormal(0.3, 0.4, noise))
    signal = signal * chance.lognormal(0, 0.05, len(mz)) + chance.normal(0, limit / 5, len(mz))
    mz = mz[signal > limit]
    signal = signal[signal > limit]
    mz = mz * (1 + 1e-6 * chance.normal(ppm, _PPM * (0.5 + np.sqrt(limit / signal))))
    mz, signal = np.sort(mz), signal[mz.argsort()]
    peak = np.cumsum(np.diff(mz, prepend=mz[0]) > 12e-6 * mz)
    return np.array([np.bincount(peak, mz * signal) / (total := np.bincount(peak, signal)), total])


def _scan(seconds: float, peaks: Floats, mz: float = 0, charge: int = 0) -> pyopenms.MSSpectrum:
    scan = pyopenms.MSSpectrum()
    scan.setMSLevel(2 if mz else 1)
    scan.setType(pyopenms.SpectrumSettings.SpectrumType.CENTROID)
    scan.setRT(float(seconds))
    scan.set_peaks((peaks[0], peaks[1].astype("f4")))
    if mz:
        precursor = pyopenms.Precursor()
        precursor.setMZ(float(mz))
        precursor.setCharge(charge)
        precursor.setIsolationWindowLowerOffset(_HALF_WINDOW)
        precursor.setIsolationWindowUpperOffset(_HALF_WINDOW)
        precursor.setActivationMethods({pyopenms.Precursor.ActivationMethod.HCD})
        scan.setPrecursors([precursor])
    return scan


def _store(scans: Iterator[pyopenms.MSSpectrum], path: Path) -> None:
    run = pyopenms.MSExperiment()
    file = pyopenms.MzMLFile()
    for number, scan in enumerate(scans, 1):
        scan.setNativeID(f"scan={number}")
        run.addSpectrum(scan)
    options = file.getOptions()
    options.setCompression(True)
    file.setOptions(options)
    file.store(str(path), run)
