"""The settings of a search. Each is a parameter of SimTandemAdapter, declared here once."""

from collections.abc import Sequence
from dataclasses import dataclass

from simtandem_adapter.errors import IllegalParameter
from simtandem_adapter.topp.parameters import convert_fields, option

# Listed here so that --help needs no pyOpenMS. A test compares them with OpenMS's own.
ENZYMES = (
    *("Trypsin", "Trypsin/P", "Lys-C", "Lys-C/P", "Lys-N", "Arg-C", "Arg-C/P", "Asp-N", "Asp-N/B"),
    *("Asp-N_ambic", "Chymotrypsin", "Chymotrypsin/P", "TrypChymo", "Glu-C+P", "V8-DE", "V8-E"),
    *("glutamyl endopeptidase", "staphylococcal protease/D", "PepsinA", "PepsinA + P", "CNBr"),
    *("cyanogen-bromide", "Formic_acid", "Clostripain/P", "Alpha-lytic protease"),
    *("elastase-trypsin-chymotrypsin", "leukocyte elastase", "proline endopeptidase"),
    *("proline-endopeptidase/HKR", "iodosobenzoate", "2-iodobenzoate", "no cleavage"),
    "unspecific cleavage",
)
ION_TYPES = tuple(ion + charge for charge in ("", "++") for ion in "abcxyz")
SECTIONS = {
    "distance": "The papers' distances",
    "open": "Open search",
    "tags": "The sequence tag score",
    "mtree": "The M-tree filter",
    "som": "The self-organising map filter",
}
_HEAVIEST = 100_000


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Names and defaults are SimTandemAdapter's, with `_` for the `:` after a section."""

    enzyme: str = option("Trypsin", "The enzyme that made the peptides", choices=ENZYMES)
    missed_cleavages: int = option(1, "Cleavage sites that a peptide may hold", minimum=0)
    num_enzyme_termini: str = option(
        "fully",
        "Whether the enzyme made both ends of a peptide, at least one, or perhaps none",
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

    precursor_mass_tolerance: float = option(
        10.0, "Largest error of a precursor's neutral mass", minimum=0.0, maximum=100_000.0
    )
    precursor_error_units: str = option(
        "ppm", "Unit of the precursor tolerance", choices=("ppm", "Da")
    )
    isotope_error: str = option(
        "0/1",
        "Isotope peaks that may have been taken for the monoisotopic precursor",
        choices=("off", "0/1", "0/1/2", "0/1/2/3", "-1/0/1/2/3"),
    )
    precursor_charge: str = option(
        "1:4", "Charges to try for a spectrum that states none, as min:max", advanced=True
    )
    override_charge: str = option(
        "keep known search unknown",
        "'ignore known' tries every spectrum at each charge of precursor_charge",
        choices=("keep known search unknown", "ignore known"),
        advanced=True,
    )
    fragment_mass_tolerance: float = option(
        0.0,
        "Largest error of a fragment's m/z; 0 estimates it from the spectra",
        minimum=0.0,
        maximum=10_000.0,
    )
    fragment_error_units: str = option(
        "Da", "Unit of the fragment tolerance", choices=("Da", "ppm")
    )

    fixed_modifications: Sequence[str] = option(
        ("Carbamidomethyl (C)",), "Modifications on every such site, by their OpenMS names"
    )
    variable_modifications: Sequence[str] = option(
        ("Oxidation (M)",), "Modifications that a site may carry, by their OpenMS names"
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

    score: str = option(
        "refined",
        "How a peptide is compared with a spectrum",
        choices=("refined", "hausdorff_match", "hausdorff", "angle", "shared_peaks", "tags"),
    )
    rescore: bool = option(True, "Let the refined score learn from the run's confident matches")
    fragmentation: str = option(
        "auto",
        "The ions that the refined score expects; auto follows each spectrum's activation method",
        choices=("auto", "CID", "HCD", "ETD", "EThcD"),
        advanced=True,
    )
    use_B_ions: bool = option(True, "Let the refined score use b ions", advanced=True)
    use_Y_ions: bool = option(True, "Let the refined score use y ions", advanced=True)
    minimum_peaks: int = option(
        0,
        "Skip spectra with fewer peaks; 0 means 30 for the papers' distances and 3 otherwise",
        minimum=0,
        advanced=True,
    )
    clear_mz_range: str = option(
        "0:0",
        "Peaks that the refined score ignores, as min:max; TMT and iTRAQ reporters go anyway",
        advanced=True,
    )
    search_mode: str = option(
        "closed",
        "open lets a peptide's mass differ from the precursor's by a shift",
        choices=("closed", "open"),
    )
    candidate_filter: str = option(
        "auto",
        "Which peptides are compared; auto is precursor, or fragment_index in an open search",
        choices=("auto", "precursor", "fragment_index", "mtree", "som", "none"),
        advanced=True,
    )
    chimeric: int = option(
        1, "Most peptides to report for a spectrum, each on its own", minimum=1, maximum=10
    )
    isolation_width: float = option(
        2.0,
        "m/z range to search for further peptides, where a spectrum states no isolation window",
        minimum=0.0,
        maximum=100.0,
        advanced=True,
    )
    num_hits: int = option(1, "Ranks to report for each identification", minimum=1, maximum=100)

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
    reindex: bool = option(
        True, "Write each hit's proteins and whether it is a target or a decoy", advanced=True
    )
    reader: str = option(
        "auto",
        "auto takes our fast readers and falls back on pyOpenMS; openms takes pyOpenMS for all",
        choices=("auto", "openms"),
        advanced=True,
    )
    max_memory: int = option(
        0, "MiB to stay within by building the peptide table in slices; 0 chooses", minimum=0
    )
    threads: int = option(1, "Threads to use; 0 takes all cores", minimum=0, maximum=1024)

    distance_root: float = option(
        30.0, "Index n of the root taken of each gap; 0 or inf is n = infinity", "distance",
        minimum=0.0,
    )  # fmt: skip
    distance_power: float = option(
        1.0, "Power m of the Hausdorff distances; it leaves the ranking alone", "distance",
        minimum=0.01, maximum=100.0, advanced=True,
    )  # fmt: skip
    distance_subtract_tolerance: bool = option(
        False, "Take the root of gap - tolerance, as in 2010", "distance", advanced=True
    )
    distance_window: float = option(
        50.0, "Width of the m/z windows of the peak selection", "distance",
        minimum=1.0, maximum=100_000.0, advanced=True,
    )  # fmt: skip
    distance_peaks_per_window: int = option(
        5, "Most intense peaks to keep of each window", "distance", minimum=1, advanced=True
    )
    distance_peaks: int = option(
        50, "Most intense peaks to keep of all windows", "distance", minimum=1, advanced=True
    )
    distance_ion_types: Sequence[str] = option(
        ("b", "y", "y++"), "Ions of the theoretical spectra", "distance",
        choices=ION_TYPES, advanced=True,
    )  # fmt: skip
    distance_mz_range: str = option(
        "200:2000", "m/z range of the theoretical spectra as min:max", "distance", advanced=True
    )

    open_min_shift: float = option(
        -150.0, "Lowest precursor mass minus peptide mass, in Da", "open",
        minimum=-100_000.0, maximum=100_000.0,
    )  # fmt: skip
    open_max_shift: float = option(
        500.0, "Highest precursor mass minus peptide mass, in Da", "open",
        minimum=-100_000.0, maximum=100_000.0,
    )  # fmt: skip
    open_strategy: str = option(
        "shift", "shift moves the fragments by the mass shift, raw does not; no distance does",
        "open", choices=("shift", "raw"),
    )  # fmt: skip
    open_min_shared_peaks: int = option(
        7, "Unshifted peaks that a candidate must share under -score shared_peaks", "open",
        minimum=1, maximum=200, advanced=True,
    )  # fmt: skip
    open_candidates: int = option(
        8, "Peptides that the fragment index passes on from each 256th of the mass range", "open",
        minimum=1, maximum=10_000, advanced=True,
    )  # fmt: skip

    tags_weight: float = option(
        0.2, "Weight w2 of the tag score; the shared peaks weigh 1 - w2", "tags",
        minimum=0.0, maximum=1.0, advanced=True,
    )  # fmt: skip
    tags_count: int = option(
        10, "Tags to read from a spectrum", "tags", minimum=1, maximum=200, advanced=True
    )
    tags_mismatches: int = option(
        0, "Residues in which a tag may differ", "tags", minimum=0, maximum=1, advanced=True
    )

    mtree_neighbours: int = option(
        20, "Nearest theoretical spectra to find, k", "mtree",
        minimum=1, maximum=10_000, advanced=True,
    )  # fmt: skip
    mtree_capacity: int = option(
        16, "Entries in a node", "mtree", minimum=2, maximum=1000, advanced=True
    )
    mtree_triangle_error: float = option(
        0.001,
        "If distance:power is 1 and the root finite, the tree takes the power at which this share "
        "of triplets breaks the triangle inequality; 0 leaves it at 1",
        "mtree", minimum=0.0, maximum=1.0, advanced=True,
    )  # fmt: skip

    som_size: int = option(
        40, "Nodes along each side of the map", "som", minimum=2, maximum=100, advanced=True
    )
    som_radius: float = option(
        0.0, "Radius d of the range query, in node spacings", "som",
        minimum=0.0, maximum=1000.0, advanced=True,
    )  # fmt: skip
    som_query_points: int = option(
        100, "Best nodes of a spectrum to query around", "som", minimum=1, advanced=True
    )
    som_seed: int = option(1, "Seed of the map's training", "som", minimum=0, advanced=True)

    @property
    def is_open(self) -> bool:
        return self.search_mode == "open"

    @property
    def is_distance(self) -> bool:
        """Whether lower scores are better."""
        return self.score in ("hausdorff_match", "hausdorff", "angle")

    @property
    def realigns(self) -> bool:
        """Whether a mass shift is tried on each residue."""
        return self.is_open and self.open_strategy == "shift" and not self.is_distance

    def __post_init__(self) -> None:
        convert_fields(self)
        for name, text in (
            ("digest_mass_range", self.digest_mass_range),
            ("distance:mz_range", self.distance_mz_range),
        ):
            low, high = parse_range(name, text)
            _require(low < high, f"-{name} '{text}' is empty. Let max exceed min.")
        parse_range("clear_mz_range", self.clear_mz_range)
        parse_charges("precursor_charge", self.precursor_charge)
        _require(
            self.min_peptide_length <= self.max_peptide_length,
            "-min_peptide_length exceeds -max_peptide_length.",
        )
        _require(
            self.open_min_shift <= self.open_max_shift, "-open:min_shift exceeds -open:max_shift."
        )
        _require(self.use_B_ions or self.use_Y_ions, "Leave -use_B_ions or -use_Y_ions true.")
        _require(bool(self.distance_ion_types), "-distance:ion_types needs at least one ion type.")
        _require(
            self.distance_root == 0 or self.distance_root >= 1,
            "-distance:root must be at least 1, or 0 for infinity.",
        )
        _require(
            self.fragment_error_units == "ppm" or self.fragment_mass_tolerance <= 5,
            f"-fragment_mass_tolerance {self.fragment_mass_tolerance:g} Da would match every peak. "
            "Add -fragment_error_units ppm if that was meant.",
        )


def parse_range(name: str, text: str) -> tuple[float, float]:
    """The bounds in 'min:max'. Either may be left out."""
    low, colon, high = text.partition(":")
    try:
        bounds = float(low.strip() or 0), float(high.strip() or _HEAVIEST)
    except ValueError:
        bounds = (1, 0)
    _require(
        bool(colon) and 0 <= bounds[0] <= bounds[1] <= _HEAVIEST,
        f"-{name} must be min:max with 0 <= min <= max <= {_HEAVIEST}, not '{text}'.",
    )
    return bounds


def parse_charges(name: str, text: str) -> range:
    """The charges in 'min:max', or a single one."""
    low, high = parse_range(name, f"{text}:{text}" if text.strip().isdigit() else text)
    _require(
        low.is_integer() and high.is_integer() and 1 <= low <= high <= 50,
        f"-{name} needs whole charges from 1 to 50, not '{text}'.",
    )
    return range(int(low), int(high) + 1)


def _require(condition: bool, complaint: str) -> None:
    if not condition:
        raise IllegalParameter(complaint)
