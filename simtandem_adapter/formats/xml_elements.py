"""Streaming through an XML file with lxml, without DTDs and entities."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from lxml import etree

from simtandem_adapter.errors import InputCorrupt
from simtandem_adapter.formats.xml_scanner import check_is_whole
from simtandem_adapter.runtime.observer import Advance, ignore_progress
from simtandem_adapter.runtime.reading import CUT_OFF, decode, read_chunks


def stream_elements(
    path: Path, names: Sequence[str], advance: Advance = ignore_progress
) -> Iterator[Any]:
    """The elements of these names, each valid until the next one is asked for."""
    # The scanner refuses a DOCTYPE, so lxml meets no entity, and names a cut-off file as such.
    check_is_whole(path)
    parser = etree.XMLPullParser(
        tag=[f"{{*}}{name}" for name in names],
        encoding="utf-8",
        huge_tree=True,
        remove_comments=True,
        remove_pis=True,
        resolve_entities=False,
        no_network=True,
    )
    rest = b""
    try:
        for chunk in read_chunks(path, advance):
            # Whole tags only, so that no character is split before `decode` judges the encoding.
            whole, mark, rest = (rest + chunk).rpartition(b">")
            parser.feed(decode(whole + mark).encode())
            for _, element in parser.read_events():
                yield element
                element.clear()
        parser.close()
    except etree.XMLSyntaxError as error:
        raise InputCorrupt(f"{path} is no valid XML: {error.msg}. {CUT_OFF}") from None
