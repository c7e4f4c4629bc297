"""Which peptides the proteins give."""

from dataclasses import dataclass

from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.settings.checks import require, require_span
from simtandem_adapter.settings.parameters import as_listed, option, suggestion

# Listed here so that --help needs no pyOpenMS. A test compares them with OpenMS's own.
ENZYMES = (
    *("Trypsin", "Trypsin/P", "Lys-C", "Lys-C/P", "Lys-N", "Arg-C", "Arg-C/P", "Asp-N", "Asp-N/B"),
    *("Asp-N_ambic", "Chymotrypsin", "Chymotrypsin/P", "TrypChymo", "Glu-C+P", "V8-DE", "V8-E"),
    *("glutamyl endopeptidase", "staphylococcal protease/D", "PepsinA", "PepsinA + P", "CNBr"),
    *("cyanogen-bromide", "Formic_acid", "Clostripain/P", "Alpha-lytic protease"),
    *("elastase-trypsin-chymotrypsin", "leukocyte elastase", "proline endopeptidase"),
    *("proline-endopeptidase/HKR", "iodosobenzoate", "2-iodobenzoate", "no cleavage"),
    *("unspecific cleavage", "LysargiNase", "Arg-N"),
)

_OTHER_NAMES = {
    "Glu-C": "glutamyl endopeptidase",
    "Pepsin": "PepsinA",
    "unspecific": "unspecific cleavage",
}


def enzyme_named(text: str) -> str:
    if not (name := as_listed(text, ENZYMES) or _OTHER_NAMES.get(as_listed(text, _OTHER_NAMES))):
        raise IllegalParameter(
            f"Unknown enzyme '{text}'.{suggestion(text, ENZYMES)} The names are those of -enzyme, "
            "as in -second_enzyme Asp-N."
        )
    return name


@dataclass(frozen=True, kw_only=True)
class DigestionSettings:
    TOPIC = "Digestion"

    enzyme: str = option("Trypsin", "The enzyme that made the peptides", choices=ENZYMES)
    second_enzyme: str = option("", "A second enzyme that was used with the first", advanced=True)
    cleavage_rule: str = option(
        "",
        "A regular expression of the cut bonds, as in (?<=[KR])(?!P). It replaces -enzyme",
        advanced=True,
    )
    missed_cleavages: int = option(1, "How many missed cleavages a peptide may have", minimum=0)
    num_enzyme_termini: str = option(
        "fully",
        "Whether peptides are fully specific, semi-specific or unspecific",
        choices=("fully", "semi", "none"),
    )
    min_peptide_length: int = option(7, "Fewest residues in a peptide", minimum=2, maximum=255)
    max_peptide_length: int = option(50, "Most residues in a peptide", minimum=2, maximum=255)
    digest_mass_range: str = option(
        "500:5000", "Peptide masses in Da as min:max, before variable modifications", advanced=True
    )
    clip_nterm_methionine: bool = option(
        True, "Also search each protein without its first methionine", advanced=True
    )

    @property
    def is_cleaved(self) -> bool:
        """Whether the peptides should end at an enzyme's sites."""
        return self.num_enzyme_termini != "none" and self.enzyme != "unspecific cleavage"

    def _check(self) -> None:
        if self.second_enzyme:
            object.__setattr__(self, "second_enzyme", enzyme_named(self.second_enzyme))
        require_span("digest_mass_range", self.digest_mass_range)
        require(
            self.min_peptide_length <= self.max_peptide_length,
            "-min_peptide_length exceeds -max_peptide_length.",
        )
