"""Identifications in any format. OpenMS converts the others from idXML."""

import shutil
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from simtandem_adapter.errors import CannotWrite
from simtandem_adapter.files.reading import excerpt
from simtandem_adapter.files.writing import FOLDER_ENDING, Outputs, Piece
from simtandem_adapter.readers.openms import silenced

_CONVERTED = (".mzid", FOLDER_ENDING)


def write_identifications(outputs: Outputs, path: Path, idxml: Iterable[Piece]) -> None:
    """In the format that the ending names, and else as idXML."""
    if path.suffix.lower() not in _CONVERTED:
        outputs.write(path, idxml)
        return
    from simtandem_adapter.runtime.openms import pyopenms

    with outputs.draft(path) as draft, TemporaryDirectory() as folder:
        converted = Path(folder, f"result{path.suffix.lower()}")
        # It would else remark on our score's name as the program ends.
        pyopenms.LogConfigHandler.getInstance().setLogLevel("ERROR")
        try:
            with silenced():
                pyopenms.FileHandler().storeIdentifications(str(converted), *as_openms(idxml))
        except (RuntimeError, ValueError) as error:
            raise CannotWrite(f"OpenMS cannot write {path}: {excerpt(str(error))}.") from None
        if converted.is_dir():
            for table in converted.iterdir():
                shutil.copyfile(table, draft / table.name)
        else:
            with converted.open("rb") as source, draft.open("wb") as target:
                shutil.copyfileobj(source, target)


def as_openms(idxml: Iterable[Piece]) -> tuple[list[Any], Any]:
    """The ProteinIdentifications and the PeptideIdentificationList."""
    from simtandem_adapter.runtime.openms import pyopenms

    proteins: list[Any] = []
    peptides = pyopenms.PeptideIdentificationList()
    with TemporaryDirectory() as folder:
        with Outputs() as outputs:
            outputs.write(path := Path(folder, "result.idXML"), idxml)
        pyopenms.IdXMLFile().load(str(path), proteins, peptides)
    return proteins, peptides
