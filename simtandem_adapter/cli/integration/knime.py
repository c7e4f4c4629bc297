"""A plugin folder for GenericKNIMENodes."""

import io
import struct
import zipfile
import zlib
from collections.abc import Sequence
from importlib.metadata import distribution

from simtandem_adapter.settings.ini import ctd_text
from simtandem_adapter.settings.tool import Tool

_EXECUTION = "com.genericworkflownodes.knime.execution.impl"
_SHELL = '#!/bin/sh\nexec "${{SIMTANDEM_PYTHON:-python3}}" -m simtandem_adapter {} "$@"\n'
_BATCH = (
    "@echo off\r\nif not defined SIMTANDEM_PYTHON set SIMTANDEM_PYTHON=python\r\n"
    '"%SIMTANDEM_PYTHON%" -m simtandem_adapter {} %*\r\nexit /b %ERRORLEVEL%\r\n'
)
_LAUNCHERS = {"lnx": ("", _SHELL), "mac": ("", _SHELL), "win": (".bat", _BATCH)}
_PEAK_HEIGHTS = (0, 0, 5, 0, 0, 14, 0, 3, 0, 0, 10, 0, 0, 7, 0, 0)


def plugin_files(tools: Sequence[Tool]) -> dict[str, bytes]:
    properties = {
        "pluginPackage": "org.simtandem",
        "pluginName": "SimTandem",
        "pluginVersion": tools[0].version,
        "nodeRepositoryRoot": "community",
        "executor": f"{_EXECUTION}.OpenMSToolExecutor",
        "commandGenerator": f"{_EXECUTION}.OpenMSCommandGenerator",
    }
    formats = sorted({name for tool in tools for each in tool.own for name in each.formats})
    licence = distribution("simtandem-adapter").read_text("licenses/LICENSE") or "BSD-3-Clause\n"
    texts = {
        "plugin.properties": "".join(f"{key}={value}\n" for key, value in properties.items()),
        "descriptors/mime.types": "".join(f"application/x-{f.lower()} {f}\n" for f in formats),
        **{f"descriptors/{tool.name}.ctd": ctd_text(tool, tool.defaults) for tool in tools},
        "DESCRIPTION": "".join(f"{tool.name}: {tool.description}\n" for tool in tools),
        # GenericKNIMENodes' generator insists on this folder, and git keeps no empty one.
        "contributing-plugins/.gitkeep": "",
        "LICENSE": licence,
        "COPYRIGHT": "".join(line for line in licence.splitlines(True) if line.startswith("Copy")),
    }
    return {
        **{name: text.encode() for name, text in texts.items()},
        **{
            f"payload/binaries_{system}_64.zip": _payload(tools, *how)
            for system, how in _LAUNCHERS.items()
        },
        "icons/category.png": _icon(1),
        "icons/splash.png": _icon(3),
    }


def _payload(tools: Sequence[Tool], ending: str, launcher: str) -> bytes:
    """Launchers for an installed SimTandem. Stored as they are, so that the bytes never vary."""
    members = {f"bin/{tool.name}{ending}": launcher.format(tool.name) for tool in tools}
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, text in {**members, "binaries.ini": "PYTHONUNBUFFERED=1\n"}.items():
            member = zipfile.ZipInfo(name)
            member.create_system = 3
            member.external_attr = 0o100755 << 16
            archive.writestr(member, text)
    return packed.getvalue()


def _icon(scale: int) -> bytes:
    """A little spectrum, as a PNG of one bit to a pixel."""

    def chunk(kind: bytes, data: bytes) -> bytes:
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    size = len(_PEAK_HEIGHTS) * scale
    rows = [
        "".join("01"[(size - 1 - y) // scale > height] * scale for height in _PEAK_HEIGHTS)
        for y in range(size)
    ]
    pixels = b"".join(b"\0" + int(row, 2).to_bytes(size // 8) for row in rows)
    head = chunk(b"IHDR", struct.pack(">2I5B", size, size, 1, 0, 0, 0, 0))
    return (
        b"\x89PNG\r\n\x1a\n" + head + chunk(b"IDAT", zlib.compress(pixels, 0)) + chunk(b"IEND", b"")
    )
