"""A job is one call of a task. Its receipt in the folder says that it need not be done again."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from simtandem_adapter.runtime.fingerprints import fingerprint, is_unchanged
from simtandem_adapter.runtime.locks import one_process_at_a_time
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.worker_process import Report
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.workflow.folder import Folder
from simtandem_adapter.workflow.progress import ReportingObserver


@dataclass(frozen=True)
class Job:
    folder: Folder
    name: str
    key: str
    """A digest of all that its result depends on."""
    files: list[Path]
    """Those that it writes."""
    task: Callable[[Observer], None]

    def __call__(self, workers: Workers, report: Report) -> None:
        with one_process_at_a_time(self.folder.private / "locks" / f"{self.name}.job"):
            observer = ReportingObserver(report)
            self.task(observer)
            self._write_receipt(observer)

    @property
    def is_done(self) -> bool:
        receipt = self._receipt()
        return receipt.get("key") == self.key and is_unchanged(self.files, receipt["files"])

    def repeat_messages(self, observer: Observer) -> None:
        """Say what the task said, whichever process or call has done it."""
        receipt = self._receipt()
        for note in receipt["notes"]:
            observer.note(note)
        for warning in receipt["warnings"]:
            observer.warn(warning)

    def _receipt(self) -> dict[str, Any]:
        return self.folder.read(f"tasks/{self.name}")

    def _write_receipt(self, observer: Observer) -> None:
        receipt = {
            "key": self.key,
            "files": fingerprint(self.files),
            "notes": observer.notes,
            "warnings": observer.warnings,
        }
        self.folder.write(f"tasks/{self.name}", receipt)


class Stage(NamedTuple):
    """The jobs of one task, which may run side by side."""

    step: str
    """Its name for -step."""
    title: str
    jobs: list[Job]
    is_by_run: bool = False
