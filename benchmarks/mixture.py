"""A simulated label-free experiment of three species, in which every protein's ratio is known.

No two of its spectra are alike. Its chemistry is far simpler than a real run's, so it serves for
truth and for time, and nothing may be fitted to it.
"""

import itertools
import json
import re
import zlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyopenms

from benchmarks.acquisition import (
    DETECTION_LIMIT,
    MASS_ERROR_PPM,
    MASSES,
    ElutingIons,
    acquire,
    store,
)
from benchmarks.data import Proteins, cached, targets_of, with_decoys, write_fasta
from simtandem_adapter.peptides.chemistry.masses import (
    FIRST_ISOTOPE_PER_DA,
    ISOTOPE_STEP,
    PROTON,
    STANDARD_RESIDUES,
    WATER,
)
from simtandem_adapter.runtime.arrays import Floats

PROTEOMES = ("human", "yeast", "erwinia")
_RETENTION = dict(zip("KHRNGSQDETCPAYVMILFW", np.linspace(-1.2, 3.2, 20) ** 2, strict=True))
_PEAK_SIGMA_SECONDS = 4.0
_KNOTS = 6


class Part(NamedTuple):
    """Some proteins of the sample."""

    proteome: str
    share: float
    ratio: float
    """Their amount in B over that in A."""


_USUAL_PARTS = (
    Part("human", 0.6, 1.0),
    Part("yeast", 0.2, 2.0),
    Part("erwinia", 0.1, 0.25),
    Part("erwinia", 0.1, 0.0),
)


class Truth(NamedTuple):
    """The ratios of B to A. The peptides have L for I."""

    proteins: dict[str, float]
    peptides: dict[str, float]

    def ratio_of_group(self, accessions: str) -> float:
        """NaN for a group of which no protein is in the sample."""
        for accession in accessions.split(";"):
            if accession in self.proteins:
                return self.proteins[accession]
        return np.nan


