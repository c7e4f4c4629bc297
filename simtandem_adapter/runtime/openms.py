"""pyOpenMS, with its own data files. It is slow to load, so import this only where it is needed.

OpenMS's installers and KNIME point OPENMS_DATA_PATH at their own version's files, on which a newer
pyOpenMS crashes. OpenMS reads the variable once, so the user's other programs still get it.
"""

import os
from importlib.util import find_spec
from pathlib import Path

__all__ = ["pyopenms"]
_VARIABLE = "OPENMS_DATA_PATH"


def _own_data() -> Path | None:
    spec = find_spec("pyopenms")
    folder = Path(spec.origin).parent / "share" / "OpenMS" if spec and spec.origin else None
    return folder if folder and folder.is_dir() else None


_users_path = os.environ.get(_VARIABLE)
if _folder := _own_data():
    os.environ[_VARIABLE] = str(_folder)

import pyopenms  # noqa: E402

pyopenms.File.getOpenMSDataPath()
if _users_path is not None:
    os.environ[_VARIABLE] = _users_path
