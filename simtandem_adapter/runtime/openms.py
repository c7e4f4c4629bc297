"""pyOpenMS, with its own data files. It is slow to load, so import this only where it is needed.

OpenMS's installers and KNIME point OPENMS_DATA_PATH at their own version's files, on which a newer
pyOpenMS crashes. OpenMS reads the variable once, so the user's other programs still get it.
"""

import os
import warnings
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from simtandem_adapter.errors import IncompatibleInput

__all__ = ["modification_names", "name_of", "peptide_list", "pyopenms", "require"]
_VARIABLE = "OPENMS_DATA_PATH"


def _own_data() -> Path | None:
    spec = find_spec("pyopenms")
    folder = Path(spec.origin).parent / "share" / "OpenMS" if spec and spec.origin else None
    return folder if folder and folder.is_dir() else None


_users_path = os.environ.get(_VARIABLE)
if _folder := _own_data():
    os.environ[_VARIABLE] = str(_folder)

with warnings.catch_warnings():  # Versions before 3.6 warn that the variable is set.
    warnings.filterwarnings("ignore", f".*{_VARIABLE}")
    import pyopenms

pyopenms.File.getOpenMSDataPath()
if _users_path is not None:
    os.environ[_VARIABLE] = _users_path


def name_of(value: Any, kinds: Any) -> str:
    """Of a constant, which is a plain number before pyOpenMS 3.6."""
    if hasattr(value, "name"):
        return str(value.name)
    return next(
        (name for name, constant in vars(kinds).items() if name.isupper() and constant == value), ""
    )


def modification_names() -> list[str]:
    known = pyopenms.ModificationsDB()
    try:
        return list(known.getAllSearchModifications())
    except TypeError:
        names: list[bytes] = []
        known.getAllSearchModifications(names)
        return [name.decode() for name in names]


def peptide_list() -> Any:
    """An empty one, for identifications to be loaded into."""
    return getattr(pyopenms, "PeptideIdentificationList", list)()


def require(owner: Any, name: str, purpose: str) -> None:
    if not hasattr(owner, name):
        raise IncompatibleInput(
            f"{purpose} needs pyOpenMS 3.6, and this is {pyopenms.__version__}. Update it where "
            "your system allows, or choose another format."
        )
