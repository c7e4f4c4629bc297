"""The parameters of SimTandemSimulate and SimTandemCompare, each declared here once."""

from collections.abc import Sequence
from dataclasses import dataclass

from simtandem_adapter.settings.checks import parse_charges
from simtandem_adapter.settings.digestion import ENZYMES
from simtandem_adapter.settings.parameters import convert_fields, option


@dataclass(frozen=True, kw_only=True)
class Simulation:
    scenario: str = option(
        "all",
        "The b and y ions to write: all with their losses of water and ammonia, without those, "
        "one series, or a random share",
        choices=("all", "no_losses", "b_only", "y_only", "half", "quarter"),
    )
    intensities: str = option(
        "equal",
        "Equal ones, or those predicted for HCD, with doubly charged ions and without losses",
        choices=("equal", "predicted"),
    )
    seed: int = option(1, "Equal seeds give equal files", minimum=0)
    enzyme: str = option(
        "Trypsin",
        "The enzyme that makes the peptides; 'no cleavage' takes each entry whole",
        choices=tuple(name for name in ENZYMES if name != "unspecific cleavage"),
    )
    missed_cleavages: int = option(0, "Cleavage sites that a peptide may hold", minimum=0)
    min_peptide_length: int = option(7, "Fewest residues in a peptide", minimum=2, maximum=255)
    max_peptide_length: int = option(40, "Most residues in a peptide", minimum=2, maximum=255)
    max_peptides: int = option(5000, "Draw at most this many peptides; 0 takes all", minimum=0)
    charges: str = option("1:3", "Each peptide is written at each of these charges, as min:max")
    chimeric: int = option(
        1, "Peptides in each spectrum, all within 0.4 Da of each other", minimum=1, maximum=5
    )
    fixed_modifications: Sequence[str] = option(
        ("Carbamidomethyl (C)",), "Modifications on every such site, by their OpenMS names"
    )
    variable_modifications: Sequence[str] = option((), "Modifications on some of their sites")
    modified_share: float = option(
        0.3, "The chance that a site carries a variable modification",
        minimum=0.0, maximum=1.0, advanced=True,
    )  # fmt: skip
    max_variable_mods_in_peptide: int = option(
        2, "Most variable modifications on one peptide", minimum=0, advanced=True
    )
    noise_peaks: int = option(0, "Random peaks in each spectrum", minimum=0, maximum=100_000)
    fragment_error: float = option(
        0.0, "Standard deviation of the fragments' m/z, in ppm", minimum=0.0, maximum=10_000.0
    )
    precursor_error: float = option(
        0.0, "Standard deviation of the precursors' m/z, in ppm", minimum=0.0, maximum=10_000.0
    )
    intensity_spread: float = option(
        0.0, "Standard deviation of the ions' log intensities; 0 leaves them as they are",
        minimum=0.0, maximum=5.0, advanced=True,
    )  # fmt: skip

    @property
    def charge_states(self) -> range:
        return parse_charges("charges", self.charges)

    def __post_init__(self) -> None:
        convert_fields(self)
        parse_charges("charges", self.charges)


@dataclass(frozen=True, kw_only=True)
class CompareOptions:
    labels: Sequence[str] = option((), "A name for each input; by default its engine's")
    q: float = option(
        0.01, "The q-value at which overlaps and breakdowns are counted", minimum=0.0, maximum=1.0
    )
    by_run: bool = option(
        False, "The inputs are the runs of one experiment, not engines on the same spectra"
    )
    plus_one: bool = option(False, "Estimate the FDR as (decoys + 1) / targets")
    entrapment_prefix: str = option("", "What starts the accession of a protein that is absent")
    entrapment_ratio: float = option(
        1.0, "Size of the entrapment part of the database over that of the real targets",
        minimum=0.001, maximum=1000.0, advanced=True,
    )  # fmt: skip
    pass_over_truth: bool = option(
        False,
        "Take each spectrum's best hit other than its true peptide, as when a database is "
        "searched against itself",
        advanced=True,
    )

    def __post_init__(self) -> None:
        convert_fields(self)
