"""Changing the search parameters that one of our idXML files states, and nothing else in it."""

import os
import re
import shutil
from pathlib import Path
from typing import BinaryIO

from simtandem_adapter.peptides.chemistry.masses import Tolerance
from simtandem_adapter.runtime.writing import Outputs
from simtandem_adapter.settings.parameters import as_text

SPECIFICITIES = ("none", "semi", "full")
_END = b"</SearchParameters>"
_TOLERANCE = re.compile(r'(?<= )peak_mass_tolerance="[^"]*" peak_mass_tolerance_ppm="[^"]*">\n')
_SPECIFICITY = re.compile(r'(?<=name="EnzymeTermSpecificity" value=")\w+')
_OWN_TOLERANCES = "SimTandem:fragment_tolerances"


def tolerance_attributes(tolerance: Tolerance) -> str:
    """The end of the opening tag."""
    is_ppm = as_text(tolerance.unit == "ppm")
    return f'peak_mass_tolerance="{tolerance.value}" peak_mass_tolerance_ppm="{is_ppm}">\n'


def stated_specificity(path: Path) -> str:
    with path.open("rb") as file:
        return str(_SPECIFICITY.findall(_read_head(file))[0])


def restate(path: Path, own: Tolerance, common: Tolerance, specificity: str) -> bool:
    """State the `common` fragment tolerance, with the run's `own` as a meta value beside it.

    Returns whether the file has changed. It keeps its date, since its search is no newer.
    """
    with Outputs() as outputs, path.open("rb") as file:
        head = _read_head(file)
        restated = _SPECIFICITY.sub(specificity, _TOLERANCE.sub(tolerance_attributes(common), head))
        if restated == head:
            return False
        if _OWN_TOLERANCES not in restated:
            meta = f'\t<UserParam type="string" name="{_OWN_TOLERANCES}" value="{own}"/>\n\t'
            restated = restated.replace(_END.decode(), meta + _END.decode())
        with outputs.draft(path) as draft:
            with draft.open("wb") as copy:
                copy.write(restated.encode())
                shutil.copyfileobj(file, copy)
            status = path.stat()
            os.utime(draft, ns=(status.st_atime_ns, status.st_mtime_ns))
    return True


def _read_head(file: BinaryIO) -> str:
    lines = []
    for line in file:
        lines.append(line)
        if _END in line:
            break
    return b"".join(lines).decode()
