"""The modifications that peptides carry."""

from collections.abc import Sequence
from dataclasses import dataclass

from simtandem_adapter.settings.parameters import option


@dataclass(frozen=True, kw_only=True)
class ModificationSettings:
    TOPIC = "Modifications and labels"

    fixed_modifications: Sequence[str] = option(
        ("Carbamidomethyl (C)",),
        "Modifications that every such site has. Give Unimod names, or masses as in '+162.1256 "
        "(K)'",
    )
    variable_modifications: Sequence[str] = option(
        ("Oxidation (M)",),
        "Modifications that a site may have, as in 'Phospho (STY)'",
    )
    neutral_losses: Sequence[str] = option(
        (),
        "Masses that a listed modification loses in fragmentation, as in '+162.0528 (K)=54.0317'",
        advanced=True,
    )
    labels: str = option(
        "", "Channels of isotope labels, as in [][Lys8,Arg10], [Dimethyl0][Dimethyl8] or [][N15]"
    )
    max_variable_mods_in_peptide: int = option(
        2, "Most variable modifications on one peptide", minimum=0, maximum=8
    )
    max_forms_per_peptide: int = option(
        1000,
        "Most placements of one set of variable modifications to try on a peptide",
        minimum=1,
        advanced=True,
    )
