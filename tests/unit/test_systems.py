"""What Windows needs, as far as any system can check it."""

from pathlib import Path, PureWindowsPath

import pytest

from simtandem_adapter import SimTandemError
from simtandem_adapter.formats.spectra.timstof import sqlite_address
from simtandem_adapter.runtime.writing import Outputs


def test_a_locked_output_leaves_all_as_they_were(tmp_path, monkeypatch):
    def refusing(move):
        def locked(path, target):
            if "locked.tsv" in (path.name, Path(target).name):
                raise PermissionError(13, "Permission denied")
            return move(path, target)

        return locked

    for name in ("first.tsv", "locked.tsv"):
        (tmp_path / name).write_text("old")
    for name in ("rename", "replace"):
        monkeypatch.setattr(Path, name, refusing(getattr(Path, name)))
    with pytest.raises(SimTandemError, match="locked"), Outputs() as outputs:
        for name in ("first.tsv", "new.tsv", "locked.tsv"):
            outputs.write(tmp_path / name, ["new"])
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old", "old"]


def test_a_network_share_gives_sqlite_no_host():
    address = sqlite_address(PureWindowsPath(r"\\server\share\a b.d\analysis.tdf"))
    assert address == "file:////server/share/a%20b.d/analysis.tdf?immutable=1"
    assert sqlite_address(PureWindowsPath(r"C:\a.tdf")) == "file:///C:/a.tdf?immutable=1"
