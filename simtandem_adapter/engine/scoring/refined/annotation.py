"""Matching a peptidoform's expected ions with a query's graded peaks."""

from typing import NamedTuple

import numpy as np

from simtandem_adapter.engine.prediction.intensities import (
    IMPOSSIBLE,
    IntensityPredictor,
    predict_intensities,
)
from simtandem_adapter.engine.scoring.refined.grading import GradedPeaks
from simtandem_adapter.engine.scoring.refined.ion_model import (
    BASIC_COUNTS,
    HIGHEST_CHARGE,
    IONS,
    KINDS,
    LENGTHS,
    MZ_REGIONS,
    PARENTS,
    POSITIONS,
    PREDICTED_AS,
    PREDICTED_STEPS,
    SERIES,
    SHEDS,
    SIZES,
    TRAIT_STARTS,
    TRAITS,
    IonModel,
    error_density,
    error_region_of,
    occupancy,
)
from simtandem_adapter.peptides.chemistry.fragments import COLLISION, ELECTRON, ion_mz
from simtandem_adapter.peptides.chemistry.masses import ALPHABET, MAX_LENGTH, Tolerance, flags_of
from simtandem_adapter.peptides.chemistry.modifications import Chemistry
from simtandem_adapter.peptides.peptidoforms import (
    fill_ladder,
    is_on_fragments,
    residue_at,
)
from simtandem_adapter.runtime.arrays import Bools, Floats, Ints, Record, Records
from simtandem_adapter.runtime.compiled import inline, routine, widened
from simtandem_adapter.spectra.queries import Queries

TRAIT_COUNT = len(TRAITS)
ION = np.dtype(
    [
        ("traits", "u2", TRAIT_COUNT),  # Indices of its weights. A satellite has none.
        ("mz", "f4"),
        ("error", "f4"),  # In units of the tolerance.
        ("contrast", "f4"),  # The density of its error over the density of noise.
        ("log_height", "f4"),  # As the network predicts it; at most IMPOSSIBLE if it does not.
        ("peak", "i4"),  # -1 if it was not found.
        ("bond", "i2"),
        ("series", "i1"),
        ("level", "i1"),
    ],
    align=True,
)
MOST_IONS = MAX_LENGTH * len(IONS)

_BASIC = flags_of("HKR")
_HOLDS_PROTON = flags_of("R") * 2 + flags_of("HK")
_FAMILIES = np.array([ion.name[0] in "cz" for ion in IONS], np.int64)
_INDEXED_MZ = 4096
_TOP = _INDEXED_MZ
_STEPS_PER_LOG_HEIGHT = 3.0


class Annotator(NamedTuple):
    """All that annotation reads, and one thread's working memory."""

    peaks: GradedPeaks
    queries: Queries
    residues: Ints
    chemistry: Chemistry
    tolerance: Tolerance
    model: IonModel
    expected: Bools
    predictor: IntensityPredictor
    ions: Records
    ladder: Floats
    codes: Ints
    """The residues of the peptidoform in hand."""
    basics_before: Ints
    peak_at: Ints
    """By series and bond."""
    is_taken: Ints
    """By peak."""
    first_peak_from: Ints
    """By whole m/z, for the query in hand. At _TOP stands the highest m/z that is filled in."""

    @classmethod
    def of(
        cls,
        peaks: GradedPeaks,
        queries: Queries,
        residues: Ints,
        chemistry: Chemistry,
        tolerance: Tolerance,
        model: IonModel,
        expected: Bools,
    ) -> "Annotator":
        return cls(
            peaks,
            queries,
            residues,
            chemistry,
            tolerance,
            model,
            expected,
            predictor=IntensityPredictor.of(),
            ions=np.zeros(MOST_IONS, ION),
            ladder=np.zeros(MAX_LENGTH + 1),
            codes=np.zeros(MAX_LENGTH, np.uint8),
            basics_before=np.zeros(MAX_LENGTH + 1, np.int64),
            peak_at=np.zeros((len(IONS), MAX_LENGTH + 1), np.int32),
            is_taken=np.zeros(len(peaks.mz), np.int8),
            first_peak_from=np.zeros(_TOP + 1, np.int32),
        )


@routine
def index_peaks(annotator: Annotator, query: int) -> None:
    """Prepare to annotate peptidoforms of this query."""
    peaks = annotator.peaks
    firsts = annotator.first_peak_from
    first = peaks.offsets[query]
    end = peaks.offsets[query + 1]
    top = min(int(peaks.mz[end - 1]) + 1, _INDEXED_MZ - 1) if first < end else 0
    firsts[_TOP] = top
    lowest = end
    for whole in range(top + 1):
        firsts[np.uint64(whole)] = end
    for peak in range(end - 1, first - 1, -1):
        firsts[np.uint64(min(int(peaks.mz[np.uint64(peak)]), top))] = peak
    for whole in range(top, -1, -1):
        lowest = min(lowest, firsts[np.uint64(whole)])
        firsts[np.uint64(whole)] = lowest


