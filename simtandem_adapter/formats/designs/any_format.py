"""A design from a file of any format, told by its content."""

import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from simtandem_adapter.errors import IncompatibleInput, InputEmpty
from simtandem_adapter.formats.designs import fragpipe, openms, sdrf, typed
from simtandem_adapter.formats.designs.design import Design
from simtandem_adapter.formats.typed_tables import refuse_workbook, rows_from
from simtandem_adapter.runtime.reading import read_chunks

_MOST_ROWS = 100_000
_MOST_MIB = 200
_FILLED_LINE = re.compile(rb"\w[^\r\n]*")


def read_design(path: Path, run_paths: Mapping[str, Path] | None = None) -> Design:
    """`run_paths` are by the runs' names in lower case. FragPipe keeps files beside the runs."""
    _check_size(path)
    formats = (
        (sdrf.is_header, sdrf.read_sdrf),
        (openms.is_header, openms.read_openms_design),
        (typed.is_header, typed.read_typed),
        (fragpipe.is_manifest, partial(fragpipe.read_manifest, run_paths=run_paths or {})),
        (fragpipe.is_annotation, fragpipe.read_annotation),
    )
    for is_first_row, read in formats:
        rows = rows_from(path, is_first_row)
        if not rows:
            continue
        design = read(path, rows)
        if not design.entries:
            raise InputEmpty(f"{path} has no rows below its header.")
        return design
    raise IncompatibleInput(
        f"{path} is no design. It needs a header line with the column file, and any of sample, "
        "condition, replicate, subject, batch, fraction and channel. SDRF, OpenMS's design and "
        "FragPipe's manifest are read too."
    )


def _check_size(path: Path) -> None:
    """A table of results that is given by mistake would take minutes to be refused."""
    refuse_workbook(path)
    rows = 0
    size = 0
    for chunk in read_chunks(path):
        rows += len(_FILLED_LINE.findall(chunk))
        size += len(chunk)
        if rows > _MOST_ROWS or size > _MOST_MIB << 20:
            raise IncompatibleInput(
                f"{path} is too large for a design, which has at most {_MOST_ROWS:,} rows and "
                f"{_MOST_MIB} MiB. Check that -design names the right file."
            )
