"""Every generated descriptor, by its place in the folder `ctd`."""

from collections.abc import Sequence

from simtandem_adapter.cli.integration.galaxy import galaxy_text
from simtandem_adapter.cli.integration.knime import plugin_files
from simtandem_adapter.cli.integration.registration import tsv_text, ttd_text
from simtandem_adapter.cli.topp.cwl import cwl_text
from simtandem_adapter.settings.ini import ctd_text
from simtandem_adapter.settings.tool import Tool


def descriptor_files(tools: Sequence[Tool]) -> dict[str, bytes]:
    texts = {"toppas/simtandem.ttd": ttd_text(tools), "toppas/simtandem.tsv": tsv_text(tools)}
    for tool in tools:
        texts[f"{tool.name}.ctd"] = ctd_text(tool, tool.defaults)
        texts[f"cwl/{tool.name}.cwl"] = cwl_text(tool, tool.defaults, nested=False)
        texts[f"galaxy/{tool.name}.xml"] = galaxy_text(tool)
    files = {name: text.encode() for name, text in texts.items()}
    for name, data in plugin_files(tools).items():
        files[f"knime/{name}"] = data
    return files
