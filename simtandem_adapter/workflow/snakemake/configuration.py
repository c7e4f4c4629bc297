"""The Snakefile's --config as the tool's flags. Snakemake's Python may have no other library."""

import difflib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError

_FILE_KEYS = ("database", "ini", "design", "contaminants", "impurities")
_KEYS = (
    "spectra",
    *_FILE_KEYS,
    "out",
    "tune",
    "fdr",
    "protein_fdr",
    "quantify",
    "fractions",
    "match_between_runs",
    "normalise",
    "normalise_to",
    "contrasts",
    "subtract_interference",
    "reporter_tolerance",
    "threads",
    "memory",
    "minutes",
)
_QUANTIFY = (
    "auto",
    "none",
    "lfq",
    "labels",
    "itraq4plex",
    "itraq8plex",
    "tmt6plex",
    "tmt10plex",
    "tmt11plex",
    "tmt16plex",
    "tmt18plex",
    "tmt32plex",
    "tmt35plex",
)
_RUN_FILE = re.compile(r"(?i)([^.].*)\.(?:mzml|mzxml|mgf|ms2|raw|d)(?:\.gz|\.bz2)?")


class Configuration:
    def __init__(self, config: Mapping[str, Any]) -> None:
        _check_keys(config)
        self._config = config
        self.quantify = str(config.get("quantify", "auto")).lower()
        if self.quantify not in _QUANTIFY:
            raise WorkflowError(
                f"quantify={self.quantify} is neither lfq nor one of {', '.join(_QUANTIFY)}."
            )
        self.spectra = str(config["spectra"])
        self.runs = _runs_in(Path(self.spectra))
        self.out = Path(str(config.get("out", "results")))
        self.out_dir = self.out / "experiment"
        self.threads = int(config.get("threads", 4))
        self.memory = int(config.get("memory", 4000))
        self.minutes = int(config.get("minutes", 120))
        self.protein_fdr = str(config.get("protein_fdr", 1))

    @property
    def input_files(self) -> list[str]:
        return [str(self._config[key]) for key in _FILE_KEYS if key in self._config]

    @property
    def search_flags(self) -> list[str]:
        """Only what a search depends on, so that another FDR repeats none."""
        config = self._config
        flags = []
        for key in _FILE_KEYS:
            if key in config:
                flags += [f"-{key}", str(config[key])]
        flags += ["-out_dir", str(self.out_dir), "-quantify", self.quantify]
        flags += ["-decoys", "generate", "-run_reports"]
        if int(config.get("tune", 0)):
            flags += ["-tune", "apply", "-tuning_runs", str(config["tune"])]
        elif "tune" in config or "ini" in config:
            flags += ["-tune", "advise"]
        return flags

    @property
    def all_flags(self) -> list[str]:
        config = self._config
        flags = [*self.search_flags, "-in", self.spectra, "-fdr", str(config.get("fdr", 0.01))]
        flags += ["-match_between_runs", str(config.get("match_between_runs", True))]
        for key in ("normalise", "subtract_interference"):
            if key in config:
                flags += [f"-{key}", str(config[key])]
        for key in ("normalise_to", "contrasts"):
            if key in config:
                values = config[key] if isinstance(config[key], list) else [config[key]]
                flags += [f"-{key}", *map(str, values)]
        if str(config.get("fractions")).lower() == "true":
            flags.append("-fractions")
        return flags

    @property
    def copies(self) -> dict[str, str]:
        """By a file of the results: the one in the tool's folder that it is a copy of."""
        exported = [
            "psms.idXML",
            "proteins.idXML",
            "proteins.tsv",
            "runs.tsv",
            "protein_groups.tsv",
        ]
        copies = {name: f"topp/{name}" for name in exported}
        copies["experiment.html"] = "report.html"
        if self.quantify != "none":
            copies["quantities.tsv"] = "topp/quantities.tsv"
            copies["quantities.mzTab"] = "experiment.mzTab"
        return copies


def _check_keys(config: Mapping[str, Any]) -> None:
    for key in config:
        if key not in _KEYS:
            similar = difflib.get_close_matches(key, _KEYS, 1)
            hint = f" Did you mean {similar[0]}?" if similar else ""
            raise WorkflowError(
                f"Unknown config key '{key}'.{hint} The keys are {', '.join(_KEYS)}."
            )
    if "spectra" not in config or "database" not in config:
        raise WorkflowError("Add --config spectra=FOLDER database=FASTA.")


def _runs_in(folder: Path) -> dict[str, Path]:
    runs: dict[str, Path] = {}
    for path in sorted(folder.iterdir()):
        match = _RUN_FILE.fullmatch(path.name)
        if not match:
            continue
        if match[1] in runs:
            raise WorkflowError(f"{path} and {runs[match[1]]} have one name. Rename one.")
        runs[match[1]] = path
    if not runs:
        raise WorkflowError(f"{folder} holds no spectrum files.")
    return runs
