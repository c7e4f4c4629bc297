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

WHOLE, DDA_LIBRARY, DIA_LIBRARY = STYLES = range(3)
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
        _DIGITS[c][1] if c in _DIGITS else tokens.PLAIN_TOKENS[code_of(c)] for c in peptide[1:]
    ]
    amine = tokens.FREE_AMINE if peptide[0] == "@" else tokens.BLOCKED_AMINE
    return np.array([0] * (tokens.MARGIN - 1) + [amine, *codes] + [0] * tokens.MARGIN, np.uint8)


def bare_of(peptide: str) -> str:
    return "".join(_DIGITS.get(letter, letter)[0] for letter in peptide[1:])


def folds_of(peptides: list[str]) -> Ints:
    """Just as a search assigns them."""
    peptidoforms = np.zeros(len(peptides), PEPTIDOFORM)
    peptidoforms["length"] = lengths = np.array([len(each) - 1 for each in peptides])
    peptidoforms["start"] = np.cumsum(lengths) - lengths
    return _folds(peptidoforms, encode("".join(map(bare_of, peptides))))


@kernel
def _folds(peptidoforms: Records, residues: Ints) -> Ints:
    return np.array([fold_of(sequence_hash(each, residues)) for each in peptidoforms])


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
            if _VALID.fullmatch(peptide) and np.count_nonzero(each := _heights(peptide, ions)) >= 4:
                found[peptide, charge, style].append(each / each.max())
    return [LibrarySpectrum(*key, np.mean(each, axis=0)) for key, each in found.items()]


def retention_times() -> dict[str, dict[str, float]]:
    """By gradient and peptide, each in its own unit."""

    def rows(name: str, delimiter: str = ",") -> Iterator[list[str]]:
        with gzip.open(DATA / "training/retention" / name, "rt") as file:
            yield from list(csv.reader(file, delimiter=delimiter))[1:]

    found = {
        "rpe1_phospho": dict(rows("rpe1_phospho.txt.gz", "\t")),
        "proteometools": {f"@{bare}": time for bare, time in rows("proteometools.csv.gz")},
    }
    for name in ("deeplc_dia", "deeplc_modified"):
        found[name] = {
            _modified(bare, re.findall(r"(\d+)\|([^|]+)", sites)): time
            for bare, sites, time in rows(f"{name}.csv.gz")
        }
    return {
        name: {peptide: float(time) for peptide, time in times.items() if _VALID.fullmatch(peptide)}
        for name, times in found.items()
    }


def _modified(bare: str, sites: list[tuple[str, str]]) -> str:
    """Empty if a modification has no token."""
    letters = ["@", *bare]
    for slot, name in sites:
        at = int(slot)
        if not 0 <= at < len(letters):
            return ""
        if at == 0 and name == "Acetyl":
            letters[0] = "*"
        elif (letters[at], name) == ("M", "Oxidation"):
            letters[at] = "1"
        elif letters[at] == "K" and name in _ACYLS:
            letters[at] = "5"
        elif (letters[at], name) != ("C", "Carbamidomethyl"):
            return ""
    return "".join(letters)


def _heights(peptide: str, ions: dict[str, float]) -> Floats:
    heights = np.zeros((len(peptide) - 2, len(PREDICTED)), np.float32)
    for name, intensity in ions.items():
        if (ion := _ION.fullmatch(name)) and 0 < (size := int(ion[2])) <= len(heights):
            series = (ion[1] == "b") + 2 * ("2" in (ion[3], ion[4])) + 4 * (ion[5] == "-1,H3PO4")
            heights[size - 1 if ion[1] == "b" else -size, series] = intensity**0.5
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
            yield peptide, int(row["spec"].split(".")[-3]), {n: float(v) for n, v in pairs}


def _maxquant(path: Path) -> _Spectra:
    with gzip.open(path, "rt") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if row["Matches"] and not row["Reverse"] and float(row["PEP"]) < 0.01:
                peptide = row["Modified sequence"].replace("M(Oxidation (M))", "1").strip("_")
                peptide = f"@{peptide}".replace("@(Acetyl (Protein N-term))", "*")
                heights = map(float, row["Intensities"].split(";"))
                ions = dict(zip(row["Matches"].split(";"), heights, strict=True))
                yield peptide, int(row["Charge"]), ions
