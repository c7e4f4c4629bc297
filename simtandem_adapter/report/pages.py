"""Filling the pages' templates."""

import base64
from typing import Any

import jinja2

from simtandem_adapter.runtime.arrays import Floats, Ints
from simtandem_adapter.version import __version__

_HEADINGS = {
    "psms": "PSMs",
    "further_psms": "co-isolated PSMs",
    "q": "q-value",
    "q_value": "q-value",
    "target_decoy": "target or decoy",
    "error_ppm": "error (ppm)",
    "spread_ppm": "spread (ppm)",
}


def render(template: str, **values: Any) -> str:
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("simtandem_adapter.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters["heading"] = _heading
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "default": vars}
    return pages.get_template(template).render(version=__version__, **values)


def _heading(column: str) -> str:
    """A table's column in words. Other names, such as a user's for an engine, stay as they are."""
    return _HEADINGS.get(column, column)


def as_base64(values: Floats | Ints, dtype: str) -> str:
    """For `unpack` in page.js."""
    return base64.b64encode(values.astype(dtype).tobytes()).decode()
