"""Making the tools known to an installed OpenMS, so that TOPPAS offers them."""

import os
import shutil
import sysconfig
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from simtandem_adapter.errors import CannotWrite, InputNotFound
from simtandem_adapter.settings.tool import Tool

_RECORD = "simtandem.installed"
"""Lists what was made, so that nothing else is ever removed."""


def ttd_text(tools: Sequence[Tool]) -> str:
    """For OpenMS 2.6 to 3.3."""
    entries = "".join(
        f'  <tool status="internal"><name>{tool.name}</name>'
        f"<category>{tool.category}</category><type/></tool>\n"
        for tool in tools
    )
    return f"<ttd>\n{entries}</ttd>\n"


def tsv_text(tools: Sequence[Tool]) -> str:
    """For the releases that keep their own tools in such a table."""
    return "".join(f"{tool.name}\t{tool.category}\n" for tool in tools)


def register(tools: Sequence[Tool], openms: Path | None) -> Iterator[str]:
    """Add the tools to OpenMS's list, and yield a line for each change."""
    programs, registry = _find_openms(openms)
    yield from _undo(registry)
    links = _links_into(programs, tools)
    if any(registry.glob("*.tsv")):
        entry = registry / "simtandem.tsv"
        entry_text = tsv_text(tools)
    else:
        entry = registry / "INTERNAL/simtandem.ttd"
        entry_text = ttd_text(tools)
    created = [*links, entry]
    for path in created:
        if os.path.lexists(path):
            raise CannotWrite(f"{path} exists already, and is not from this command. Remove it.")
    if not entry.parent.exists():
        created.append(entry.parent)
    try:
        (registry / _RECORD).write_text("".join(f"{path}\n" for path in created), encoding="utf-8")
        entry.parent.mkdir(exist_ok=True)
        entry.write_text(entry_text, encoding="utf-8")
        for link, executable in links.items():
            link.symlink_to(executable)
    except OSError as error:
        with suppress(CannotWrite):
            list(_undo(registry))
        raise _refusal(error) from None
    for path in created:
        yield f"Created {path}"


def _links_into(programs: Path, tools: Sequence[Tool]) -> dict[Path, Path]:
    """Each link and its executable. TOPPAS runs only the programs that lie beside it."""
    executables = [_executable(tool) for tool in tools]
    return {programs / path.name: path for path in executables if path.parent != programs}


def unregister(openms: Path | None) -> list[str]:
    _, registry = _find_openms(openms)
    return list(_undo(registry)) or ["SimTandem was not registered there."]


def _undo(registry: Path) -> Iterator[str]:
    record = registry / _RECORD
    if not record.exists():
        return
    try:
        for path in map(Path, record.read_text(encoding="utf-8").splitlines()):
            if path.is_symlink() or (path.is_file() and path.stem == "simtandem"):
                path.unlink()
            elif path.is_dir() and not any(path.iterdir()):
                path.rmdir()
            else:
                continue
            yield f"Removed {path}"
        record.unlink()
    except OSError as error:
        raise _refusal(error) from None


def _refusal(error: OSError) -> CannotWrite:
    path = error.filename2 or error.filename
    return CannotWrite(f"Cannot change {path}: {error.strerror}. Run this as the owner of OpenMS.")


def _find_openms(given: Path | None) -> tuple[Path, Path]:
    """The folder of its programs, and the one in which it lists its tools."""
    search = f"{given}{os.pathsep}{given / 'bin'}" if given else None
    found = shutil.which("ExecutePipeline", path=search) or shutil.which("TOPPAS", path=search)
    if not found:
        place = f"in {given}" if given else "on PATH"
        raise InputNotFound(
            f"Neither TOPPAS nor ExecutePipeline is {place}. Name OpenMS's folder with --openms."
        )
    programs = Path(found).resolve().parent
    shares = [programs.parent / "share" / name for name in ("OpenMS", "openms")]
    if named := os.environ.get("OPENMS_DATA_PATH"):
        shares.append(Path(named))
    for share in shares:
        if (share / "TOOLS").is_dir():
            return programs, share / "TOOLS"
    raise InputNotFound(
        f"{shares[0]} has no folder TOOLS. Set OPENMS_DATA_PATH to the one that has."
    )


def _executable(tool: Tool) -> Path:
    found = shutil.which(tool.name, path=sysconfig.get_path("scripts")) or shutil.which(tool.name)
    if not found:
        raise InputNotFound(f"{tool.name} is not on PATH. Install SimTandem with pip first.")
    return Path(found).resolve()
