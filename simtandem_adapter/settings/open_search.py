"""The section `open`."""

from dataclasses import dataclass

from simtandem_adapter.settings.checks import require
from simtandem_adapter.settings.parameters import option


@dataclass(frozen=True, kw_only=True)
class OpenSettings:
    open_min_shift: float = option(
        -150.0, "Lowest precursor mass minus peptide mass, in Da", "open",
        minimum=-100_000.0, maximum=100_000.0,
    )  # fmt: skip
    open_max_shift: float = option(
        500.0, "Highest precursor mass minus peptide mass, in Da", "open",
        minimum=-100_000.0, maximum=100_000.0,
    )  # fmt: skip
    open_strategy: str = option(
        "shift", "shift moves the fragments by the mass shift, raw does not; no distance does",
        "open", choices=("shift", "raw"),
    )  # fmt: skip
    open_min_shared_peaks: int = option(
        7, "Unshifted peaks that a candidate must share under -score shared_peaks", "open",
        minimum=1, maximum=200, advanced=True,
    )  # fmt: skip
    open_candidates: int = option(
        8, "Peptides that the fragment index passes on from each 256th of the mass range", "open",
        minimum=1, maximum=10_000, advanced=True,
    )  # fmt: skip

    def _check(self) -> None:
        require(
            self.open_min_shift <= self.open_max_shift, "-open:min_shift exceeds -open:max_shift."
        )
