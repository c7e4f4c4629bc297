"""The theoretical spectra of a table's peptidoforms, for filters that index whole spectra."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.candidates.space import SpaceArrays
from simtandem_adapter.engine.candidates.spans import Candidates
from simtandem_adapter.engine.papers.distances import Distance
from simtandem_adapter.peptides.chemistry.fragments import theoretical_spectrum
from simtandem_adapter.peptides.chemistry.masses import MAX_LENGTH
from simtandem_adapter.peptides.digestion import length_of
from simtandem_adapter.peptides.peptidoforms import (
    NOWHERE,
    PEPTIDOFORM,
    fill_ladder,
    next_placement,
    tie_break,
)
from simtandem_adapter.peptides.table import CONTEXT_SHIFT, PeptideTable
from simtandem_adapter.runtime.arrays import Floats, Ints, Record, Records, members_of, offsets_of
from simtandem_adapter.runtime.compiled import inline, kernel

ENTRY = np.dtype([("row", "i8"), ("combination", "i8"), ("mass", "f8"), ("hash", "i8")])


class Library(NamedTuple):
    """Sorted by the peptidoforms' hashes: as good as random, whatever the database's order."""

    entries: Records
    offsets: Ints
    mz: Floats


def build_library(table: PeptideTable, space: SpaceArrays, distance: Distance) -> Library:
    in_hand = np.zeros(1, PEPTIDOFORM)
    nothing = Library(np.zeros(0, ENTRY), np.zeros(1, np.int64), np.zeros(0))
    peptidoforms, peaks = _fill(nothing, table, space, distance, in_hand)
    library = Library(
        np.zeros(peptidoforms, ENTRY), np.zeros(peptidoforms + 1, np.int64), np.zeros(peaks)
    )
    _fill(library, table, space, distance, in_hand)
    order = np.argsort(library.entries["hash"], kind="stable")
    mz = library.mz[members_of(library.offsets, order)]
    return Library(library.entries[order], offsets_of(np.diff(library.offsets)[order]), mz)


@kernel
def spectrum_of(library: Library, entry: int) -> Floats:
    return library.mz[library.offsets[entry] : library.offsets[entry + 1]]


@kernel
def _fill(
    library: Library, table: PeptideTable, space: SpaceArrays, distance: Distance, in_hand: Records
) -> tuple[int, int]:
    """Counts the peptidoforms and their peaks, and writes them too unless `library` is empty."""
    ladder = np.zeros(MAX_LENGTH + 1)
    ions = np.zeros(MAX_LENGTH * (len(distance.series) + 1))
    peptidoform = in_hand[0]
    combinations = space.combinations
    peptidoforms = 0
    peaks = 0
    peptidoform.shifted_residue = NOWHERE
    for row in range(len(table.keys)):
        peptidoform.start = table.first_letter[row]
        peptidoform.length = length_of(table.keys[row])
        peptidoform.context = table.traits[row] >> CONTEXT_SHIFT
        for combination in range(len(combinations.mass)):
            peptidoform.modified = combinations.size[combination]
            for index in range(peptidoform.modified):
                peptidoform.modifications[index] = combinations.members[combination, index]
            for tried in range(space.max_peptidoforms):
                if not next_placement(peptidoform, tried == 0, space.residues, space.chemistry):
                    break
                fill_ladder(peptidoform, space.residues, space.chemistry, ladder)
                rungs = ladder[: peptidoform.length + 1]
                low = distance.low
                high = distance.high
                count = theoretical_spectrum(
                    rungs, peptidoform.length - 1, distance.series, low, high, ions
                )
                if count and len(library.entries):
                    entry = library.entries[peptidoforms]
                    entry.row = row
                    entry.combination = combination
                    entry.mass = table.mass[row]
                    entry.hash = tie_break(peptidoform, space.residues) & 0xFFFFFFFFFFFF
                    for ion in range(count):
                        library.mz[peaks + ion] = ions[ion]
                    library.offsets[peptidoforms + 1] = peaks + count
                peptidoforms += count > 0
                peaks += count
    return peptidoforms, peaks


@inline
def is_in_windows(entry: Record, windows: Records) -> bool:
    """Whether one of a query's `windows`, by combination, holds the entry."""
    for column in range(windows.shape[1]):
        window = windows[entry.combination, column]
        if window.low <= entry.mass <= window.high:
            return True
    return False


def candidates_of(library: Library, windows: Records, chosen: list[Ints]) -> Candidates:
    """Spans for each query's `chosen` entries, as far as its `windows` hold them."""
    spans = [
        _spans_of(library.entries[entries], of_query)
        for of_query, entries in zip(windows, chosen, strict=True)
    ]
    joined = np.concatenate([windows.ravel()[:0], *spans], dtype=windows.dtype)
    return Candidates(offsets_of(list(map(len, spans))), joined)


def _spans_of(entries: Records, windows: Records) -> Records:
    """One for each peptide and combination, whichever of its placements were chosen."""
    _, distinct = np.unique(
        entries["row"] * len(windows) + entries["combination"], return_index=True
    )
    entries = entries[distinct]
    windows_by_entry = windows[entries["combination"]]
    mass = entries["mass"][:, None]
    entry, column = np.nonzero(
        (windows_by_entry["low"] <= mass) & (mass <= windows_by_entry["high"])
    )
    spans = windows_by_entry[entry, column]
    spans["first"] = entries["row"][entry]
    spans["last"] = entries["row"][entry] + 1
    return spans