@inline
def _first_peak_from(annotator: Annotator, mz: float) -> int:
    firsts = annotator.first_peak_from
    return widened(firsts[np.uint64(min(max(int(mz), 0), firsts[_TOP]))])


@inline
def strongest_near(annotator: Annotator, query: int, mz: float, share: float) -> int:
    """The best singly charged peak within that `share` of the tolerance, or -1."""
    peaks = annotator.peaks
    best = -1
    reach = annotator.tolerance.da + annotator.tolerance.fraction * mz
    mz += annotator.model.error_centre[error_region_of(mz)] * reach
    low = mz - share * reach
    high = mz + share * reach
    for index in range(_first_peak_from(annotator, low), peaks.offsets[query + 1]):
        peak = np.uint64(index)
        if peaks.mz[peak] > high:
            break
        fits = peaks.mz[peak] >= low and peaks.charge[peak] <= 1
        if fits and (best < 0 or peaks.level[peak] < peaks.level[best]):
            best = index
    return best


@inline
def annotate(annotator: Annotator, peptidoform: Record) -> int:
    """Fill `annotator.ions` with the ions within the spectrum's range, and count them."""
    peaks = annotator.peaks
    ladder = annotator.ladder
    peak_at = annotator.peak_at
    first = peaks.offsets[peptidoform.query]
    end = peaks.offsets[peptidoform.query + 1]
    if first == end:
        return 0
    lowest = peaks.mz[first] - 1
    highest = peaks.mz[end - 1] + 100
    length = widened(peptidoform.length)
    fragmentation = annotator.queries.fragmentation[peptidoform.query]
    charge = min(annotator.queries.charge[peptidoform.query], HIGHEST_CHARGE)
    fill_ladder(peptidoform, annotator.residues, annotator.chemistry, ladder)
    is_mobile = _count_basics(annotator, peptidoform) < 2 * charge - 1
    loss, first_labile, last_labile = _find_labile(annotator, peptidoform)
    if fragmentation == COLLISION:
        predict_intensities(
            annotator.predictor, peptidoform, charge, annotator.residues, annotator.chemistry
        )

    count = 0
    for series in range(len(SERIES)):
        if not annotator.expected[fragmentation, charge, series] or (SHEDS[series] and loss == 0):
            continue
        is_suffix = SERIES[series].is_suffix
        parent = PARENTS[series]
        kind = KINDS - 1 if series == 0 and fragmentation == ELECTRON else series
        for bond in range(1, length):
            peak_at[series, bond] = -1
            if parent >= 0 and peak_at[parent, bond] < 0:
                continue
            piece = ladder[length] - ladder[bond] if is_suffix else ladder[bond]
            if SHEDS[series]:
                holds_labile = last_labile >= bond if is_suffix else first_labile < bond
                if not holds_labile:
                    continue
                piece -= loss
            mz = ion_mz(SERIES[series], piece)
            if lowest <= mz <= highest:
                ion = annotator.ions[np.uint64(count)]
                ion.series = series
                ion.bond = bond
                ion.mz = mz
                if parent < 0:
                    ion.log_height = IMPOSSIBLE
                    if fragmentation == COLLISION and PREDICTED_AS[series] >= 0:
                        ion.log_height = annotator.predictor.log_heights[bond, PREDICTED_AS[series]]
                    _describe(ion, annotator, series, bond, length, kind, charge, is_mobile)
                _match(ion, annotator, mz, SERIES[series].charge, end)
                peak_at[series, bond] = ion.peak
                count += 1
    for ion in annotator.ions[:count]:
        annotator.is_taken[max(ion.peak, first)] = 0
    return count


@inline
def _count_basics(annotator: Annotator, peptidoform: Record) -> int:
    """Fill `codes` and `basics_before`. Returns how firmly protons are held: 2 for each R."""
    hold = 0
    for residue in range(peptidoform.length):
        code = annotator.residues[peptidoform.start + residue]
        annotator.codes[residue] = code
        annotator.basics_before[residue + 1] = annotator.basics_before[residue] + _BASIC[code]
        hold += _HOLDS_PROTON[code]
    return hold


