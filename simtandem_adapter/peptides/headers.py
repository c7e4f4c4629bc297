"""What a FASTA header says of its protein, as UniProt, NCBI, Ensembl and others write it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

_GENES = (
    re.compile(r"(?:\bGN=|\bgene_symbol:|\[gene=|\\GName=|\bGene_Symbol=)([^\s\]]+)"),
    re.compile(r"^ENS\w*P[\d.]+(?:\|[^|]*){5}\|([^|]+)\|"),  # GENCODE
    re.compile(r"^\S+ (\S+) SGDID:"),
    re.compile(r"(?:\bgene:|\[locus_tag=)([^\s\]]+)"),
)
_DESCRIPTIONS = (
    re.compile(r"\bdescription:(.*?)(?: \[Source:.*)?$"),
    re.compile(r"\[protein=((?:[^\[\]]|\[[^\]]*\])*)\]"),
    re.compile(r"\\PName=([^\\]*)"),
    re.compile(r"^(.*?)(?:^| )(?:OS|OX|GN|PE|SV)="),
    re.compile(r"^(.*) \[[A-Z][a-z]+ [^\[\]]+\]$"),  # NCBI's, with the organism last
)
_CONTAMINANT = re.compile(r"(?i)^(?:(?:sp|tr)\|)?(?:CON__|cont_|contam_|contaminant_)")


class Header(NamedTuple):
    gene: str
    description: str


def parse_header(header: str) -> Header:
    after_accession = "".join(header.split(None, 1)[1:])
    description = _first_match(_DESCRIPTIONS, after_accession, default=after_accession)
    return Header(_first_match(_GENES, header, default=""), description.strip())


def _first_match(patterns: Iterable[re.Pattern[str]], text: str, default: str) -> str:
    for pattern in patterns:
        if match := pattern.search(text):
            return match[1]
    return default


def is_marked_as_contaminant(accession: str) -> bool:
    return bool(_CONTAMINANT.search(accession))
