"""Decoys, readers, and the machine's share."""

from collections.abc import Sequence
from dataclasses import dataclass

from simtandem_adapter.settings.parameters import Kind, option


@dataclass(frozen=True, kw_only=True)
class DecoySettings:
    TOPIC = "Databases and decoys"

    extra_databases: Sequence[str] = option(
        (), "More proteins, such as contaminants", kind=Kind.INPUT, formats=("fasta",)
    )
    decoys: str = option(
        "database",
        "Use the database's own decoys, or generate them by reversing its proteins",
        choices=("database", "generate"),
    )
    decoy_string: str = option(
        "", "What marks a decoy's accession; empty finds the usual marks", advanced=True
    )
    decoy_string_position: str = option(
        "prefix", "Where decoy_string stands", choices=("prefix", "suffix"), advanced=True
    )
    unmarked_decoys: bool = option(
        True,
        "Take entries that are other entries reversed or shuffled for decoys, even without a mark",
        advanced=True,
    )
    reindex: bool = option(
        True, "Write each hit's proteins and whether it is a target or a decoy", advanced=True
    )
    openms_groups: bool = option(
        False,
        "Also write the idXML's protein groups as OpenMS's own. PeptideIndexer then fails unless "
        "it "
        "finds all their proteins again",
        advanced=True,
    )


@dataclass(frozen=True, kw_only=True)
class ResourceSettings:
    TOPIC = "Memory and readers"

    reader: str = option(
        "auto",
        "auto takes our fast readers and falls back on pyOpenMS; openms takes pyOpenMS for all",
        choices=("auto", "openms"),
        advanced=True,
    )
    max_memory: int = option(
        0, "The memory to stay within, in MiB. 0 chooses by the machine", minimum=0
    )
    threads: int = option(1, "Threads to use; 0 takes all cores", minimum=0, maximum=1024)