@inline
def _find_labile(annotator: Annotator, peptidoform: Record) -> tuple[float, int, int]:
    """The largest neutral loss of the modifications, and the outermost residues with it."""
    chemistry = annotator.chemistry
    largest = 0.0
    first = 0
    last = 0
    for i in range(peptidoform.length + peptidoform.modified):  # The residues, then modifications.
        if i < peptidoform.length:
            loss = chemistry.residue_loss[annotator.residues[peptidoform.start + i]]
            residue = i
        else:
            index = i - peptidoform.length
            loss = 0.0
            if is_on_fragments(peptidoform, index, chemistry):
                loss = chemistry.variable_loss[peptidoform.modifications[index]]
            residue = residue_at(peptidoform, peptidoform.slots[index])
        if loss > largest:
            largest = loss
            first = residue
            last = residue
        elif loss == largest:
            first = min(first, residue)
            last = max(last, residue)
    return largest, first, last


@inline
def _describe(
    ion: Record,
    annotator: Annotator,
    series: int,
    bond: int,
    length: int,
    kind: int,
    charge: int,
    is_mobile: bool,
) -> None:
    """The ion's place among the weights of each of TRAITS."""
    is_suffix = SERIES[series].is_suffix
    family = _FAMILIES[series]
    most = BASIC_COUNTS - 1
    size = length - bond if is_suffix else bond
    all_basics = annotator.basics_before[np.uint64(length)]
    before = annotator.basics_before[np.uint64(bond)]
    basics = all_basics - before if is_suffix else before
    left = annotator.codes[np.uint64(bond - 1)]
    right = annotator.codes[np.uint64(bond)]
    step = min(int(-_STEPS_PER_LOG_HEIGHT * ion.log_height), PREDICTED_STEPS - 1)
    counts = min(basics, most) * BASIC_COUNTS + min(all_basics - basics, most)
    position = int(np.float32(POSITIONS * size) / np.float32(length))
    _put(ion, 0, kind)  # kind
    _put(ion, 1, kind * HIGHEST_CHARGE + charge - 1)  # precursor_charge
    _put(ion, 2, kind * POSITIONS + position)  # position
    _put(ion, 3, kind * SIZES + min(size, SIZES) - 1)  # size
    _put(ion, 4, kind * SIZES + min(length - size, SIZES) - 1)  # size_of_rest
    _put(ion, 5, kind * BASIC_COUNTS**2 + counts)  # basic_residues
    _put(ion, 6, kind * LENGTHS + min(max(length - 6, 0) >> 2, LENGTHS - 1))  # peptide_length
    _put(ion, 7, min(max(int(ion.mz), 0) // 160, MZ_REGIONS - 1))  # mz
    _put(ion, 8, family * ALPHABET + left)  # residue_before
    _put(ion, 9, family * ALPHABET + right)  # residue_after
    _put(ion, 10, (family * 2 + is_mobile) * ALPHABET + left)  # residue_before_by_mobility
    _put(ion, 11, (family * 2 + is_suffix) * ALPHABET + right)  # residue_after_by_side
    step += ion.log_height < IMPOSSIBLE / 2  # The last step is for ions that the network lacks.
    _put(ion, 12, is_suffix * (PREDICTED_STEPS + 1) + step)  # predicted


@inline
def _put(ion: Record, trait: int, value: int) -> None:
    """One call each, since a loop over a tuple would compile to a jump for each element."""
    ion.traits[trait] = TRAIT_STARTS[trait] + value


@inline
def _match(ion: Record, annotator: Annotator, mz: float, charge: int, end: int) -> None:
    """Take the free peak within the tolerance that noise is least likely to have made."""
    peaks = annotator.peaks
    model = annotator.model
    reach = annotator.tolerance.da + annotator.tolerance.fraction * mz
    region = error_region_of(mz)
    centre = mz + model.error_centre[region] * reach
    ion.peak = -1
    ion.contrast = 0.0
    for index in range(_first_peak_from(annotator, centre - reach), end):
        peak = np.uint64(index)
        if peaks.mz[peak] > centre + reach:
            break
        fits = peaks.charge[peak] == 0 or peaks.charge[peak] == charge
        if peaks.mz[peak] >= centre - reach and fits and not annotator.is_taken[peak]:
            width = model.error_width[region, np.uint64(peaks.level[peak])] * reach
            contrast = error_density(peaks.mz[peak] - centre, width) / peaks.density[peak]
            contrast *= occupancy(mz, charge, 5 * width)
            if contrast > ion.contrast:
                ion.peak = index
                ion.contrast = contrast
    if ion.peak >= 0:
        annotator.is_taken[ion.peak] = 1
        ion.level = peaks.level[ion.peak]
        ion.error = (peaks.mz[ion.peak] - mz) / reach
