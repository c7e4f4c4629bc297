"""Every engine's results under one rule: a spectrum's best hit, and decoys / targets."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simtandem_adapter.errors import IllegalParameter, IncompatibleInput
from simtandem_adapter.evaluation.options import CompareOptions
from simtandem_adapter.evaluation.spectrum_register import SpectrumReference, SpectrumRegister
from simtandem_adapter.fdr.q_values import q_values
from simtandem_adapter.formats.idxml.reader import Hit, IdentificationFile
from simtandem_adapter.formats.truth import Truth
from simtandem_adapter.peptides.chemistry.notation import plain_sequence
from simtandem_adapter.runtime.arrays import Floats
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
    file: IdentificationFile
    matches: list[Match]
    """One for each spectrum."""
    top_hits: dict[int, list[Hit]]
    """By spectrum: the top hit of each identification, best first. Chimeras have several."""

    def accepted(self, level: float) -> list[Match]:
        return [match for match in self.matches if match.q_value <= level and not match.is_decoy]


@dataclass(frozen=True)
class Lineup:
    """The engines of a comparison, with one numbering of the spectra."""

    engines: list[EngineResult]
    spectra: list[SpectrumReference]
    truths: Truths
    options: CompareOptions


def line_up(
    files: list[IdentificationFile], truth: list[Truth], options: CompareOptions, observer: Observer
) -> Lineup:
    if options.pass_over_truth and not truth:
        raise IllegalParameter("-pass_over_truth needs -truth.")
    register = SpectrumRegister()
    truths = _truths_by_spectrum(truth, register)
    passed_over = truths if options.pass_over_truth else {}
    known_spectra = set(truths)
    engines = []
    for label, file in zip(labels_of(files, options), files, strict=True):
        top_hits = _top_hits(file, register, passed_over)
        if known_spectra and top_hits and known_spectra.isdisjoint(top_hits):
            observer.warn(
                f"{label} shares no spectrum with the truth or the inputs before it, by native id "
                "or by time and m/z. Is it from another run?"
            )
        known_spectra.update(top_hits)
        matches = _matches(file, top_hits, options, observer)
        engines.append(EngineResult(label, file, matches, top_hits))
    _warn_of_differences(engines, observer)
    return Lineup(engines, register.spectra, truths, options)


def _truths_by_spectrum(truth: list[Truth], register: SpectrumRegister) -> Truths:
    references = [SpectrumReference("", row.native_id, row.seconds, row.mz) for row in truth]
    truths: Truths = {}
    for spectrum, row in zip(register.numbers(references), truth, strict=True):
        truths.setdefault(spectrum, []).append(row.peptide)
    return truths


def labels_of(files: list[IdentificationFile], options: CompareOptions) -> list[str]:
    """The user's labels, or else the engines' or the files' names where they all differ."""
    labels = list(options.labels)
    if labels and (len(labels) != len(files) or len(set(labels)) < len(labels)):
        raise IllegalParameter(f"-labels needs a name of its own for each input ({len(files)}).")
    engines = [file.engine for file in files]
    stems = [file.path.stem for file in files]
    for names in (labels, engines, stems):
        if len(set(names) - {""}) == len(files):
            return names
    return [f"{stem} ({number})" for number, stem in enumerate(stems, 1)]


def _top_hits(
    file: IdentificationFile, register: SpectrumRegister, passed_over: Truths
) -> dict[int, list[Hit]]:
    spectra = register.numbers(_references(file))
    top_hits: dict[int, list[Hit]] = {spectrum: [] for spectrum in spectra}
    for spectrum, identification in zip(spectra, file.identifications, strict=True):
        hits = identification.hits
        if spectrum in passed_over:
            barred = {plain_sequence(peptide) for peptide in passed_over[spectrum]}
            hits = [hit for hit in hits if plain_sequence(hit.sequence) not in barred]
        top_hits[spectrum] += hits[:1]
    for hits in top_hits.values():
        hits.sort(key=lambda hit: -hit.score)
    return {spectrum: hits for spectrum, hits in top_hits.items() if hits}


def _references(file: IdentificationFile) -> list[SpectrumReference]:
    # Converters rename files, so a run's name only counts where it tells an input's runs apart.
    has_runs = len({spectrum.run for spectrum in file.identifications}) > 1
    references = []
    for spectrum in file.identifications:
        run = spectrum.run if has_runs else ""
        references.append(SpectrumReference(run, spectrum.native_id, spectrum.seconds, spectrum.mz))
    return references


def _matches(
    file: IdentificationFile,
    top_hits: dict[int, list[Hit]],
    options: CompareOptions,
    observer: Observer,
) -> list[Match]:
    best_hits = [hits[0] for hits in top_hits.values()]
    levels = _q_values(file, best_hits, options.plus_one, observer).tolist()
    return [
        Match(spectrum, hit, plain_sequence(hit.sequence), q_value)
        for spectrum, hit, q_value in zip(top_hits, best_hits, levels, strict=True)
    ]


def _q_values(
    file: IdentificationFile, hits: list[Hit], plus_one: bool, observer: Observer
) -> Floats:
    scores = np.array([hit.score for hit in hits])
    is_decoy = np.array([hit.mark == "decoy" for hit in hits], np.bool_)
    if file.has_q_values and not is_decoy.any():
        observer.note(f"{file.path} has q-values and no decoys left, so its own are used.")
        if plus_one:
            observer.warn(f"-plus_one cannot be applied to {file.path}.")
        return np.abs(scores)
    if not all(hit.mark for hit in hits):
        raise IncompatibleInput(
            f"{file.path} does not say which of its hits are decoys. "
            "Run PeptideIndexer on it first."
        )
    if hits and not is_decoy.any():
        observer.warn(
            f"No best hit in {file.path} is a decoy, so all pass. If its database had "
            "none, search again with decoys and run PeptideIndexer."
        )
    return q_values(scores, is_decoy, float(plus_one))


def _warn_of_differences(engines: list[EngineResult], observer: Observer) -> None:
    values_by_setting: dict[str, dict[str, str]] = defaultdict(dict)
    for engine in engines:
        for name, value in engine.file.settings.items():
            if value:
                values_by_setting[name][engine.label] = value
    for name, values in values_by_setting.items():
        if len(set(values.values())) > 1:
            listed = "; ".join(f"{label}: {value}" for label, value in values.items())
            observer.warn(f"The inputs differ in their {name} ({listed}).")
