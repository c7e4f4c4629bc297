"""The papers' methods as plainly as they can be written, for the kernels to be checked against."""

import math
import re
from collections import defaultdict
from itertools import combinations

from pyteomics.mass import calculate_mass, std_aa_mass

PROTON = 1.007276466621
WATER = calculate_mass(formula="H2O")
OXIDATION = calculate_mass(formula="O")


def distance(kind, query, theoretical, root, da=0.0, ppm=0.0, subtracts=False):
    def one_way(pairs_by_peak):
        total = 0
        matched = 0
        for pairs in pairs_by_peak:
            excess = min(abs(x - y) - (da + ppm * 1e-6 * y) for x, y in pairs)
            gap = excess if subtracts else min(abs(x - y) for x, y in pairs)
            if excess <= 0:
                matched += 1
            else:
                total += gap ** (1 / root)
        return total / len(pairs_by_peak), matched

    forth, shared = one_way([[(x, y) for y in theoretical] for x in query])
    back, found = one_way([[(x, y) for x in query] for y in theoretical])
    return {
        "angle": math.acos(min(shared / math.sqrt(len(query) * len(theoretical)), 1)),
        "hausdorff": max(forth, back),
        "hausdorff_match": max(forth / (shared + 1), back / (found + 1)),
    }[kind]


def strongest(peaks, window=50, per_window=5, total=50):
    """The m/z that the paper's selection keeps of (m/z, intensity) pairs."""
    ranked = sorted(peaks, key=lambda peak: (-peak[1], peak[0]))
    windows = defaultdict(int)
    kept = []
    for mz, _ in ranked:
        windows[mz // window] += 1
        if windows[mz // window] <= per_window:
            kept.append(mz)
    return sorted(kept[:total])


def digest(protein, rule=r"(?<=[KR])(?!P)", missed=1, lengths=(7, 50), termini=2, clips=False):
    sites = {0, len(protein)} | {match.start() for match in re.finditer(rule, protein)}
    starts = set(sites)
    if clips and protein[0] == "M":
        starts.add(1)
    shortest, longest = lengths
    peptides = set()
    for start in range(len(protein)):
        for stop in range(start + shortest, min(start + longest, len(protein)) + 1):
            specific_ends = sum([start in starts, stop in sites])
            missed_sites = sum(start < site < stop for site in sites)
            if termini == 0 or (specific_ends >= termini and missed_sites <= missed):
                peptides.add(protein[start:stop])
    return peptides


def oxidised_forms(peptide, most):
    """Each form's name and its residues' masses."""
    methionines = [place for place, letter in enumerate(peptide) if letter == "M"]
    for count in range(most + 1):
        for oxidised in combinations(methionines, count):
            residues = list(peptide)
            masses = [std_aa_mass[letter] for letter in peptide]
            for place in oxidised:
                residues[place] += "(Oxidation)"
                masses[place] += OXIDATION
            yield "".join(residues), masses


def theoretical(masses, low=200, high=2000):
    """b, y and y++."""
    ions = []
    for bond in range(1, len(masses)):
        suffix = sum(masses[bond:]) + WATER
        ions += [sum(masses[:bond]) + PROTON, suffix + PROTON, suffix / 2 + PROTON]
    return sorted(mz for mz in ions if low <= mz <= high)


def q_values(scores, is_decoy, random_match=None):
    def fdr(threshold):
        above = [row for row, score in enumerate(scores) if score >= threshold]
        targets = [row for row in above if not is_decoy[row]]
        decoys = len(above) - len(targets)
        expected = sum(random_match[row] for row in targets) if random_match else 0
        if not targets:
            return 1
        false_targets = min(max(decoys, expected), decoys + 1)
        return min(false_targets / len(targets), 1)

    return [min(fdr(other) for other in scores if other <= score) for score in scores]
