"""Which rows of a design are one sample, where the design does not name its samples."""

from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.formats.designs.design import Design, Entry


def with_sample_names(design: Design) -> list[Entry]:
    """Name the rows that are fractions of one sample. Any other row stays a sample of its own.

    Rows are pooled only where they can be read in no other way.
    """
    entries = _without_single_subject(design.entries)
    fractions = {entry.fraction for entry in entries if entry.fraction}
    nameless = [entry for entry in entries if not entry.sample]
    if len(fractions) < 2 or not nameless:
        return entries
    if len(nameless) < len(entries):
        raise IllegalParameter(
            f"{design.path}, line {nameless[0].line}: the column sample is empty, so it is not "
            "known whose fraction this run is. Name the sample in every row."
        )
    named = [entry._replace(sample=_implied_name(entry)) for entry in entries]
    _check_fractions_are_single(design, named)
    return named


def _without_single_subject(entries: list[Entry]) -> list[Entry]:
    """Where all samples come from one donor, as a cell line's do, the replicates are the units."""
    if len({entry.subject for entry in entries if entry.subject}) > 1:
        return entries
    return [entry._replace(subject="") for entry in entries]


def _implied_name(entry: Entry) -> str:
    unit = entry.replicate or entry.subject
    if entry.condition and not unit.startswith(f"{entry.condition}_"):
        unit = "_".join(filter(None, (entry.condition, unit)))
    name = "_".join(filter(None, (unit or "sample", entry.batch)))
    return f"{name}:{entry.channel.lstrip('#')}" if entry.channel else name


def _check_fractions_are_single(design: Design, entries: list[Entry]) -> None:
    """One fraction twice may be a second injection or a second sample, unless a replicate says."""
    first_lines: dict[tuple[str, str], int] = {}
    for entry in entries:
        first_line = first_lines.setdefault((entry.sample, entry.fraction), entry.line)
        if first_line != entry.line and not (entry.replicate or entry.subject):
            raise IllegalParameter(
                f"{design.path}, lines {first_line} and {entry.line}: both are fraction "
                f"{entry.fraction}, so it is not known which fractions belong together. Add the "
                "column sample."
            )
