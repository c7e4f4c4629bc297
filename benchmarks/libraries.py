"""The public spectral libraries and retention times on which the networks are trained."""

import csv
import gzip
import json
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.data import DATA
from simtandem_adapter.engine.prediction import tokens
from simtandem_adapter.engine.prediction.intensities import PREDICTED
from simtandem_adapter.peptides.chemistry.masses import STANDARD_RESIDUES, code_of, encode
from simtandem_adapter.peptides.peptidoforms import PEPTIDOFORM, fold_of, sequence_hash
from simtandem_adapter.runtime.arrays import Floats, Ints, Records
from simtandem_adapter.runtime.compiled import kernel

WHOLE = 0
DDA_LIBRARY = 1
DIA_LIBRARY = 2
STYLES = (WHOLE, DDA_LIBRARY, DIA_LIBRARY)
"""The libraries leave out weak peaks, and ions of one or two residues."""
_DIGITS = {
    "1": ("M", tokens.OXIDISED_M),
    "2": ("S", tokens.PHOSPHO_S),
    "3": ("T", tokens.PHOSPHO_T),
    "4": ("Y", tokens.PHOSPHO_Y),
    "5": ("K", tokens.ACYL_K),
}
_ACYLS = ("Acetyl", "Propionyl", "Crotonyl", "Butyryl", "Succinyl")
_VALID = re.compile(f"[@*][{STANDARD_RESIDUES}1-5]{{6,50}}")
_ION = re.compile(r"([by])(\d+)(?:\+([12])|\((2)\+\))?(-Noloss|-1,H3PO4)?")


class LibrarySpectrum(NamedTuple):
    peptide: str
    """As DeepPhospho writes it: @ or * for a free or blocked amine, and digits for _DIGITS."""
    charge: int
    style: int
    heights: Floats
    """By bond from 1 and series of PREDICTED: the roots of the intensities, at most 1."""


def tokens_of(peptide: str) -> Ints:
    codes = [
        _DIGITS[letter][1] if letter in _DIGITS else tokens.PLAIN_TOKENS[code_of(letter)]
        for letter in peptide[1:]
    ]
    amine = tokens.FREE_AMINE if peptide[0] == "@" else tokens.BLOCKED_AMINE
    return np.array([0] * (tokens.MARGIN - 1) + [amine, *codes] + [0] * tokens.MARGIN, np.uint8)


def unmodified(peptide: str) -> str:
    return "".join(_DIGITS.get(letter, letter)[0] for letter in peptide[1:])


def folds_of(peptides: list[str]) -> Ints:
    """Just as a search assigns them."""
    peptidoforms = np.zeros(len(peptides), PEPTIDOFORM)
    lengths = np.array([len(peptide) - 1 for peptide in peptides])
    peptidoforms["length"] = lengths
    peptidoforms["start"] = np.cumsum(lengths) - lengths
    return _folds(peptidoforms, encode("".join(map(unmodified, peptides))))


@kernel
def _folds(peptidoforms: Records, residues: Ints) -> Ints:
    return np.array([fold_of(sequence_hash(peptidoform, residues)) for peptidoform in peptidoforms])


def library_spectra() -> list[LibrarySpectrum]:
    """One for each precursor and style: the mean of its spectra."""
    folder = DATA / "training/intensities"
    found = defaultdict(list)
    sources = [(WHOLE, _maxquant(folder / "maxquant_msms.txt.gz"))]
    sources += [(WHOLE, _plabel(path)) for path in sorted(folder.glob("*.plabel.gz"))]
    for path in sorted([*folder.glob("*.zip"), *folder.glob("*.json.gz")]):
        sources.append((DDA_LIBRARY if "dda" in path.name else DIA_LIBRARY, _deep_phospho(path)))
    for style, spectra in sources:
        for peptide, charge, ions in spectra:
            if not _VALID.fullmatch(peptide):
                continue
            heights = _heights(peptide, ions)
            if np.count_nonzero(heights) >= 4:
                found[peptide, charge, style].append(heights / heights.max())
    return [LibrarySpectrum(*key, np.mean(repeats, axis=0)) for key, repeats in found.items()]


def retention_times() -> dict[str, dict[str, float]]:
    """By gradient and peptide, each in its own unit."""

    def rows(name: str, delimiter: str = ",") -> Iterator[list[str]]:
        with gzip.open(DATA / "training/retention" / name, "rt") as file:
            yield from list(csv.reader(file, delimiter=delimiter))[1:]

    found = {
        "rpe1_phospho": dict(rows("rpe1_phospho.txt.gz", "\t")),
        "proteometools": {f"@{sequence}": time for sequence, time in rows("proteometools.csv.gz")},
    }
    for name in ("deeplc_dia", "deeplc_modified"):
        found[name] = {
            _modified(sequence, re.findall(r"(\d+)\|([^|]+)", sites)): time
            for sequence, sites, time in rows(f"{name}.csv.gz")
        }
    return {
        name: {peptide: float(time) for peptide, time in times.items() if _VALID.fullmatch(peptide)}
        for name, times in found.items()
    }


def _modified(sequence: str, sites: list[tuple[str, str]]) -> str:
    """Empty if a modification has no token."""
    letters = ["@", *sequence]
    for slot, name in sites:
        place = int(slot)
        if not 0 <= place < len(letters):
            return ""
        if place == 0 and name == "Acetyl":
            letters[0] = "*"
        elif (letters[place], name) == ("M", "Oxidation"):
            letters[place] = "1"
        elif letters[place] == "K" and name in _ACYLS:
            letters[place] = "5"
        elif (letters[place], name) != ("C", "Carbamidomethyl"):
            return ""
    return "".join(letters)


def _heights(peptide: str, ions: dict[str, float]) -> Floats:
    heights = np.zeros((len(peptide) - 2, len(PREDICTED)), np.float32)
    for name, intensity in ions.items():
        ion = _ION.fullmatch(name)
        if ion is None or not 0 < int(ion[2]) <= len(heights):
            continue
        letter, size, charge, charge_in_brackets, loss = ion.groups()
        series = 1 if letter == "b" else 0
        if "2" in (charge, charge_in_brackets):
            series += 2
        if loss == "-1,H3PO4":
            series += 4
        bond = int(size) - 1 if letter == "b" else -int(size)
        heights[bond, series] = intensity**0.5
    return heights


_Spectra = Iterator[tuple[str, int, dict[str, float]]]


def _deep_phospho(path: Path) -> _Spectra:
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            text = archive.read(archive.namelist()[0])
    else:
        text = gzip.decompress(path.read_bytes())
    for key, ions in json.loads(text).items():
        yield key[:-2], int(key[-1]), ions


def _plabel(path: Path) -> _Spectra:
    with gzip.open(path, "rt") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            pairs = re.findall("([^,;]+),([^;]+);", row["b"] + row["y"])
            peptide = _modified(row["peptide"], re.findall(r"(\d+),([^\[]+)\[", row["modinfo"]))
            yield (
                peptide,
                int(row["spec"].split(".")[-3]),
                {ion: float(height) for ion, height in pairs},
            )


def _maxquant(path: Path) -> _Spectra:
    with gzip.open(path, "rt") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if row["Matches"] and not row["Reverse"] and float(row["PEP"]) < 0.01:
                peptide = row["Modified sequence"].replace("M(Oxidation (M))", "1").strip("_")
                peptide = f"@{peptide}".replace("@(Acetyl (Protein N-term))", "*")
                heights = map(float, row["Intensities"].split(";"))
                ions = dict(zip(row["Matches"].split(";"), heights, strict=True))
                yield peptide, int(row["Charge"]), ions