@dataclass(frozen=True)
class Mixture:
    runs: int = 6
    minutes: int = 30
    proteins: int = 3000
    drift_per_minute: float = 1.0
    """How many seconds a run may be early or late, for each minute of the gradient."""
    jitter_seconds: float = 1.2
    """The standard deviation of a peptide's time around its run's drift."""
    parts: tuple[Part, ...] = _USUAL_PARTS
    biological_spread: float = 0.0
    """The usual standard deviation of a protein between samples, in log2. Proteins differ in it."""

    @property
    def samples(self) -> list[str]:
        numbers = range(1, self.runs // 2 + 1)
        return [f"{condition}{number}" for condition in "AB" for number in numbers]

    def folder(self) -> Path:
        """Holds runs/, proteins.fasta with decoys, and truth.json."""
        home = cached(f"mixture_{zlib.crc32(repr(self).encode()):x}")
        if not (home / "truth.json").exists():
            self._write(home)
        return home

    def truth(self) -> Truth:
        return Truth(**json.loads((self.folder() / "truth.json").read_text()))

    def _write(self, home: Path) -> None:
        (home / "runs").mkdir(parents=True, exist_ok=True)
        database = [entry for proteome in PROTEOMES for entry in targets_of(proteome)]
        write_fasta(with_decoys(database), home / "proteins.fasta")
        rng = np.random.default_rng(1)
        protein_ratios, amounts, protein_of_peptide = self._digest(rng)
        ions, heights = self._ions(amounts, rng)
        for sample in self.samples:
            of_condition = ions._replace(height=heights[:, "AB".index(sample[0])])
            if self.biological_spread:
                of_condition = self._varied(of_condition, protein_of_peptide, rng)
            store(self._run(of_condition, rng), home / "runs" / f"{sample}.mzML")
        peptide_ratios = {
            peptide.replace("I", "L"): in_b / in_a for peptide, (in_a, in_b) in amounts.items()
        }
        truth = Truth(protein_ratios, peptide_ratios)
        (home / "truth.json").write_text(json.dumps(truth._asdict()))

    def _digest(
        self, rng: np.random.Generator
    ) -> tuple[dict[str, float], dict[str, Floats], dict[str, int]]:
        """Each protein's ratio, and each peptide's amounts in A and in B, and its protein."""
        protein_of_peptide = {}
        ratios: dict[str, float] = {}
        amounts: dict[str, Floats] = defaultdict(lambda: np.zeros(2))
        for part in self.parts:
            unused = [entry for entry in _usable(part.proteome) if entry[0] not in ratios]
            for drawn in rng.choice(len(unused), int(part.share * self.proteins), replace=False):
                accession, sequence = unused[drawn]
                ratios[accession] = part.ratio
                amount = 10 ** rng.normal(0, 0.8)
                for peptide in _tryptic_peptides(sequence, rng):
                    amounts[peptide] += (amount, amount * part.ratio)
                    protein_of_peptide[peptide] = len(ratios)
        return ratios, amounts, protein_of_peptide

    def _varied(
        self, ions: ElutingIons, protein_of_peptide: dict[str, int], rng: np.random.Generator
    ) -> ElutingIons:
        """As one biological sample has them."""
        spreads = self.biological_spread * np.random.default_rng(2).lognormal(
            0, 0.4, self.proteins + 1
        )
        factors = np.exp2(rng.normal(0, spreads))
        protein = [protein_of_peptide.get(peptide, 0) for peptide in ions.peptide]
        return ions._replace(height=ions.height * factors[protein])

    def _ions(
        self, amounts: dict[str, Floats], rng: np.random.Generator
    ) -> tuple[ElutingIons, Floats]:
        """The ions, and their heights in A and in B. Two in five are of no known protein."""
        peptides = list(amounts)
        levels = list(amounts.values())
        for model in rng.choice(len(peptides), 2 * len(peptides) // 3):
            letters = rng.choice(list(STANDARD_RESIDUES), len(peptides[model]) - 1)
            peptides.append("".join(letters) + "R")
            levels.append(np.full(2, levels[model][0]))
        count = len(peptides)
        mass = _summed(peptides, MASSES)
        retention = _summed(peptides, _RETENTION) + rng.normal(0, 2.5, count)
        apex = (0.04 + 0.92 * retention.argsort().argsort() / count) * self.minutes * 60
        response = 2 * DETECTION_LIMIT * 10 ** rng.normal(0, 0.6, count)
        # Peptides of middle mass have both charges.
        triply_charged = 1 / (1 + np.exp((1900 - mass + rng.normal(0, 250, count)) / 100))
        charge_shares = np.column_stack([1 - triply_charged, triply_charged])
        peptide, column = np.nonzero(charge_shares > 0.15)
        charge = column + 2
        isotopes = np.arange(4)
        isotope_mass = mass[peptide, None] + WATER + ISOTOPE_STEP * isotopes
        pattern = (FIRST_ISOTOPE_PER_DA * mass[peptide, None]) ** isotopes / (1, 1, 2, 6)
        heights = np.array(levels)[peptide]
        heights *= (response[peptide] * charge_shares[peptide, column])[:, None]
        ions = ElutingIons(
            peptide=[peptides[number] for number in peptide],
            charge=charge,
            isotope_mz=isotope_mass / charge[:, None] + PROTON,
            pattern=pattern / pattern.sum(axis=1, keepdims=True),
            apex=apex[peptide],
            sigma=_PEAK_SIGMA_SECONDS * rng.lognormal(0, 0.2, count)[peptide],
            height=heights[:, 0],
        )
        return ions, heights

    def _run(self, ions: ElutingIons, rng: np.random.Generator) -> Iterator[pyopenms.MSSpectrum]:
        """A run with a loading of its own, and its own drifts of time and mass."""
        count = len(ions.charge)
        knots = np.linspace(0, self.minutes * 60, _KNOTS)
        drift = rng.uniform(-1, 1, _KNOTS) * self.drift_per_minute * self.minutes
        bias_ppm = rng.uniform(-1, 1, _KNOTS) * 2 * MASS_ERROR_PPM
        _, peptide = np.unique(ions.apex, return_inverse=True)
        jitter = rng.normal(0, self.jitter_seconds, count)[peptide]
        apex = ions.apex + np.interp(ions.apex, knots, drift) + jitter
        height = ions.height * rng.uniform(0.7, 1.4) * rng.lognormal(0, 0.1, count)
        return acquire(ions._replace(apex=apex, height=height), knots, bias_ppm, rng)


def _usable(proteome: str) -> Proteins:
    proteins = [entry for entry in targets_of(proteome) if len(entry[1]) < 1500]
    if proteome == "yeast":  # Its file holds human contaminants too.
        return [entry for entry in proteins if entry[0].startswith("Y")]
    return proteins


def _tryptic_peptides(sequence: str, rng: np.random.Generator) -> list[str]:
    pieces = re.split("(?<=[KR])(?!P)", sequence)
    missed = [first + second for first, second in itertools.pairwise(pieces) if rng.random() < 0.12]
    usable = re.compile(f"[{STANDARD_RESIDUES}]{{7,28}}")
    return [peptide for peptide in pieces + missed if usable.fullmatch(peptide)]


def _summed(peptides: list[str], by_residue: dict[str, float]) -> Floats:
    return np.array([sum(by_residue[letter] for letter in peptide) for peptide in peptides])
