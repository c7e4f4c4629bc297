"""The tables of a comparison that set the hits against the truth."""

import itertools
import math
from collections import Counter, defaultdict

import numpy as np
from numpy.typing import NDArray

from simtandem_adapter.evaluation.colours import COLOURS, colour, lipr
from simtandem_adapter.evaluation.engines import EngineResult, Lineup
from simtandem_adapter.evaluation.tables import PsmClass, Table, length_class
from simtandem_adapter.peptides.chemistry.notation import plain_sequence, residue_masses
from simtandem_adapter.runtime.arrays import Floats

E_VALUES = (math.inf, 1.0, 1e-2, 1e-4, 1e-6)
OUTCOMES = ("correct", "wrong", "missed")
_SAME_POSITION = 100.0


def outcomes(engine: EngineResult, lineup: Lineup, threshold: float) -> list[tuple[str, str]]:
    """Each true peptide and what became of it, if hits need an E-value under `threshold`."""
    peptide_outcomes = []
    for spectrum, truths in lineup.truths.items():
        hits = engine.top_hits.get(spectrum, [])[: len(truths)]
        passed = [hit for hit in hits if threshold == math.inf or hit.e_value < threshold]
        reported = {plain_sequence(hit.sequence) for hit in passed}
        true_peptides = [plain_sequence(truth) for truth in truths]
        # In a chimeric spectrum, each wrong hit takes the place of one true peptide.
        wrong_hits = len(reported.difference(true_peptides))
        for peptide in true_peptides:
            if peptide in reported:
                outcome = "correct"
            elif wrong_hits > 0:
                outcome = "wrong"
                wrong_hits -= 1
            else:
                outcome = "missed"
            peptide_outcomes.append((peptide, outcome))
    return peptide_outcomes


def by_threshold(lineup: Lineup) -> Table:
    rows = []
    for engine in lineup.engines:
        for threshold in _thresholds(engine, E_VALUES):
            tally = Counter(outcome for _, outcome in outcomes(engine, lineup, threshold))
            rows.append((engine.label, _shown(threshold), *(tally[name] for name in OUTCOMES)))
    note = "Each true peptide counts once. An engine without E-values has its top hits only."
    return Table("Against the truth", note, ("engine", "E-value", *OUTCOMES), rows)


def by_length(lineup: Lineup) -> Table:
    rows = []
    for engine in lineup.engines:
        for threshold in _thresholds(engine, (E_VALUES[0], E_VALUES[-1])):
            tallies: dict[PsmClass, Counter[str]] = defaultdict(Counter)
            for peptide, outcome in outcomes(engine, lineup, threshold):
                tallies[length_class(len(peptide))][outcome] += 1
            for (_, lengths), tally in sorted(tallies.items()):
                counts = [tally[outcome] for outcome in OUTCOMES]
                rows.append((engine.label, _shown(threshold), lengths, *counts))
    header = ("engine", "E-value", "length", *OUTCOMES)
    return Table("Against the truth, by length", "By the true peptide's residues.", header, rows)


def agreeing_residues(truth: str, reported: str) -> int:
    """The most residues, in order, that are alike and lie within 100 Da of each other."""
    if plain_sequence(truth) == plain_sequence(reported):
        return len(plain_sequence(truth))
    true_letters, true_starts = _letters_and_starts(truth)
    reported_letters, reported_starts = _letters_and_starts(reported)
    agrees = true_letters[:, None] == reported_letters
    agrees &= np.abs(true_starts[:, None] - reported_starts) <= _SAME_POSITION
    # The longest common subsequence, one true residue at a time.
    longest = np.zeros(len(reported_letters) + 1, np.int64)
    for row in agrees:
        longest[1:] = np.maximum.accumulate(np.maximum(longest[1:], longest[:-1] + row))
    return int(longest[-1])


def _letters_and_starts(peptide: str) -> tuple[NDArray[np.str_], Floats]:
    """Each residue's letter, with K = Q, and the mass of the residues before it."""
    letters = np.array(list(plain_sequence(peptide).replace("K", "Q")))
    masses = residue_masses(peptide)
    return letters, np.cumsum(masses) - masses


def residues(lineup: Lineup) -> Table:
    true_peptides = itertools.chain.from_iterable(lineup.truths.values())
    true_residues = sum(len(plain_sequence(peptide)) for peptide in true_peptides)
    rows = []
    for engine in lineup.engines:
        agreeing = 0
        reported = 0
        for spectrum, truths in lineup.truths.items():
            for hit in engine.top_hits.get(spectrum, [])[: len(truths)]:
                reported += len(plain_sequence(hit.sequence))
                agreeing += max(agreeing_residues(truth, hit.sequence) for truth in truths)
        recall = agreeing / true_residues
        precision = agreeing / max(reported, 1)
        rows.append((engine.label, round(recall, 4), round(precision, 4)))
    note = "Top hits' residues within 100 Da of their true place, with I = L and K = Q."
    return Table("Residues", note, ("engine", "recall", "precision"), rows)


def colours(lineup: Lineup) -> Table:
    rows = [_colours_row(engine, lineup) for engine in lineup.engines]
    note = (
        f"PSMs at q ≤ {lineup.options.q:g} that name another peptide than the true one. Hit, shift "
        "and place give the truth back (Green), nearly (Orange) or not (Red). LIPR is the share "
        "of shared peaks that stand for different sequences."
    )
    return Table("Colours", note, ("engine", "true peptide", *COLOURS, "mean LIPR %"), rows)


def _colours_row(engine: EngineResult, lineup: Lineup) -> tuple[object, ...]:
    correct = 0
    tally: Counter[str] = Counter()
    rates = []
    for match in engine.accepted(lineup.options.q):
        truths = lineup.truths.get(match.spectrum, [])
        if match.peptide in map(plain_sequence, truths):
            correct += 1
        elif truths:
            tally[colour(truths[0], match.hit.sequence)] += 1
            rates.append(lipr(truths[0], match.hit.sequence))
    mean_rate = round(100 * float(np.mean(rates)), 2) if rates else ""
    return (engine.label, correct, *(tally[name] for name in COLOURS), mean_rate)


def _thresholds(engine: EngineResult, wanted: tuple[float, ...]) -> tuple[float, ...]:
    has_e_values = any(not math.isnan(match.hit.e_value) for match in engine.matches)
    return wanted if has_e_values else (math.inf,)


def _shown(threshold: float) -> str:
    return "any" if threshold == math.inf else f"< {threshold:g}"
