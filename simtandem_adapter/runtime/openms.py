"""pyOpenMS, with its own data files. It is slow to load, so import this only where it is needed.

OpenMS's installers and KNIME point OPENMS_DATA_PATH at their own version's files, on which a newer
pyOpenMS crashes. OpenMS reads the variable once, so the user's other programs still get it.
"""

import os
from importlib.util import find_spec
from pathlib import Path

__all__ = ["pyopenms"]
_VARIABLE = "OPENMS_DATA_PATH"


def _has_own_data() -> bool:
    spec = find_spec("pyopenms")
    return bool(spec and spec.origin and Path(spec.origin).with_name("share").is_dir())


_users_path = os.environ.pop(_VARIABLE, None) if _has_own_data() else None

import pyopenms  # noqa: E402

pyopenms.File.getOpenMSDataPath()
if _users_path is not None:
    os.environ[_VARIABLE] = _users_path
