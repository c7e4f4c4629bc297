"""Every engine's results under one rule: a spectrum's best hit, and decoys / targets."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simtandem_adapter.errors import IllegalParameter, IncompatibleInput
from simtandem_adapter.evaluation.options import Comparing
from simtandem_adapter.evaluation.spectrum_register import Sighting, SpectrumRegister
from simtandem_adapter.fdr.q_values import q_values
from simtandem_adapter.formats.idxml.reader import Hit, Submission
from simtandem_adapter.formats.truth import Truth
from simtandem_adapter.peptides.chemistry.notation import plain_sequence
from simtandem_adapter.runtime.observer import Observer

Truths = dict[int, list[str]]
"""The true peptides, by spectrum."""


class Match(NamedTuple):
    spectrum: int
    hit: Hit
    peptide: str
    """Without modifications, and with I = L."""
    q_value: float

    @property
    def is_decoy(self) -> bool:
        return self.hit.mark == "decoy"


@dataclass(frozen=True)
class EngineResult:
    label: str
    submission: Submission
    matches: list[Match]
    """One for each spectrum."""
    answers: dict[int, list[Hit]]
    """By spectrum: the top hit of each identification, best first. Chimeras have several."""

    def accepted(self, level: float) -> list[Match]:
        return [match for match in self.matches if match.q_value <= level and not match.is_decoy]


@dataclass(frozen=True)
class Field:
    """All that is compared."""

    engines: list[EngineResult]
    spectra: list[Sighting]
    truths: Truths
    options: Comparing


def line_up(
    submissions: list[Submission], truth: list[Truth], options: Comparing, observer: Observer
) -> Field:
    if options.pass_over_truth and not truth:
        raise IllegalParameter("-pass_over_truth needs -truth.")
    register = SpectrumRegister()
    truths = defaultdict(list)
    sightings = [Sighting("", row.native_id, row.seconds, row.mz) for row in truth]
    for spectrum, row in zip(register.numbers(sightings), truth, strict=True):
        truths[spectrum].append(row.peptide)
    engines: list[EngineResult] = []
    for label, submission in zip(labels_of(submissions, options), submissions, strict=True):
        answers = _answers(submission, register, truths if options.pass_over_truth else {})
        known = {spectrum for engine in engines for spectrum in engine.answers} | truths.keys()
        if known and answers and known.isdisjoint(answers):
            observer.warn(
                f"{label} shares no spectrum with the truth or the inputs before it, by native id "
                "or by time and m/z. Is it from another run?"
            )
        matches = _matches(submission, answers, options, observer)
        engines.append(EngineResult(label, submission, matches, answers))
    _warn_of_differences(engines, observer)
    return Field(engines, register.spectra, dict(truths), options)


def labels_of(submissions: list[Submission], options: Comparing) -> list[str]:
    labels = list(options.labels)
    if labels and (len(labels) != len(submissions) or len(set(labels)) < len(labels)):
        raise IllegalParameter(
            f"-labels needs a name of its own for each input ({len(submissions)})."
        )
    engines = [s.engine for s in submissions]
    stems = [s.path.stem for s in submissions]
    numbered = [f"{stem} ({number})" for number, stem in enumerate(stems, 1)]
    choices = (labels, engines, stems, numbered)
    return next(names for names in choices if len(set(names) - {""}) == len(submissions))


def _answers(
    submission: Submission, register: SpectrumRegister, passed_over: Truths
) -> dict[int, list[Hit]]:
    found = submission.identifications
    # Converters rename files, so a name only counts where it tells an input's runs apart.
    has_runs = len({each.run for each in found}) > 1
    sightings = [Sighting(each.run * has_runs, *each[1:4]) for each in found]
    answers: dict[int, list[Hit]] = defaultdict(list)
    for spectrum, each in zip(register.numbers(sightings), found, strict=True):
        barred = set(map(plain_sequence, passed_over.get(spectrum, ())))
        hits = [h for h in each.hits if not barred or plain_sequence(h.sequence) not in barred]
        answers[spectrum] += hits[:1]
    return {s: sorted(hits, key=lambda hit: -hit.score) for s, hits in answers.items() if hits}


def _matches(
    submission: Submission, answers: dict[int, list[Hit]], options: Comparing, observer: Observer
) -> list[Match]:
    best = [hits[0] for hits in answers.values()]
    marks = Counter(hit.mark for hit in best)
    scores = np.array([hit.score for hit in best])
    if submission.has_q_values and not marks["decoy"]:
        observer.note(f"{submission.path} has q-values and no decoys left, so its own are used.")
        if options.plus_one:
            observer.warn(f"-plus_one cannot be applied to {submission.path}.")
        levels = np.abs(scores)
    elif marks[""]:
        raise IncompatibleInput(
            f"{submission.path} does not say which of its hits are decoys. "
            "Run PeptideIndexer on it first."
        )
    else:
        if best and not marks["decoy"]:
            observer.warn(
                f"No best hit in {submission.path} is a decoy, so all pass. If its database had "
                "none, search again with decoys and run PeptideIndexer."
            )
        is_decoy = np.array([hit.mark == "decoy" for hit in best], np.bool_)
        levels = q_values(scores, is_decoy, float(options.plus_one))
    rows = zip(answers, best, levels.tolist(), strict=True)
    return [Match(spectrum, hit, plain_sequence(hit.sequence), q) for spectrum, hit, q in rows]


def _warn_of_differences(engines: list[EngineResult], observer: Observer) -> None:
    for name in dict.fromkeys(name for each in engines for name in each.submission.settings):
        stated = {e.label: value for e in engines if (value := e.submission.settings.get(name))}
        if len(set(stated.values())) > 1:
            listed = "; ".join(f"{label}: {value}" for label, value in stated.items())
            observer.warn(f"The inputs differ in their {name} ({listed}).")
