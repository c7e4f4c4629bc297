"""The proteins of a search, and which of them are decoys."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePath

import numpy as np

from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.peptides.decoy_marks import DEFAULT_MARK, DecoyMark, detect_marks
from simtandem_adapter.peptides.decoys import decoy_of, find_unmarked_decoys
from simtandem_adapter.peptides.proteome import Proteome
from simtandem_adapter.runtime.arrays import Bools, Ints
from simtandem_adapter.runtime.observer import Observer

_CURE = "Give PeptideIndexer the file of -out_database, in which they start with DECOY_."


@dataclass(frozen=True)
class Database:
    name: str
    proteome: Proteome
    entries_read: int
    is_decoy: Bools
    """By protein."""
    foreign_marks: tuple[DecoyMark, ...] | None = None
    """The marks in use, perhaps none, if PeptideIndexer would not find the decoys by them."""
    mark: DecoyMark | None = None
    """The one mark in use, if it would."""

    @property
    def has_decoys(self) -> bool:
        return bool(self.is_decoy.any())

    @cached_property
    def digest(self) -> str:
        """Equal for equal proteins."""
        digest = hashlib.sha256(self.proteome.residues.data)
        digest.update("\n".join(self.proteome.headers).encode(errors="replace"))
        return digest.hexdigest()

    def targets_of(self, decoys: Ints) -> dict[str, str]:
        """By the accession of each of these decoys: that accession without its mark."""
        marks = (self.mark,) if self.mark else self.foreign_marks or ()
        accessions = [self.proteome.accessions[protein] for protein in decoys.tolist()]
        unmarked = accessions
        for mark in marks:
            unmarked = list(map(mark.removed_from, unmarked))
        return dict(zip(accessions, unmarked, strict=True))

    def saved_as(self, name: str) -> "Database":
        """As it is written for PeptideIndexer: with a mark on its decoys that this knows."""
        if self.foreign_marks is None:
            return replace(self, name=name)
        headers = list(self.proteome.headers)
        decoys = np.flatnonzero(self.is_decoy)
        targets = self.targets_of(decoys)
        for protein in decoys.tolist():
            accession = self.proteome.accessions[protein]
            description = headers[protein].removeprefix(accession)
            headers[protein] = DEFAULT_MARK.text + targets[accession] + description
        proteome = replace(self.proteome, headers=headers)
        return replace(self, name=name, proteome=proteome, foreign_marks=None, mark=DEFAULT_MARK)


def with_marked_decoys(
    name: str,
    proteome: Proteome,
    named: DecoyMark | None,
    observer: Observer,
    by_sequence: bool = True,
) -> Database:
    """Find the decoys among these proteins: by the mark `named`, by a usual one, or by sequence."""
    entries_read = len(proteome) + proteome.passed_over
    database = Database(name, proteome, entries_read, np.zeros(len(proteome), np.bool_))
    if named:
        database = _with_named_decoys(database, named, observer)
    if not database.has_decoys:
        database = _with_usually_marked_decoys(database, observer)
    if not database.has_decoys and by_sequence:
        database = _with_unmarked_decoys(database, observer)
    return database


def _with_named_decoys(database: Database, mark: DecoyMark, observer: Observer) -> Database:
    accessions = database.proteome.accessions
    is_decoy = mark.find_in(accessions)
    if is_decoy.any():
        return replace(database, is_decoy=is_decoy, mark=mark)
    inside = mark._replace(position="inside")
    is_decoy = inside.find_in(accessions)
    if is_decoy.mean() < 0.1:
        return database
    observer.note(f"Decoys hold '{mark.text}' inside their accessions. {_CURE}")
    return replace(database, is_decoy=is_decoy, foreign_marks=(inside,))


def _with_usually_marked_decoys(database: Database, observer: Observer) -> Database:
    entries_by_mark = detect_marks(database.proteome.accessions)
    if not entries_by_mark:
        return database
    is_decoy = np.zeros(len(database.proteome), np.bool_)
    for entries in entries_by_mark.values():
        is_decoy[entries] = True
    marks = tuple(entries_by_mark)
    if len(marks) == 1 and marks[0].is_known_to_indexer:
        return replace(database, is_decoy=is_decoy, mark=marks[0])
    observer.note(f"Decoys are marked by {' and '.join(map(str, marks))}. {_CURE}")
    return replace(database, is_decoy=is_decoy, foreign_marks=marks)


def _with_unmarked_decoys(database: Database, observer: Observer) -> Database:
    is_decoy = find_unmarked_decoys(database.proteome)
    if not is_decoy.any():
        return database
    example = database.proteome.accessions[is_decoy.argmax()]
    observer.warn(
        f"{is_decoy.sum():,} entries, such as {example}, are other entries reversed or shuffled. "
        "They count as decoys, though nothing marks them so. If they are real, add "
        f"-unmarked_decoys false. Otherwise: {_CURE}"
    )
    return replace(database, is_decoy=is_decoy, foreign_marks=())


def with_generated_decoys(database: Database, mark: DecoyMark, is_cleaved: bool) -> Database:
    """The targets, then a decoy for each."""
    targets = database.proteome
    sequences = targets.sequences()
    proteome = Proteome.of(
        targets.headers + [mark.added_to(header) for header in targets.headers],
        sequences + [decoy_of(sequence, is_cleaved) for sequence in sequences],
    )
    return replace(
        database, proteome=proteome, is_decoy=np.arange(len(proteome)) >= len(targets), mark=mark
    )


def without_shared_entries(parts: list[Database], observer: Observer) -> list[Database]:
    """An entry that an earlier file has too, as contaminants often do, counts once."""
    if len(parts) == 1:
        return parts
    known: dict[str, bytes] = {}
    distinct = []
    for part in parts:
        accessions = part.proteome.accessions
        sequences = part.proteome.sequences()
        kept = [
            entry for entry, name in enumerate(accessions) if known.get(name) != sequences[entry]
        ]
        if clashes := [accessions[entry] for entry in kept if accessions[entry] in known]:
            observer.warn(
                f"{part.name} gives {len(clashes)} accessions, such as {clashes[0]}, another "
                "sequence than an earlier file. All are searched, but no result can tell them "
                "apart; rename them."
            )
        known |= zip(accessions, sequences, strict=True)
        if kept:
            proteome = Proteome.of(
                [part.proteome.headers[entry] for entry in kept],
                [sequences[entry] for entry in kept],
            )
            distinct.append(replace(part, proteome=proteome, is_decoy=part.is_decoy[kept]))
    return distinct


def joined(parts: list[Database]) -> Database:
    """Under the first one's name."""
    if len(parts) == 1:
        return parts[0]
    marks = {part.mark for part in parts if part.mark}
    foreign = [part.foreign_marks for part in parts if part.foreign_marks is not None]
    is_foreign = bool(foreign) or len(marks) > 1
    return Database(
        parts[0].name,
        Proteome.of(
            [header for part in parts for header in part.proteome.headers],
            [sequence for part in parts for sequence in part.proteome.sequences()],
        ),
        sum(part.entries_read for part in parts),
        np.concatenate([part.is_decoy for part in parts]),
        tuple(sorted(marks.union(*foreign))) if is_foreign else None,
    )


def check_decoys(database: Database, named: DecoyMark | None, observer: Observer) -> None:
    if not database.has_decoys and named:
        raise IllegalParameter(
            f"No accession has the {named}. Correct -decoy_string, or add -decoys generate."
        )
    if not database.has_decoys:
        observer.warn(
            "The database has no decoys, so no FDR can be estimated. Add -decoys generate (with "
            "-out_database for PeptideIndexer), or name their mark with -decoy_string."
        )
    elif not 0.4 <= database.is_decoy.mean() <= 0.6:
        observer.warn(
            f"{database.is_decoy.mean():.0%} of the proteins are decoys, but the FDR assumes one "
            "decoy for each target. Search the targets alone, with -decoys generate."
        )


@dataclass(frozen=True)
class DatabaseSummary:
    name: str
    """The file's, without its folder."""
    targets: int
    decoys: int

    @classmethod
    def of(cls, database: Database, name: str) -> "DatabaseSummary":
        decoys = int(database.is_decoy.sum())
        return cls(PurePath(name).name, len(database.proteome) - decoys, decoys)
