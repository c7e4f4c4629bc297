"""SimTandemExperiment's declaration, and its parameters beyond those of a search."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from simtandem_adapter.settings import SECTIONS, Settings
from simtandem_adapter.settings.checks import require
from simtandem_adapter.settings.parameters import (
    Kind,
    Parameter,
    convert_fields,
    input_file,
    option,
)
from simtandem_adapter.settings.tool import SPECTRUM_ENDINGS, declared_parameters, simtandem_tool

SEARCH_DEFAULTS: dict[str, Any] = {"tune": "apply", "decoys": "generate", "threads": 0}
"""Where they differ from the adapter's."""
KIT_NAMES = (
    "tmt6plex",
    "tmt10plex",
    "tmt11plex",
    "tmt16plex",
    "tmt18plex",
    "tmt32plex",
    "tmt35plex",
    "itraq4plex",
    "itraq8plex",
)
STEPS = (
    "settings",
    "index",
    "search",
    "infer",
    "trace",
    "align",
    "transfer",
    "roll_up",
    "finish",
    "export",
)
"""The tasks of an experiment, in their order."""


@dataclass(frozen=True, kw_only=True)
class Options:
    TOPIC = "The experiment"

    design: str = option(
        "",
        "Which sample each run holds: SDRF, OpenMS's design, FragPipe's manifest, or a table with "
        "the columns file, sample, condition, replicate, fraction and channel. Without it, each "
        "run is a sample",
        kind=Kind.INPUT,
        formats=("tsv", "csv", "txt"),
    )
    quantify: str = option(
        "auto",
        "How to quantify. auto follows the label that was given or found, and is else label-free",
        choices=("auto", "none", "lfq", "labels", *KIT_NAMES),
    )
    match_between_runs: bool = option(
        True, "Also quantify a peptide in the runs that did not identify it, at an FDR of its own"
    )
    fdr: float = option(
        0.01,
        "The false discovery rate of PSMs, peptides, proteins and transfers",
        minimum=0.0,
        maximum=1.0,
    )
    contaminants: str = option(
        "",
        "Proteins to search too, and to mark as contaminants",
        kind=Kind.INPUT,
        formats=("fasta",),
    )
    impurities: str = option(
        "",
        "The isotopic impurities of a TMT or iTRAQ kit, as its data sheet prints them",
        kind=Kind.INPUT,
        formats=("tsv", "csv", "txt"),
    )
    subtract_interference: bool = option(
        False,
        "Take the co-isolated peptides' share off MS2 reporter ions. Large ratios are then less "
        "compressed, and all values scatter a little more",
    )
    normalise: bool = option(
        True,
        "Scale the samples so that most proteins are equal in all. Turn it off where most do "
        "change, as in a pull-down",
    )
    normalise_to: Sequence[str] = option(
        (),
        "Accessions or genes of proteins that are known not to change. The samples are scaled by "
        "these alone",
    )
    contrasts: Sequence[str] = option(
        (),
        "Pairs of conditions to compare, each in quotes, as in 'B vs A' for B over A. Without any, "
        "each condition is compared with the design's first",
    )
    fractions: bool = option(
        False, "Without a design: all runs are fractions of one sample or plex", advanced=True
    )
    tuning_runs: int = option(3, "How many runs give spectra for tuning", minimum=1, advanced=True)
    run_reports: bool = option(
        False, "Also write a page for each run, with its annotated spectra", advanced=True
    )
    step: str = option(
        "all",
        "For a cluster: do only this task. all does whatever is missing, up to finish",
        choices=("all", *STEPS),
        advanced=True,
    )
    step_run: str = option(
        "", "With -step search, trace or transfer: do it for this run only", advanced=True
    )
    protein_fdr: float = option(
        1.0,
        "With -step export: a stricter FDR than -fdr for its proteins",
        minimum=0.0,
        maximum=1.0,
        advanced=True,
    )

    def __post_init__(self) -> None:
        convert_fields(self)
        require(
            self.normalise or not self.normalise_to,
            "-normalise_to scales the samples, and -normalise false forbids it. Give only one.",
        )


EXPERIMENT_TOOL = simtandem_tool(
    name="SimTandemExperiment",
    description="Identifies and quantifies the proteins of many runs.",
    manual=(
        "Goes from a folder of runs and a protein database to a table of proteins by sample, with "
        "one FDR over all runs, and to the proteins that changed between its conditions. "
        "Settings, labels and channels are taken from the data. A second call does only what is "
        "missing."
    ),
    example="-in runs/ -database proteins.fasta -out_dir results",
    parameters=(
        input_file("in", "The runs, or folders of them", SPECTRUM_ENDINGS, many=True),
        input_file("database", "The proteins; they may be gzipped", ("fasta",)),
        Parameter(
            "out_dir", "", "The folder for the tables and the report", Kind.FOLDER, required=True
        ),
        *declared_parameters(Options),
        *declared_parameters(Settings),
    ),
    sections=SECTIONS,
    changed_defaults=SEARCH_DEFAULTS,
    relative="SimTandemAdapter",
)
