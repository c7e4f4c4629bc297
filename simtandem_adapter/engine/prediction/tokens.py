"""A peptidoform as the networks read it: a token for its N-terminus, then one for each residue.

I is L, as in any spectrum. A modification that the training data lack leaves its residue as it is.
"""

import numpy as np

from simtandem_adapter.peptides.chemistry.masses import ALPHABET, MAX_LENGTH, code_of, encode
from simtandem_adapter.peptides.chemistry.modifications import Chemistry
from simtandem_adapter.runtime.arrays import Ints, Record
from simtandem_adapter.runtime.compiled import routine

FREE_AMINE = code_of("X")
BLOCKED_AMINE = code_of("B")
"""No searched peptide has these letters."""
OXIDISED_M = 27
PHOSPHO_S = 28
PHOSPHO_T = 29
PHOSPHO_Y = 30
ACYL_K = 31
MARGIN = 4
"""Residue i is token MARGIN + i. Beyond either end lie 0s."""
TOKEN_ROOM = MAX_LENGTH + 2 * MARGIN

PLAIN_TOKENS = np.arange(ALPHABET, dtype=np.uint8)
PLAIN_TOKENS[encode("IJOU")] = encode("LLKC")
_KNOWN = np.array(
    [
        (code_of("M"), 15.995, OXIDISED_M),
        (code_of("S"), 79.966, PHOSPHO_S),
        (code_of("T"), 79.966, PHOSPHO_T),
        (code_of("Y"), 79.966, PHOSPHO_Y),
        (code_of("N"), 0.984, code_of("D")),
        (code_of("Q"), 0.984, code_of("E")),
        *((code_of("K"), mass, ACYL_K) for mass in (42.011, 56.026, 68.026, 70.042, 100.016)),
    ]
)
_BLOCKING = np.array([42.011, 27.995, 43.006, -17.027, -18.011])
"""Acetyl, formyl, carbamyl and the rings of Q, C and E leave no amine to hold a proton."""
_SAME_MASS = 0.005


@routine
def fill_tokens(peptidoform: Record, residues: Ints, chemistry: Chemistry, tokens: Ints) -> None:
    tokens[MARGIN - 1] = FREE_AMINE
    for offset in range(peptidoform.length):
        tokens[MARGIN + offset] = PLAIN_TOKENS[residues[peptidoform.start + offset]]
    for offset in range(MARGIN):
        tokens[MARGIN + peptidoform.length + offset] = 0
    for index in range(peptidoform.modified):
        variable = peptidoform.modifications[index]
        slot = peptidoform.slots[index]
        if peptidoform.has_shed and chemistry.variable_is_labile[variable]:
            continue
        shift = chemistry.variable_shift[variable]
        place = MARGIN + slot - 1
        for mass in _BLOCKING:
            if slot == 0 and abs(shift - mass) < _SAME_MASS:
                tokens[place] = BLOCKED_AMINE
        for row in range(len(_KNOWN)):
            if tokens[place] == _KNOWN[row, 0] and abs(shift - _KNOWN[row, 1]) < _SAME_MASS:
                tokens[place] = _KNOWN[row, 2]
