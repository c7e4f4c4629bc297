"""What the tasks after tuning have in common. It is small, and goes to every worker."""

from dataclasses import dataclass, replace
from pathlib import Path

from simtandem_adapter.engine.plan import Plan
from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.quant.kits import KITS, Tag
from simtandem_adapter.quant.layout import Layout
from simtandem_adapter.settings import Settings
from simtandem_adapter.settings.choices import Tuning
from simtandem_adapter.settings.experiment import Options
from simtandem_adapter.workflow.design import lay_out
from simtandem_adapter.workflow.folder import Folder
from simtandem_adapter.workflow.request import Request, tag_of
from simtandem_adapter.workflow.runs import RunFile
from simtandem_adapter.workflow.scratch import Scratch


@dataclass(frozen=True)
class Context:
    request: Request
    """With the settings as they were tuned."""
    tuning: Tuning | None
    scratch: Scratch
    database_digest: str
    tag: Tag | None
    """The isobaric tag to quantify by."""
    channels: list[str]
    """Those of the isotope labels to quantify by. Without labels, there is one without a name."""

    @classmethod
    def of(
        cls, request: Request, tuning: Tuning | None, scratch: Scratch, database_digest: str
    ) -> "Context":
        """Refuses a design that does not fit the labels."""
        if tuning:
            request = replace(request, settings=tuning.settings)
        tag, channels = _labels(request)
        if not tag and len(channels) == 1:
            _check_needs_no_label(request)
        lay_out(request.design, request.runs, tag.with_deuterium.channels if tag else channels)
        return cls(request, tuning, scratch, database_digest, tag, channels)

    @property
    def runs(self) -> list[RunFile]:
        return self.request.runs

    @property
    def folder(self) -> Folder:
        return self.request.folder

    @property
    def settings(self) -> Settings:
        return self.request.settings

    @property
    def options(self) -> Options:
        return self.request.options

    @property
    def quantifies(self) -> bool:
        return self.options.quantify != "none"

    @property
    def traces_ms1(self) -> bool:
        return self.quantifies and not self.tag

    def ms1_layout(self) -> Layout:
        """The samples, unless they are told apart by isobaric tags."""
        return lay_out(self.request.design, self.runs, self.channels)

    def matched_runs(self) -> list[list[int]]:
        """The sets of runs that are aligned with each other."""
        return self.ms1_layout().runs_by_fraction

    def file_of_run(self, task: str, run: int) -> Path:
        return self.folder.task_file(f"{task}-{self.runs[run].name}")


def _labels(request: Request) -> tuple[Tag | None, list[str]]:
    quantify = request.options.quantify
    if quantify in ("none", "lfq"):
        return None, [""]
    plan = Plan(request.settings)
    tag = KITS[quantify].tag if quantify in KITS else tag_of(plan)
    channels = [channel.name for channel in plan.space.modifications.channels]
    return tag, channels if len(channels) > 1 else [""]


def _check_needs_no_label(request: Request) -> None:
    quantify = request.options.quantify
    if quantify == "labels":
        claim = "-quantify is labels"
    elif quantify == "auto" and any(row.entry.channel for row in request.design):
        claim = "The design names channels"
    else:
        return
    raise IllegalParameter(
        f"{claim}, but no label was given or found. Name it, as in -quantify tmt10plex or -labels "
        "'[][Lys8,Arg10]', or add -quantify lfq."
    )
