"""A search in plain words."""

from collections.abc import Sequence

from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.peptides.chemistry.sites import Modification
from simtandem_adapter.peptides.database import DatabaseSummary
from simtandem_adapter.settings import Settings
from simtandem_adapter.version import __version__

_SPECIFICITIES = {"fully": "fully specific", "semi": "semi-specific"}


def counted(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def percent(share: float) -> str:
    return f"{100 * share:g}%"


def listed(words: Sequence[str]) -> str:
    """Such as 'a, b and c'."""
    if not words:
        return "none"
    if len(words) == 1:
        return words[0]
    return f"{', '.join(words[:-1])} and {words[-1]}"


def search_methods(plan: Plan, database: DatabaseSummary, fragment_tolerance: str) -> str:
    """The settings that were used, for a paper."""
    settings = plan.settings
    sentences = [
        f"Spectra were searched with SimTandem {__version__} against "
        f"{counted(database.targets, 'protein')} ({database.name}) and "
        f"{counted(database.decoys, 'decoy')}.",
        _digestion(settings),
        _modifications(plan),
    ]
    if settings.labels:
        sentences.append(_labels(plan))
    sentences.append(_tolerances(plan, fragment_tolerance))
    if settings.is_open:
        shifts = f"{settings.open_min_shift:g} to {settings.open_max_shift:g} Da"
        sentences.append(f"Mass shifts of {shifts} were allowed.")
    if settings.chimeric > 1:
        sentences.append(f"Up to {settings.chimeric} peptides were identified in a spectrum.")
    if settings.score != "refined":
        sentences.append(f"Matches were ranked by the score {settings.score.replace('_', ' ')}.")
    return " ".join(sentences)


def _labels(plan: Plan) -> str:
    channels = []
    for channel in plan.space.modifications.channels:
        is_labelled = channel.metabolic or channel.on_amines or channel.has_heavy_nitrogen
        channels.append(channel.name.replace(",", " with ") if is_labelled else "unlabelled")
    return f"The channels of the isotope labels were {listed(channels)}."


def _in_words(modification: Modification) -> str:
    """Unimod's names are the field's. A mass alone needs its unit."""
    return modification.name if modification.title else modification.name.replace(" (", " Da (")


def _digestion(settings: Settings) -> str:
    enzymes = ["a custom cleavage rule" if settings.cleavage_rule else settings.enzyme]
    if settings.second_enzyme:
        enzymes.append(settings.second_enzyme)
    lengths = f"{settings.min_peptide_length} to {settings.max_peptide_length} residues"
    if not settings.is_cleaved:
        return f"Cleavage was unspecific, with peptides of {lengths}."
    return (
        f"Digestion with {listed(enzymes)} was {_SPECIFICITIES[settings.num_enzyme_termini]}, "
        f"with up to {counted(settings.missed_cleavages, 'missed cleavage')} "
        f"and {lengths}."
    )


def _modifications(plan: Plan) -> str:
    modifications = plan.space.modifications
    fixed = list(map(_in_words, modifications.fixed))
    variable = list(map(_in_words, modifications.variable))
    text = f"Fixed modifications were {listed(fixed)}, and variable ones {listed(variable)}"
    if variable:
        text += f", up to {plan.settings.max_variable_mods_in_peptide} in a peptide"
    return f"{text}."


def _tolerances(plan: Plan, fragment_tolerance: str) -> str:
    precursor_tolerance = str(plan.space.precursor_tolerance)
    if plan.settings.calibrate:
        precursor_tolerance += " after calibration"
    if len(plan.space.isotopes) > 1:
        precursor_tolerance += (
            f", with isotope errors of {listed(list(map(str, plan.space.isotopes)))}"
        )
    return (
        f"The precursor tolerance was {precursor_tolerance}. The fragment tolerance was "
        f"{fragment_tolerance}."
    )
