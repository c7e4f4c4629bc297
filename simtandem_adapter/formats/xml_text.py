"""Writing XML as text, which is far quicker than building a tree."""

import re
import time

from simtandem_adapter.settings.parameters import as_text

_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;"}

_SPECIAL = re.compile('[&<>"\x00-\x1f\ud800-\udfff\ufffe\uffff]')


def escaped(text: str) -> str:
    """Escape text for an attribute. What XML cannot hold at all becomes U+FFFD."""
    if not _SPECIAL.search(text):
        return text
    return _SPECIAL.sub(lambda match: _ESCAPES.get(match[0], "\ufffd"), text)


def all_escaped(texts: list[str]) -> list[str]:
    return list(map(escaped, texts)) if _SPECIAL.search("".join(texts)) else texts


def tag(element: str, *children: str, **attributes: object) -> str:
    """An element as text. Its attributes are escaped; its children are XML already."""
    opening = element
    for name, value in attributes.items():
        opening += f' {name}="{escaped(as_text(value))}"'
    content = "".join(children)
    if not content:
        return f"<{opening}/>\n"
    if content.startswith("<"):
        content = "\n" + content
    return f"<{opening}>{content}</{element}>\n"


def date_and_time(reproducible: bool) -> str:
    return "2000-01-01T00:00:00" if reproducible else time.strftime("%Y-%m-%dT%H:%M:%S")
