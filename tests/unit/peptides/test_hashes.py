"""Ties and folds rest on these hashes, so no compiler may change them."""

import numpy as np
import pytest

from simtandem_adapter.peptides.chemistry.masses import encode
from simtandem_adapter.peptides.peptidoforms import PEPTIDOFORM, sequence_hash, tie_break
from simtandem_adapter.runtime.compiled import kernel


@kernel
def _hashes(peptidoforms, residues):
    return sequence_hash(peptidoforms[0], residues), tie_break(peptidoforms[0], residues)


def hashes(peptide):
    peptidoforms = np.zeros(1, PEPTIDOFORM)
    peptidoforms["length"] = len(peptide)
    return tuple(value % 2**64 for value in _hashes(peptidoforms, encode(peptide)))


def plain_hash(peptide):
    digest = 0
    for letter in peptide:
        digest = (digest ^ ord(letter) % 32) * 0x2545F4914F6CDD1D % 2**64
        digest ^= digest >> 29
    return digest


@pytest.mark.parametrize("peptide", ["K", "PEPTIDEK", "LVNELTEFAK", "W" * 255])
def test_the_hashes_are_those_of_whole_number_arithmetic(peptide):
    assert hashes(peptide) == (plain_hash(peptide.replace("I", "L")), plain_hash(peptide) % 2**56)


def test_a_known_value_stays():
    assert hashes("LVNELTEFAK")[0] == 0xD3C62C410BF25B11
