"""FragPipe's manifest of runs, and its annotation of channels. Neither has a header."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath

from simtandem_adapter.errors import InputCorrupt
from simtandem_adapter.formats.designs.design import (
    Design,
    Entry,
    channel_name,
    role_by_name,
    stated,
)
from simtandem_adapter.formats.detection import run_name
from simtandem_adapter.formats.typed_tables import Row, rows_from
from simtandem_adapter.runtime.observer import some_of

_DATA_TYPES = re.compile(r"dda\+?|(?:gpf-)?dia(?:-quant|-lib)?")
_CHANNEL = re.compile(r"1[123]\d[nc]?d?")


def is_manifest(cells: list[str]) -> bool:
    return len(cells) >= 4 and bool(_DATA_TYPES.fullmatch(cells[3]))


def is_annotation(cells: list[str]) -> bool:
    return len(cells) >= 2 and bool(_CHANNEL.fullmatch(cells[0]))


def read_manifest(path: Path, rows: list[Row], run_paths: Mapping[str, Path]) -> Design:
    """The runs of one experiment and bioreplicate are fractions of a sample, or of a plex."""
    runs = _run_entries(rows)
    folders = _folders_by_experiment(path, runs, run_paths)
    annotations = {
        experiment: _annotation_of(experiment, path.parent, folders) for experiment in folders
    }
    channels = {
        experiment: read_annotation(annotation, rows_from(annotation, is_annotation)).entries
        for experiment, annotation in annotations.items()
        if annotation
    }
    design = Design(path, [])
    for run in runs:
        if run.condition not in channels:
            design.entries.append(run)
            continue
        for channel in channels[run.condition]:
            design.entries.append(
                channel._replace(line=run.line, file=run.file, fraction=run.fraction)
            )
    lacking = [experiment for experiment in annotations if experiment not in channels]
    if channels and lacking:
        design.warnings.append(
            f"{path}: no annotation file was found for {some_of(lacking)}. Put one, such as "
            f"{lacking[0]}_annotation.txt, beside that plex's runs."
        )
    return design


def read_annotation(path: Path, rows: list[Row]) -> Design:
    """Alone, it makes all runs fractions of one plex. A sample named NA is an unused channel."""
    if not rows:
        raise InputCorrupt(f"{path}: write a channel and a sample in each line, as in 126 A1.")
    entries = []
    for line, (channel, *words) in rows:
        if not is_annotation([channel.lower(), *words]):
            raise InputCorrupt(f"{path}, line {line}: write a channel and a sample, as in 126 A1.")
        sample = stated(" ".join(words).strip())
        if sample:
            role = role_by_name(sample, "")
            entries.append(Entry(line, "", sample, channel=channel_name(channel), role=role))
    return Design(path, entries)


def _run_entries(rows: list[Row]) -> list[Entry]:
    """To FragPipe, one bioreplicate number in two experiments is one subject."""
    entries = []
    fractions = Counter[str]()
    for line, cells in rows:
        file, experiment, bioreplicate = (*cells, "", "")[:3]
        subject = stated(bioreplicate)
        sample = "_".join(filter(None, (experiment, subject))) or run_name(file)
        fractions[sample] += 1
        entries.append(
            Entry(line, file, sample, experiment, subject=subject, fraction=str(fractions[sample]))
        )
    return entries


def _folders_by_experiment(
    manifest: Path, runs: list[Entry], run_paths: Mapping[str, Path]
) -> dict[str, set[Path]]:
    """Where each one's runs are, or were. The folders may have been copied from another system."""
    folders: defaultdict[str, set[Path]] = defaultdict(set)
    for run in runs:
        written = PureWindowsPath(run.file)
        places = [
            manifest.parent / PureWindowsPath(run.condition).name,
            manifest.parent / written.parent.name,
            manifest.parent / written.parent.as_posix(),
        ]
        given = run_paths.get(run_name(run.file).lower())
        if given:
            places.append(given.parent)
        folders[run.condition].update(place.resolve() for place in places)
    return folders


def _annotation_of(
    experiment: str, manifest_folder: Path, folders: Mapping[str, set[Path]]
) -> Path | None:
    """The one that is named after the experiment, or else the only one in its own folder."""
    name = f"{PureWindowsPath(experiment).name}_annotation.txt"
    for folder in (manifest_folder, *sorted(folders[experiment])):
        if (folder / name).is_file():
            return folder / name
    of_others = [places for other, places in folders.items() if other != experiment]
    for folder in sorted(folders[experiment].difference(*of_others)):
        annotations = list(folder.glob("*annotation.txt"))
        if len(annotations) == 1:
            return annotations[0]
    return None
