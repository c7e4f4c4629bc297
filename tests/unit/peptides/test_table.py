import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyteomics.mass import fast_mass

from simtandem_adapter.peptides.chemistry.enzymes import find_enzyme
from simtandem_adapter.peptides.chemistry.masses import decode
from simtandem_adapter.peptides.chemistry.modifications import Modifications
from simtandem_adapter.peptides.digestion import Digest
from simtandem_adapter.peptides.proteome import Proteome
from simtandem_adapter.peptides.table import TableBuilder, every_mass
from simtandem_adapter.runtime.workers import Workers
from simtandem_adapter.settings.digestion import ENZYMES
from tests import reference
from tests.helpers import random_proteins


def table_of(proteins, rules, budget=1 << 30):
    proteome = Proteome.of(
        [f"P{number}" for number in range(len(proteins))],
        [sequence.encode() for sequence in proteins],
    )
    with Workers(1) as workers:
        builder = TableBuilder(
            proteome, rules, Modifications((), ()).chemistry, every_mass(), workers, budget
        )
        tables = [builder.build(bands) for bands in builder.plan()]
    return [
        (decode(table.letters[first : first + (key & 0xFF)]), mass)
        for table in tables
        for first, key, mass in zip(table.first_letter, table.keys, table.mass, strict=True)
    ]


@given(
    st.lists(st.text("MKRPAGX", min_size=1, max_size=25), min_size=1, max_size=4),
    st.sampled_from(["none", "semi", "fully"]),
    st.integers(0, 2),
    st.booleans(),
)
def test_the_table_holds_each_peptide_of_a_plain_digest_once(proteins, termini, missed, clips):
    rules = Digest(find_enzyme("Trypsin", termini, clips), missed, 2, 9, 1.0, 5000.0)
    needed = ["none", "semi", "fully"].index(termini)
    cut = (
        reference.digest(sequence, "(?<=[KRX])(?!P)", missed, (2, 9), needed, clips)
        for sequence in proteins
    )
    found = table_of(proteins, rules)
    assert sorted(name for name, _ in found) == sorted(
        sequence for sequence in set().union(*cut) if "X" not in sequence
    )
    assert all(mass == pytest.approx(fast_mass(name), abs=1e-5) for name, mass in found)


# The PSI-MS vocabulary's rules; for the names that it lacks, and for glutamyl endopeptidase,
# those that OpenMS describes.
RULES = {
    "(?<=[KR])(?!P)": ["Trypsin"],
    "(?<=[KR])": ["Trypsin/P"],
    "(?<=K)(?!P)": ["Lys-C"],
    "(?<=K)": ["Lys-C/P"],
    "(?=K)": ["Lys-N"],
    "(?=R)": ["Arg-N"],
    "(?=[KR])": ["LysargiNase"],
    "(?<=R)(?!P)": ["Arg-C"],
    "(?<=R)": ["Arg-C/P", "Clostripain/P"],
    "(?=D)": ["Asp-N", "Asp-N/B"],
    "(?=[DE])": ["Asp-N_ambic"],
    "(?<=[FYWL])(?!P)": ["Chymotrypsin"],
    "(?<=[FYWL])": ["Chymotrypsin/P"],
    "(?<=[FYWLKR])(?!P)": ["TrypChymo"],
    "(?<=[DE])(?!P)": ["V8-DE", "Glu-C+P"],
    "(?<=E)(?!P)": ["V8-E"],
    "(?<=[DE])": ["glutamyl endopeptidase"],
    "(?<=E)": ["staphylococcal protease/D"],
    "(?<=[FL])": ["PepsinA"],
    "(?<=[FL])(?!P)": ["PepsinA + P"],
    "(?<=M)": ["CNBr", "cyanogen-bromide"],
    "(?<=D)|(?=D)": ["Formic_acid"],
    "(?<=[TASV])": ["Alpha-lytic protease"],
    "(?<=[ALIVKRWFY])(?!P)": ["elastase-trypsin-chymotrypsin"],
    "(?<=[ALIV])(?!P)": ["leukocyte elastase"],
    "(?<=[HKR]P)(?!P)": ["proline endopeptidase"],
    "(?<=P)": ["proline-endopeptidase/HKR"],
    "(?<=W)": ["iodosobenzoate", "2-iodobenzoate"],
    "(?!)": ["no cleavage"],
}


@pytest.mark.parametrize("enzyme", [name for name in ENZYMES if name != "unspecific cleavage"])
def test_each_enzyme_cuts_by_its_published_rule(enzyme):
    (rule,) = (rule for rule, names in RULES.items() if enzyme in names)
    proteins = [sequence for _, sequence in random_proteins(12, seed=2, length=250)]
    found = table_of(proteins, Digest(find_enzyme(enzyme, "fully", False), 0, 2, 255, 1.0, 1e5))
    expected = {
        piece for protein in proteins for piece in re.split(rule, protein) if len(piece) > 1
    }
    assert {name for name, _ in found} == expected


@pytest.mark.parametrize("termini", ["fully", "none"])
def test_slices_hold_the_whole_table_in_its_order(termini):
    proteins = [sequence for _, sequence in random_proteins(20, seed=3)]
    rules = Digest(find_enzyme("Trypsin", termini), 2, 7, 50, 500.0, 5000.0)
    whole = table_of(proteins, rules)
    assert table_of(proteins, rules, budget=5000) == whole
    assert np.diff([mass for _, mass in whole]).min() > -0.001
