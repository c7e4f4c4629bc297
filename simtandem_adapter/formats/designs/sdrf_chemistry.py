"""The enzyme, modifications and labels of an SDRF file, as the settings of one search."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.formats.designs.sdrf_modifications import Resolved, resolve_modification
from simtandem_adapter.formats.designs.sdrf_rows import SdrfRow, fields_of, name_in
from simtandem_adapter.peptides.chemistry.labels import LABEL_OF_MODIFICATION
from simtandem_adapter.settings.digestion import enzyme_named

_USUAL_SILAC = {"LIGHT": "", "MEDIUM": "Lys4,Arg6", "HEAVY": "Lys8,Arg10"}
_USUAL_DIMETHYL = {"LIGHT": "Dimethyl0", "MEDIUM": "Dimethyl4", "HEAVY": "Dimethyl8"}
_NO_PROTEASE = re.compile(r"(?i)glycosidase|pngase|endo[- ]?[fh]|sialidase|phosphatase|nuclease")
_MODIFICATION_FIELDS = ("fixed_modifications", "variable_modifications")
_OWN_EXPERIMENTS = "If the runs do differ so, analyse each kind as an experiment of its own."


@dataclass
class Chemistry:
    settings: dict[str, Any] = field(default_factory=dict)
    incomplete: set[str] = field(default_factory=set)
    """The settings to which tuning may add."""
    warnings: list[str] = field(default_factory=list)


@dataclass
class _RowModifications:
    line: int
    fixed: set[str] = field(default_factory=set)
    variable: set[str] = field(default_factory=set)
    labels: set[str] = field(default_factory=set)


def chemistry_of(rows: list[SdrfRow], channels: list[str]) -> Chemistry:
    """`channels` are by row."""
    chemistry = Chemistry()
    _add_enzymes(rows, chemistry)
    has_isotope_labels = bool(channels) and set(channels) <= _USUAL_SILAC.keys()
    modifications = _modifications_by_row(rows, has_isotope_labels, chemistry)
    _add_modifications(modifications, chemistry)
    if has_isotope_labels:
        chemistry.settings["labels"] = _labels(modifications, channels)
    elif any(channels):  # Many files leave their isobaric tag out.
        chemistry.incomplete.add("fixed_modifications")
    return chemistry


def _add_enzymes(rows: list[SdrfRow], chemistry: Chemistry) -> None:
    first_lines: dict[tuple[str, ...], int] = {}
    for row in rows:
        names = map(name_in, row.all("comment[cleavageagent"))
        proteases = tuple(name for name in names if not _NO_PROTEASE.search(name))
        if proteases:
            first_lines.setdefault(proteases, row.line)
    digests: dict[frozenset[str], tuple[list[str], int]] = {}
    for proteases, line in first_lines.items():
        try:
            enzymes = list(dict.fromkeys(map(enzyme_named, proteases)))
        except IllegalParameter:
            chemistry.warnings.append(
                f"line {line}: the enzyme {' + '.join(proteases)} is not known, so it is left to "
                "the automatic settings. -enzyme or -cleavage_rule can name it."
            )
            return
        digests.setdefault(frozenset(enzymes), (enzymes, line))
    if len(digests) == 1:
        enzymes, _ = next(iter(digests.values()))
        chemistry.settings.update(zip(("enzyme", "second_enzyme"), enzymes, strict=False))
    elif digests:
        kinds = [f"line {line} has {' + '.join(enzymes)}" for enzymes, line in digests.values()]
        chemistry.warnings.append(
            f"{', but '.join(kinds)}. One search serves all runs, with -enzyme or else the "
            f"automatic settings. {_OWN_EXPERIMENTS}"
        )


def _modifications_by_row(
    rows: list[SdrfRow], has_isotope_labels: bool, chemistry: Chemistry
) -> list[_RowModifications]:
    resolved: dict[str, Resolved] = {}
    by_row = []
    for row in rows:
        modifications = _RowModifications(row.line)
        for cell in row.all("comment[modification"):
            kind = fields_of(cell).get("MT", "variable").lower()
            if kind not in ("fixed", "variable"):  # Annotated ones were never searched.
                continue
            if cell not in resolved:
                resolved[cell] = resolve_modification(cell)
                _warn_if_unresolved(cell, resolved[cell], row.line, chemistry)
            for name in resolved[cell].names:
                if has_isotope_labels and name in LABEL_OF_MODIFICATION:
                    modifications.labels.add(LABEL_OF_MODIFICATION[name])
                elif kind == "fixed":
                    modifications.fixed.add(name)
                else:
                    modifications.variable.add(name)
        by_row.append(modifications)
    return by_row


def _warn_if_unresolved(cell: str, resolved: Resolved, line: int, chemistry: Chemistry) -> None:
    if resolved.is_whole:
        return
    if resolved.names:
        problem = f"is understood only as {', '.join(resolved.names)}. The rest"
    else:
        problem = "is not understood. It"
    chemistry.incomplete.update(_MODIFICATION_FIELDS)
    chemistry.warnings.append(
        f"line {line}: the modification '{cell}' {problem} is left to the automatic settings. "
        "-fixed_modifications and -variable_modifications can name it."
    )


def _add_modifications(by_row: list[_RowModifications], chemistry: Chemistry) -> None:
    """What only some rows have is searched in all runs, as variable."""
    stating = [row for row in by_row if row.fixed or row.variable]
    if not stating:
        return
    first = stating[0]
    for row in stating:
        differences = (first.fixed ^ row.fixed) | (first.variable ^ row.variable)
        if differences:
            chemistry.warnings.append(
                f"lines {first.line} and {row.line} differ in {', '.join(sorted(differences))}. "
                "One search serves all runs, so these are variable in all, unless "
                f"-variable_modifications says otherwise. {_OWN_EXPERIMENTS}"
            )
            break
    in_any = set().union(*(row.fixed | row.variable for row in stating))
    fixed = _alone_on_their_sites(first.fixed.intersection(*(row.fixed for row in stating)))
    chemistry.settings["fixed_modifications"] = tuple(sorted(fixed))
    chemistry.settings["variable_modifications"] = tuple(sorted(in_any - fixed))


def _alone_on_their_sites(fixed: set[str]) -> set[str]:
    """Two modifications of one site cannot both be always there."""
    site_of = {name: name.rpartition(" (")[2] for name in fixed}
    counts = Counter(site_of.values())
    return {name for name, site in site_of.items() if counts[site] == 1}


def _labels(by_row: list[_RowModifications], channels: list[str]) -> str:
    """In the notation of -labels."""
    labels: dict[str, set[str]] = {}
    for row, channel in zip(by_row, channels, strict=True):
        labels.setdefault(channel, set()).update(row.labels)
    # Many files list every label on every row, which says nothing of the channels.
    tell_channels_apart = len(set(map(frozenset, labels.values()))) == len(labels)
    has_dimethyl = any(name.startswith("Dimethyl") for names in labels.values() for name in names)
    written = []
    for channel, usual in _USUAL_SILAC.items():
        if channel not in labels:
            continue
        if tell_channels_apart and labels[channel] and (has_dimethyl or not labels.get("LIGHT")):
            written.append(",".join(sorted(labels[channel], reverse=True)))
        else:
            written.append(_USUAL_DIMETHYL[channel] if has_dimethyl else usual)
    return "".join(f"[{names}]" for names in written)
