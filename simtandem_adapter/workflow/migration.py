"""Bringing the folder of an earlier release to today's format. Nothing in it is lost."""

import shutil
from pathlib import Path

from simtandem_adapter.runtime.arrays import table_of
from simtandem_adapter.runtime.fingerprints import fingerprint, is_unchanged
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.stored import load_table, save_table
from simtandem_adapter.runtime.writing import Outputs, explained
from simtandem_adapter.schema import PSM_DTYPE
from simtandem_adapter.workflow.folder import FORMAT, REPORT, SETTINGS, TABLES, Folder
from simtandem_adapter.workflow.tasks.search import search_outputs

_COLUMNS_OF_FORMAT_1 = {
    "merit": "ranking_score",
    "holders": "supported_proteins",
    "bare": "sequence",
}
"""Their names then, and now."""
_SCORE_VERSION_OF_FORMAT_1 = 1


def migrate(folder: Folder, observer: Observer) -> None:
    """The caller is alone in the folder. If this is interrupted, the next call goes on."""
    if folder.format == FORMAT:
        return
    kept = _keep_final_files(folder, "1.2.0")
    for record in (folder.private / "runs").glob("*.json"):
        _migrate_search(folder, record.stem)
    folder.write("format", {"format": FORMAT})
    observer.note(
        f"{folder.path} was written by SimTandem 1.2.0, and is now in this version's format. A "
        f"copy of its tables is in {kept}."
    )


def _keep_final_files(folder: Folder, release: str) -> Path:
    copies = folder.earlier / release
    with explained(copies):
        copies.mkdir(parents=True, exist_ok=True)
        for name in (*TABLES, REPORT, SETTINGS):
            if (folder.path / name).exists():
                shutil.copyfile(folder.path / name, copies / name)
    return copies


def _migrate_search(folder: Folder, run: str) -> None:
    """A search whose files are damaged is left as it is, and so is made again."""
    record = folder.read(f"runs/{run}")
    outputs = search_outputs(folder, run)
    if "score_version" in record or not is_unchanged(outputs, record.get("output", {})):
        return
    _rename_columns(folder.psm_file(run))
    record["score_version"] = _SCORE_VERSION_OF_FORMAT_1
    record["output"] = fingerprint(outputs)
    folder.write(f"runs/{run}", record)


def _rename_columns(path: Path) -> None:
    names_then = {now: then for then, now in _COLUMNS_OF_FORMAT_1.items()}
    names_now = PSM_DTYPE.names or ()
    psms = load_table(path, [names_then.get(name, name) for name in names_now])
    renamed = table_of({name: psms[names_then.get(name, name)] for name in names_now})
    with Outputs() as outputs:
        save_table(outputs, path, renamed)
