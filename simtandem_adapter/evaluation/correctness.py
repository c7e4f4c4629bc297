"""The tables of a comparison that set the hits against the truth."""

import math
from collections import Counter, defaultdict

import numpy as np

from simtandem_adapter.evaluation.colours import COLOURS, colour, lipr
from simtandem_adapter.evaluation.engines import EngineResult, Field
from simtandem_adapter.evaluation.tables import Table, length_class
from simtandem_adapter.peptides.chemistry.notation import plain_sequence, residue_masses

E_VALUES = (math.inf, 1.0, 1e-2, 1e-4, 1e-6)
OUTCOMES = ("correct", "wrong", "missed")
_SAME_POSITION = 100.0


def outcomes(engine: EngineResult, field: Field, threshold: float) -> list[tuple[str, str]]:
    """Each true peptide and what became of it, if hits need an E-value under `threshold`."""
    found = []
    for spectrum, truths in field.truths.items():
        hits = engine.answers.get(spectrum, [])[: len(truths)]
        passed = [hit for hit in hits if threshold == math.inf or hit.e_value < threshold]
        named = {plain_sequence(hit.sequence) for hit in passed}
        peptides = [plain_sequence(truth) for truth in truths]
        wrong = len(named.difference(peptides))
        for peptide in peptides:
            found.append((peptide, "correct" if peptide in named else OUTCOMES[2 - (wrong > 0)]))
            wrong -= peptide not in named
    return found


def by_threshold(field: Field) -> Table:
    rows = []
    for engine in field.engines:
        for threshold in _thresholds(engine):
            tally = Counter(outcome for _, outcome in outcomes(engine, field, threshold))
            rows.append((engine.label, _shown(threshold), *(tally[name] for name in OUTCOMES)))
    note = "Each true peptide counts once. An engine without E-values has its top hits only."
    return Table("Against the truth", note, ("engine", "E-value", *OUTCOMES), rows)


def by_length(field: Field) -> Table:
    rows = []
    for engine in field.engines:
        for threshold in _thresholds(engine)[:: len(E_VALUES) - 1]:
            tallies: dict[tuple[int, str], Counter[str]] = defaultdict(Counter)
            for peptide, outcome in outcomes(engine, field, threshold):
                tallies[length_class(len(peptide))][outcome] += 1
            rows += [
                (engine.label, _shown(threshold), length, *(tally[name] for name in OUTCOMES))
                for (_, length), tally in sorted(tallies.items())
            ]
    header = ("engine", "E-value", "length", *OUTCOMES)
    return Table("Against the truth, by length", "By the true peptide's residues.", header, rows)


def agreeing_residues(truth: str, reported: str) -> int:
    """The most residues, in order, that are alike and lie within 100 Da of each other."""
    if plain_sequence(truth) == plain_sequence(reported):
        return len(plain_sequence(truth))
    letters = [np.array(list(plain_sequence(p).replace("K", "Q"))) for p in (truth, reported)]
    starts = [np.cumsum(masses) - masses for masses in map(residue_masses, (truth, reported))]
    agrees = letters[0][:, None] == letters[1]
    agrees &= np.abs(starts[0][:, None] - starts[1]) <= _SAME_POSITION
    longest = np.zeros(len(letters[1]) + 1, np.int64)
    for row in agrees:
        longest[1:] = np.maximum.accumulate(np.maximum(longest[1:], longest[:-1] + row))
    return int(longest[-1])


def residues(field: Field) -> Table:
    rows = []
    true = sum(len(plain_sequence(p)) for peptides in field.truths.values() for p in peptides)
    for engine in field.engines:
        agreeing = reported = 0
        for spectrum, truths in field.truths.items():
            named = [hit.sequence for hit in engine.answers.get(spectrum, [])[: len(truths)]]
            reported += sum(len(plain_sequence(each)) for each in named)
            agreeing += sum(max(agreeing_residues(t, each) for t in truths) for each in named)
        rows.append(
            (engine.label, round(agreeing / true, 4), round(agreeing / max(reported, 1), 4))
        )
    note = "Top hits' residues within 100 Da of their true place, with I = L and K = Q."
    return Table("Residues", note, ("engine", "recall", "precision"), rows)


def colours(field: Field) -> Table:
    rows = []
    for engine in field.engines:
        pairs = [
            (field.truths[match.spectrum], match)
            for match in engine.accepted(field.options.q)
            if match.spectrum in field.truths
        ]
        others = [
            (truths[0], match.hit.sequence)
            for truths, match in pairs
            if match.peptide not in map(plain_sequence, truths)
        ]
        tally = Counter(colour(*pair) for pair in others)
        mean = round(100 * float(np.mean([lipr(*pair) for pair in others])), 2) if others else ""
        rows.append((engine.label, len(pairs) - len(others), *(tally[c] for c in COLOURS), mean))
    note = (
        f"PSMs at q ≤ {field.options.q:g} that name another peptide than the true one. Hit, shift "
        "and place give the truth back (Green), nearly (Orange) or not (Red). LIPR is the share "
        "of shared peaks that stand for different sequences."
    )
    return Table("Colours", note, ("engine", "true peptide", *COLOURS, "mean LIPR %"), rows)


def _thresholds(engine: EngineResult) -> tuple[float, ...]:
    return E_VALUES if any(not math.isnan(m.hit.e_value) for m in engine.matches) else E_VALUES[:1]


def _shown(threshold: float) -> str:
    return "any" if threshold == math.inf else f"< {threshold:g}"
