"""The score, and what a search reports."""

from dataclasses import dataclass

from simtandem_adapter.settings.checks import parse_range, require
from simtandem_adapter.settings.parameters import option


@dataclass(frozen=True, kw_only=True)
class ScoreSettings:
    TOPIC = "Scoring"

    score: str = option(
        "refined",
        "How a peptide is compared with a spectrum. refined is the SimTandem score, and the "
        "others are the papers'",
        choices=("refined", "hausdorff_match", "hausdorff", "angle", "shared_peaks", "tags"),
    )
    rescore: bool = option(True, "Let the refined score learn from the run's confident matches")
    fragmentation: str = option(
        "auto",
        "The ions that the refined score expects; auto follows each spectrum's activation method",
        choices=("auto", "CID", "HCD", "ETD", "EThcD"),
        advanced=True,
    )
    use_B_ions: bool = option(True, "Let the refined score use b ions", advanced=True)
    use_Y_ions: bool = option(True, "Let the refined score use y ions", advanced=True)
    minimum_peaks: int = option(
        0,
        "Skip spectra with fewer peaks; 0 means 30 for the papers' distances and 3 otherwise",
        minimum=0,
        advanced=True,
    )
    clear_mz_range: str = option(
        "0:0",
        "Peaks that the refined score ignores, as min:max; TMT and iTRAQ reporters go anyway",
        advanced=True,
    )

    @property
    def is_distance(self) -> bool:
        """Whether lower scores are better."""
        return self.score in ("hausdorff_match", "hausdorff", "angle")

    def _check(self) -> None:
        parse_range("clear_mz_range", self.clear_mz_range)
        require(self.use_B_ions or self.use_Y_ions, "Leave -use_B_ions or -use_Y_ions true.")


@dataclass(frozen=True, kw_only=True)
class ModeSettings:
    TOPIC = "Kind of search"

    tune: str = option(
        "advise",
        "Automatic settings. apply infers tolerances, enzyme and modifications from the spectra, "
        "except those that you set. advise only suggests changes",
        choices=("advise", "apply", "off"),
    )
    search_mode: str = option(
        "closed",
        "An open search also finds peptides with an unknown modification, as a shift of their mass",
        choices=("closed", "open"),
    )
    candidate_filter: str = option(
        "auto",
        "Which peptides are compared; auto is precursor, or fragment_index in an open search",
        choices=("auto", "precursor", "fragment_index", "mtree", "som", "none"),
        advanced=True,
    )
    chimeric: int = option(
        1,
        "How many peptides to look for in one spectrum. Above 1, co-isolated peptides are found "
        "too",
        minimum=1,
        maximum=10,
    )
    isolation_width: float = option(
        2.0,
        "m/z range to search for co-isolated peptides, where a spectrum states no isolation window",
        minimum=0.0,
        maximum=100.0,
        advanced=True,
    )
    num_hits: int = option(
        1, "How many candidates to report for each identification", minimum=1, maximum=100
    )

    @property
    def is_open(self) -> bool:
        return self.search_mode == "open"
