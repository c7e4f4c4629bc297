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
        total = matched = 0
        for pairs in pairs_by_peak:
            excess = min(abs(x - y) - (da + ppm * 1e-6 * y) for x, y in pairs)
            gap = excess if subtracts else min(abs(x - y) for x, y in pairs)
            matched += excess <= 0
            total += 0 if excess <= 0 else gap ** (1 / root)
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
    starts = sites | ({1} if clips and protein[0] == "M" else set())
    return {
        protein[start:stop]
        for start in range(len(protein))
        for stop in range(start + lengths[0], min(start + lengths[1], len(protein)) + 1)
        if (start in starts) + (stop in sites) >= termini
        and (not termini or sum(start < site < stop for site in sites) <= missed)
    }


def oxidised_forms(peptide, most):
    """Each form's name and its residues' masses."""
    methionines = [i for i, letter in enumerate(peptide) if letter == "M"]
    for count in range(most + 1):
        for chosen in combinations(methionines, count):
            name = "".join(c + "(Oxidation)" * (i in chosen) for i, c in enumerate(peptide))
            yield name, [std_aa_mass[c] + OXIDATION * (i in chosen) for i, c in enumerate(peptide)]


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
        return min(min(max(decoys, expected), decoys + 1) / len(targets), 1) if targets else 1

    return [min(fdr(other) for other in scores if other <= score) for score in scores]
