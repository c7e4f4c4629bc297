"""FragPipe's manifest of runs, and its annotation of channels. Neither has a header."""

import re
from collections import Counter
from pathlib import Path

from simtandem_adapter.errors import InputCorrupt
from simtandem_adapter.formats.designs.design import (
    Design,
    Entry,
    channel_name,
    names_a_reference,
    stated,
)
from simtandem_adapter.formats.detection import run_name
from simtandem_adapter.formats.typed_tables import Row, rows_from

_DATA_TYPES = re.compile(r"dda\+?|(?:gpf-)?dia(?:-quant|-lib)?")


def is_manifest(cells: list[str]) -> bool:
    return len(cells) >= 4 and bool(_DATA_TYPES.fullmatch(cells[3]))


def is_annotation(cells: list[str]) -> bool:
    return len(cells) >= 2 and bool(re.fullmatch(r"1[123]\d[nc]?", cells[0]))


def read_manifest(path: Path, rows: list[Row]) -> Design:
    """The runs of one experiment and replicate are fractions. An annotation beside the manifest,
    named as FragPipe does, gives that experiment's channels."""
    entries = []
    fractions = Counter[str]()
    for line, cells in rows:
        file, experiment, replicate = (*cells, "", "")[:3]
        sample = "_".join(filter(None, (experiment, stated(replicate)))) or run_name(file)
        fractions[sample] += 1
        entry = Entry(line, file, sample, experiment, sample, str(fractions[sample]))
        annotation = path.parent / f"{Path(experiment).name}_annotation.txt"
        channels = _channels(annotation) if annotation.is_file() else []
        own = [each._replace(line=line, file=file, fraction=entry.fraction) for each in channels]
        entries += own or [entry]
    return Design(path, entries)


def read_annotation(path: Path, rows: list[Row]) -> Design:
    """Alone, it makes all runs fractions of one plex. A sample named NA is an unused channel."""
    entries = []
    for line, (channel, *words) in rows:
        if not is_annotation([channel.lower(), *words]):
            raise InputCorrupt(f"{path}, line {line}: write a channel and a sample, as in 126 A1.")
        if sample := stated(" ".join(words).strip()):
            entry = Entry(line, "", sample, channel=channel_name(channel))
            entries.append(entry._replace(is_reference=names_a_reference(sample)))
    return Design(path, entries)


def _channels(annotation: Path) -> list[Entry]:
    return read_annotation(annotation, rows_from(annotation, is_annotation)).entries
