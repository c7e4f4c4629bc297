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
_UNIX = 3
_EXECUTABLE_FILE = 0o100755
_PEAK_HEIGHTS = (0, 0, 5, 0, 0, 14, 0, 3, 0, 0, 10, 0, 0, 7, 0, 0)


def plugin_files(tools: Sequence[Tool]) -> dict[str, bytes]:
    licence = distribution("simtandem-adapter").read_text("licenses/LICENSE") or "BSD-3-Clause\n"
    texts = {
        "plugin.properties": _properties(tools[0].version),
        "descriptors/mime.types": _mime_types(tools),
        "DESCRIPTION": "".join(f"{tool.name}: {tool.description}\n" for tool in tools),
        # GenericKNIMENodes' generator insists on this folder, and git keeps no empty one.
        "contributing-plugins/.gitkeep": "",
        "LICENSE": licence,
        "COPYRIGHT": "".join(line for line in licence.splitlines(True) if line.startswith("Copy")),
    }
    for tool in tools:
        texts[f"descriptors/{tool.name}.ctd"] = ctd_text(tool, tool.defaults)
    files = {name: text.encode() for name, text in texts.items()}
    for system, (ending, launcher) in _LAUNCHERS.items():
        files[f"payload/binaries_{system}_64.zip"] = _payload(tools, ending, launcher)
    files["icons/category.png"] = _icon(scale=1)
    files["icons/splash.png"] = _icon(scale=3)
    return files


def _properties(version: str) -> str:
    properties = {
        "pluginPackage": "org.simtandem",
        "pluginName": "SimTandem",
        "pluginVersion": version,
        "nodeRepositoryRoot": "community",
        "executor": f"{_EXECUTION}.OpenMSToolExecutor",
        "commandGenerator": f"{_EXECUTION}.OpenMSCommandGenerator",
    }
    return "".join(f"{key}={value}\n" for key, value in properties.items())


def _mime_types(tools: Sequence[Tool]) -> str:
    endings: set[str] = set()
    for tool in tools:
        for parameter in tool.parameters:
            endings.update(parameter.formats)
    return "".join(f"application/x-{ending.lower()} {ending}\n" for ending in sorted(endings))


def _payload(tools: Sequence[Tool], ending: str, launcher: str) -> bytes:
    """Launchers for an installed SimTandem. Stored as they are, so that the bytes never vary."""
    members = {f"bin/{tool.name}{ending}": launcher.format(tool.name) for tool in tools}
    members["binaries.ini"] = "PYTHONUNBUFFERED=1\n"
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in members.items():
            member = zipfile.ZipInfo(name)
            member.create_system = _UNIX
            member.external_attr = _EXECUTABLE_FILE << 16
            archive.writestr(member, text)
    return packed.getvalue()


def _icon(scale: int) -> bytes:
    """A little spectrum, as a PNG of one bit to a pixel."""
    size = len(_PEAK_HEIGHTS) * scale
    pixels = b""
    for row in reversed(range(size)):
        bits = ""
        for peak_height in _PEAK_HEIGHTS:
            bit = "1" if row // scale > peak_height else "0"
            bits += bit * scale
        pixels += b"\0" + int(bits, 2).to_bytes(size // 8)
    header = _png_chunk(b"IHDR", struct.pack(">2I5B", size, size, 1, 0, 0, 0, 0))
    image = _png_chunk(b"IDAT", zlib.compress(pixels, 0))
    return b"\x89PNG\r\n\x1a\n" + header + image + _png_chunk(b"IEND", b"")


def _png_chunk(kind: bytes, data: bytes) -> bytes:
    checksum = zlib.crc32(kind + data)
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", checksum)
