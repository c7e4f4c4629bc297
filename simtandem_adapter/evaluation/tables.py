"""The tables of a comparison that need no truth."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from simtandem_adapter.evaluation.engines import EngineResult, Field, Match
from simtandem_adapter.evaluation.proteins import under_one_rule
from simtandem_adapter.peptides.chemistry.notation import modifications_of

LEVELS = (0.05, 0.01, 0.001)
LENGTH_CLASSES = {9: "under 10", 14: "10 to 14", 19: "15 to 19", 29: "20 to 29", 49: "30 to 49"}


class Table(NamedTuple):
    title: str
    note: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


class Trapped(NamedTuple):
    psms: int
    """The accepted ones that only entrapment proteins explain."""
    true_error: float


def counts(field: Field) -> Table:
    rows = []
    for engine in field.engines:
        groups = under_one_rule(engine, field.options.plus_one, 0.01).groups
        for level in LEVELS:
            accepted = engine.accepted(level)
            proteins = sum(group.q_value <= level and not group.is_decoy for group in groups)
            peptides = len({match.peptide for match in accepted})
            rows.append((engine.label, level, len(accepted), peptides, proteins))
    formula = "(decoys + 1) / targets" if field.options.plus_one else "decoys / targets"
    note = f"The best hit of each spectrum, by {formula}, with ties kept together and I = L."
    note += " Protein groups have q-values of their own, by picked competition."
    return Table("PSMs and peptides", note, ("engine", "q", "psms", "peptides", "proteins"), rows)


def settings(field: Field) -> Table:
    stated = [
        {"file": s.path.name, "engine": s.engine, "score": s.score_type, **s.settings}
        for s in (engine.submission for engine in field.engines)
    ]
    names = dict.fromkeys(name for each in stated for name in each)
    rows = [(name, *(each.get(name, "") for each in stated)) for name in names]
    return Table("Inputs", "As each file records them.", _header("setting", field), rows)


def breakdowns(field: Field) -> list[Table]:
    def by(name: str, classes: Callable[[Match], Iterable[tuple[int, str]]]) -> Table:
        tallies = [
            Counter(each for match in engine.accepted(field.options.q) for each in classes(match))
            for engine in field.engines
        ]
        keys = sorted(set().union(*tallies))
        rows = [(key[1], *(tally[key] for tally in tallies)) for key in keys]
        return Table(f"PSMs by {name}", f"At q ≤ {field.options.q:g}.", _header(name, field), rows)

    def modifications(match: Match) -> list[tuple[int, str]]:
        return [(1, name) for name in modifications_of(match.hit.sequence)] or [(0, "none")]

    return [
        by("charge", lambda match: [(match.hit.charge, str(match.hit.charge))]),
        by("length", lambda match: [length_class(len(match.peptide))]),
        by("modification", modifications),
    ]


def length_class(length: int) -> tuple[int, str]:
    return next((each for each in LENGTH_CLASSES.items() if length <= each[0]), (50, "50 or more"))


def memberships(field: Field, of_peptides: bool) -> Counter[tuple[bool, ...]]:
    """How many accepted peptides, or PSMs, each exact choice of engines has."""
    found = [
        {m.peptide if of_peptides else (m.spectrum, m.peptide) for m in e.accepted(field.options.q)}
        for e in field.engines
    ]
    return Counter(tuple(each in own for own in found) for each in set().union(*found))


def overlaps(field: Field) -> Table:
    psms = memberships(field, False)
    peptides = memberships(field, True)
    rows = [
        (
            " + ".join(e.label for e, has in zip(field.engines, who, strict=True) if has),
            psms[who],
            peptides[who],
        )
        for who in sorted(psms | peptides, key=lambda who: (psms[who], who), reverse=True)
    ]
    note = f"Accepted at q ≤ {field.options.q:g} by these engines and by no other."
    return Table("Overlaps", note, ("engines", "psms", "peptides"), rows)


def disagreements(field: Field) -> Table:
    accepted = [{m.spectrum: m for m in e.accepted(field.options.q)} for e in field.engines]
    rows = [
        (
            str(field.spectra[spectrum]),
            *(own[spectrum].hit.sequence if spectrum in own else "" for own in accepted),
        )
        for spectrum in sorted(set().union(*accepted))
        if len({own[spectrum].peptide for own in accepted if spectrum in own}) > 1
    ]
    note = f"Spectra for which engines accept different peptides at q ≤ {field.options.q:g}."
    return Table("Disagreements", note, _header("spectrum", field), rows)


def trapped_share(engine: EngineResult, field: Field, level: float) -> Trapped:
    accepted = engine.accepted(level)
    prefix = field.options.entrapment_prefix
    trapped = 0
    for match in accepted:
        targets = [name for name in match.hit.accessions if name not in engine.submission.decoys]
        if targets and all(name.startswith(prefix) for name in targets):
            trapped += 1
    wrong = trapped * (1 + 1 / field.options.entrapment_ratio)
    return Trapped(trapped, wrong / max(len(accepted), 1))


def entrapment(field: Field) -> Table:
    rows = []
    for engine in field.engines:
        for level in LEVELS:
            trapped, error = trapped_share(engine, field, level)
            rows.append(
                (engine.label, level, len(engine.accepted(level)), trapped, round(error, 4))
            )
    note = (
        "A wrong match falls on a real protein too, so the true error is "
        f"{1 + 1 / field.options.entrapment_ratio:g} times the trapped share."
    )
    header = ("engine", "claimed error", "psms", "trapped", "true error")
    return Table("Entrapment", note, header, rows)


def _header(first: str, field: Field) -> tuple[str, ...]:
    return (first, *(engine.label for engine in field.engines))
