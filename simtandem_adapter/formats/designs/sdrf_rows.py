"""The rows of an SDRF file, whose columns may repeat and whose cells may hold several fields."""

from typing import NamedTuple

from simtandem_adapter.formats.designs.design import stated
from simtandem_adapter.formats.typed_tables import Row


class SdrfRow(NamedTuple):
    line: int
    cells: list[tuple[str, str]]
    """Each with its column's name, in lower case and without spaces."""

    def all(self, column: str) -> list[str]:
        """The filled cells of the columns whose names start so."""
        return [cell for name, cell in self.cells if name.startswith(column) and stated(cell)]

    def first(self, column: str) -> str:
        return stated(next(iter(self.all(column)), ""))


def sdrf_rows(rows: list[Row]) -> list[SdrfRow]:
    header = [cell.lower().replace(" ", "") for cell in rows[0].cells]
    return [
        SdrfRow(line, list(zip(header, cells, strict=False)))
        for line, cells in rows[1:]
        if cells != rows[0].cells
    ]


def fields_of(cell: str) -> dict[str, str]:
    """'NT=Oxidation;TA=M' by its keys."""
    pairs = (part.partition("=") for part in cell.split(";") if "=" in part)
    return {key.strip().upper(): value.strip() for key, _, value in pairs}


def name_in(cell: str) -> str:
    return fields_of(cell).get("NT", cell)
