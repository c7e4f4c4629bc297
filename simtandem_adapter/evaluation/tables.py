"""The tables of a comparison that need no truth."""

import itertools
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from simtandem_adapter.evaluation.engines import EngineResult, Lineup, Match
from simtandem_adapter.evaluation.proteins import under_one_rule
from simtandem_adapter.peptides.chemistry.notation import modifications_of

LEVELS = (0.05, 0.01, 0.001)
LENGTH_CLASSES = {9: "under 10", 14: "10 to 14", 19: "15 to 19", 29: "20 to 29", 49: "30 to 49"}


class Table(NamedTuple):
    title: str
    note: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


class PsmClass(NamedTuple):
    """A row of a breakdown."""

    order: int
    label: str


class Trapped(NamedTuple):
    psms: int
    """The accepted ones that only entrapment proteins explain."""
    true_error: float


def counts(lineup: Lineup) -> Table:
    rows = []
    for engine in lineup.engines:
        groups = under_one_rule(engine, lineup.options.plus_one, 0.01).groups
        for level in LEVELS:
            accepted = engine.accepted(level)
            proteins = sum(group.q_value <= level and not group.is_decoy for group in groups)
            peptides = len({match.peptide for match in accepted})
            rows.append((engine.label, level, len(accepted), peptides, proteins))
    formula = "(decoys + 1) / targets" if lineup.options.plus_one else "decoys / targets"
    note = f"The best hit of each spectrum, by {formula}, with ties kept together and I = L."
    note += " Protein groups have q-values of their own, by picked competition."
    return Table("PSMs and peptides", note, ("engine", "q", "psms", "peptides", "proteins"), rows)


def settings(lineup: Lineup) -> Table:
    columns = []
    for engine in lineup.engines:
        file = engine.file
        columns.append(
            {"file": file.path.name, "engine": file.engine, "score": file.score_type}
            | file.settings
        )
    names = dict.fromkeys(name for column in columns for name in column)
    rows = [(name, *(column.get(name, "") for column in columns)) for name in names]
    return Table("Inputs", "As each file records them.", _header("setting", lineup), rows)


def breakdowns(lineup: Lineup) -> list[Table]:
    return [
        _psms_by("charge", _charge_classes, lineup),
        _psms_by("length", _length_classes, lineup),
        _psms_by("modification", _modification_classes, lineup),
    ]


def _psms_by(name: str, classes_of: Callable[[Match], list[PsmClass]], lineup: Lineup) -> Table:
    tallies = []
    for engine in lineup.engines:
        tally: Counter[PsmClass] = Counter()
        for match in engine.accepted(lineup.options.q):
            tally.update(classes_of(match))
        tallies.append(tally)
    classes: list[PsmClass] = sorted(set().union(*tallies))
    rows = [(psm_class.label, *(tally[psm_class] for tally in tallies)) for psm_class in classes]
    return Table(f"PSMs by {name}", f"At q ≤ {lineup.options.q:g}.", _header(name, lineup), rows)


def _charge_classes(match: Match) -> list[PsmClass]:
    return [PsmClass(match.hit.charge, str(match.hit.charge))]


def _length_classes(match: Match) -> list[PsmClass]:
    return [length_class(len(match.peptide))]


def _modification_classes(match: Match) -> list[PsmClass]:
    names = modifications_of(match.hit.sequence)
    if not names:
        return [PsmClass(0, "none")]
    return [PsmClass(1, name) for name in names]


def length_class(length: int) -> PsmClass:
    for longest, label in LENGTH_CLASSES.items():
        if length <= longest:
            return PsmClass(longest, label)
    return PsmClass(50, "50 or more")


def memberships(lineup: Lineup, of_peptides: bool) -> Counter[tuple[bool, ...]]:
    """How many accepted peptides, or PSMs, each exact choice of engines has."""
    accepted_by_engine: list[set[object]] = []
    for engine in lineup.engines:
        matches = engine.accepted(lineup.options.q)
        if of_peptides:
            accepted_by_engine.append({match.peptide for match in matches})
        else:
            accepted_by_engine.append({(match.spectrum, match.peptide) for match in matches})
    tally: Counter[tuple[bool, ...]] = Counter()
    for item in set().union(*accepted_by_engine):
        tally[tuple(item in accepted for accepted in accepted_by_engine)] += 1
    return tally


def overlaps(lineup: Lineup) -> Table:
    psms = memberships(lineup, of_peptides=False)
    peptides = memberships(lineup, of_peptides=True)
    labels = [engine.label for engine in lineup.engines]
    rows = []
    for choice in sorted(psms | peptides, key=lambda choice: (psms[choice], choice), reverse=True):
        rows.append(
            (" + ".join(itertools.compress(labels, choice)), psms[choice], peptides[choice])
        )
    note = f"Accepted at q ≤ {lineup.options.q:g} by these engines and by no other."
    return Table("Overlaps", note, ("engines", "psms", "peptides"), rows)


def disagreements(lineup: Lineup) -> Table:
    accepted_by_engine = [
        {match.spectrum: match for match in engine.accepted(lineup.options.q)}
        for engine in lineup.engines
    ]
    rows = []
    for spectrum in sorted(set().union(*accepted_by_engine)):
        matches = [accepted.get(spectrum) for accepted in accepted_by_engine]
        if len({match.peptide for match in matches if match}) > 1:
            sequences = [match.hit.sequence if match else "" for match in matches]
            rows.append((str(lineup.spectra[spectrum]), *sequences))
    note = f"Spectra for which engines accept different peptides at q ≤ {lineup.options.q:g}."
    return Table("Disagreements", note, _header("spectrum", lineup), rows)


def trapped_share(engine: EngineResult, lineup: Lineup, level: float) -> Trapped:
    accepted = engine.accepted(level)
    prefix = lineup.options.entrapment_prefix
    trapped = 0
    for match in accepted:
        targets = [name for name in match.hit.accessions if name not in engine.file.decoys]
        if targets and all(name.startswith(prefix) for name in targets):
            trapped += 1
    wrong = trapped * (1 + 1 / lineup.options.entrapment_ratio)
    return Trapped(trapped, wrong / max(len(accepted), 1))


def entrapment(lineup: Lineup) -> Table:
    rows = []
    for engine in lineup.engines:
        for level in LEVELS:
            trapped, error = trapped_share(engine, lineup, level)
            rows.append(
                (engine.label, level, len(engine.accepted(level)), trapped, round(error, 4))
            )
    note = (
        "A wrong match falls on a real protein too, so the true error is "
        f"{1 + 1 / lineup.options.entrapment_ratio:g} times the trapped share."
    )
    header = ("engine", "claimed error", "psms", "trapped", "true error")
    return Table("Entrapment", note, header, rows)


def _header(first: str, lineup: Lineup) -> tuple[str, ...]:
    return (first, *(engine.label for engine in lineup.engines))
