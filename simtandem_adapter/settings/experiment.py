"""The parameters that an experiment has beyond those of a search."""

from dataclasses import dataclass
from typing import Any

from simtandem_adapter.settings.parameters import Kind, convert_fields, option

SEARCH_DEFAULTS: dict[str, Any] = {"tune": "apply", "decoys": "generate", "threads": 0}
"""Where they differ from the adapter's."""
KIT_NAMES = (*(f"tmt{n}plex" for n in (6, 10, 11, 16, 18)), "itraq4plex", "itraq8plex")


@dataclass(frozen=True, kw_only=True)
class Options:
    TOPIC = "The experiment"

    design: str = option(
        "",
        "Which sample each run holds: SDRF, OpenMS's design, FragPipe's manifest, or a table with "
        "the columns file, sample, condition, replicate, fraction and channel. Without it, each "
        "run is a sample",
        kind=Kind.INPUT, formats=("tsv", "csv", "txt"),
    )  # fmt: skip
    quantify: str = option(
        "auto",
        "How to quantify. auto follows the label that was given or found, and is else label-free",
        choices=("auto", "none", "lfq", "labels", *KIT_NAMES),
    )
    match_between_runs: bool = option(
        True, "Also quantify a peptide in the runs that did not identify it, at an FDR of its own"
    )
    fdr: float = option(
        0.01, "The false discovery rate of PSMs, peptides, proteins and transfers",
        minimum=0.0, maximum=1.0,
    )  # fmt: skip
    contaminants: str = option(
        "",
        "Proteins to search too, and to mark as contaminants",
        kind=Kind.INPUT,
        formats=("fasta",),
    )
    impurities: str = option(
        "", "The isotopic impurities of a TMT or iTRAQ kit, as its data sheet prints them",
        kind=Kind.INPUT, formats=("tsv", "csv", "txt"),
    )  # fmt: skip
    normalise: bool = option(
        True, "Scale the samples so that most proteins are equal in all", advanced=True
    )
    tuning_runs: int = option(3, "How many runs give spectra for tuning", minimum=1, advanced=True)
    run_reports: bool = option(
        False, "Also write a page for each run, with its annotated spectra", advanced=True
    )
    step: str = option(
        "all",
        "For a cluster: settings only tunes, search then searches the given runs, and all finishes",
        choices=("all", "settings", "search"), advanced=True,
    )  # fmt: skip

    def __post_init__(self) -> None:
        convert_fields(self)
