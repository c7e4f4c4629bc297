"""A design from a file of any format, told by its content."""

from pathlib import Path

from simtandem_adapter.errors import IncompatibleInput, InputEmpty
from simtandem_adapter.formats.designs import fragpipe, sdrf, typed
from simtandem_adapter.formats.designs.design import Design
from simtandem_adapter.formats.typed_tables import rows_from

_FORMATS = (
    (sdrf.is_header, sdrf.read_sdrf),
    (typed.is_header, typed.read_typed),
    (fragpipe.is_manifest, fragpipe.read_manifest),
    (fragpipe.is_annotation, fragpipe.read_annotation),
)


def read_design(path: Path) -> Design:
    for is_first, read in _FORMATS:
        if rows := rows_from(path, is_first):
            if not (design := read(path, rows)).entries:
                raise InputEmpty(f"{path} has no rows below its header.")
            return design
    raise IncompatibleInput(
        f"{path} is no design. It needs a header line with the column file, and any of sample, "
        "condition, replicate, fraction and channel. SDRF, OpenMS's design and FragPipe's "
        "manifest are read too."
    )
