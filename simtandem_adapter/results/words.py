"""A search in plain words."""

from collections.abc import Sequence

from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.peptides.database import Database
from simtandem_adapter.version import __version__

_SPECIFICITIES = {"fully": "fully specific", "semi": "semi-specific", "none": "unspecific"}


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def percent(share: float) -> str:
    return f"{100 * share:g}%"


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:]))) or "none"


def search_methods(plan: Plan, database: Database, name: str, fragment_tolerance: str) -> str:
    """The settings that were used, for a paper."""
    given, space = plan.settings, plan.space
    fixed, variable = (
        [each.name for each in kind]
        for kind in (space.modifications.fixed, space.modifications.variable)
    )
    enzymes = f"the rule {given.cleavage_rule}" if given.cleavage_rule else given.enzyme
    decoys = int(database.is_decoy.sum())
    sentences = [
        f"Spectra were searched with SimTandem {__version__} against "
        f"{counted(len(database.proteome) - decoys, 'protein')} ({name}) and "
        f"{counted(decoys, 'decoy')}.",
        "Digestion with "
        f"{listed([enzymes, given.second_enzyme][: 1 + bool(given.second_enzyme)])} was "
        f"{_SPECIFICITIES[given.num_enzyme_termini]}, with up to "
        f"{counted(given.missed_cleavages, 'missed cleavage')} "
        f"and {given.min_peptide_length} to {given.max_peptide_length} residues.",
        f"Fixed modifications were {listed(fixed)}, and variable ones {listed(variable)}"
        + f", up to {given.max_variable_mods_in_peptide} in a peptide" * bool(variable)
        + ".",
        f"The isotope labels were {given.labels}." * bool(given.labels),
        "The precursor tolerance was "
        f"{space.precursor_tolerance}{' after calibration' * given.calibrate}, "
        f"with the isotope errors {given.isotope_error.replace('off', '0')}, and the fragment "
        "tolerance "
        f"{fragment_tolerance}.",
        f"Mass shifts of {given.open_min_shift:g} to {given.open_max_shift:g} Da were allowed."
        * given.is_open,
        f"Up to {given.chimeric} peptides were identified in a spectrum." * (given.chimeric > 1),
        f"Matches were ranked by the score {given.score}." * (given.score != "refined"),
    ]
    return " ".join(filter(None, sentences))
