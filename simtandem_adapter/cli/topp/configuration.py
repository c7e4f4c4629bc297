"""Where parameter values come from: the command line, then -ini, the user's INI, the defaults."""

import os
from pathlib import Path

from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.runtime.reading import read_small_text
from simtandem_adapter.settings.parameters import Values, suggestion
from simtandem_adapter.settings.tool import Tool


def resolve(tool: Tool, given: Values, observer: Observer) -> Values:
    """A value for each stored parameter."""
    values = tool.defaults
    users_ini = _user_folder() / f"{tool.name}.ini"
    if os.access(users_ini, os.R_OK):
        observer.note(f"Defaults come from {users_ini}.")
        values |= read_parameters(users_ini, tool, 1, observer)
    if given.get("ini"):
        values |= read_parameters(Path(given["ini"]), tool, given.get("instance", 1), observer)
    return values | {name: value for name, value in given.items() if name in tool.stored}


def read_parameters(
    path: Path, tool: Tool, instance: int, observer: Observer, lenient: bool = False
) -> Values:
    """The values in an INI, CTD or JSON file. If `lenient`, a bad one only gets a warning."""
    from simtandem_adapter.settings.ini import read_ini
    from simtandem_adapter.settings.json_parameters import is_json, read_json

    text = read_small_text(path)
    if is_json(text, path):
        stated = read_json(text, path, tool)
    else:
        stated = read_ini(text, path, tool, instance, observer)
    values = {}
    stored = tool.stored
    for name, value in stated.items():
        try:
            if name not in stored:
                raise IllegalParameter(f"unknown parameter '{name}'.{suggestion(name, stored)}")
            values[name] = stored[name].convert(value)
        except IllegalParameter as error:
            if not lenient:
                raise IllegalParameter(f"{path}: {error}") from None
            observer.warn(f"{path}: {error} It is left out.")
    return values


def find_database(path: Path) -> Path:
    """`path`, or else the file of that name in an `id_db_dir` of OpenMS.ini."""
    if os.access(path, os.F_OK):
        return path
    from simtandem_adapter.settings.ini_items import read_items

    config = Path(os.environ.get("XDG_CONFIG_HOME") or _user_folder() / ".config")
    for ini in (_user_folder() / ".OpenMS" / "OpenMS.ini", config / "OpenMS" / "OpenMS.ini"):
        if os.access(ini, os.R_OK):
            for folder in read_items(read_small_text(ini), ini).get("id_db_dir", ()):
                if os.access(Path(folder, path), os.F_OK):
                    return Path(folder, path)
    return path


def _user_folder() -> Path:
    # Path.home() raises where a cluster job has no home.
    return Path(os.environ.get("OPENMS_HOME_PATH") or os.path.expanduser("~"))  # noqa: PTH111
