import itertools
import random
import re

import pytest

from simtandem_adapter.peptides.database import with_marked_decoys
from simtandem_adapter.peptides.decoy_marks import DecoyMark
from simtandem_adapter.peptides.decoys import decoy_of
from simtandem_adapter.peptides.proteome import Proteome
from simtandem_adapter.runtime.observer import Observer
from tests.helpers import random_proteins

PROTEINS = [sequence for _, sequence in random_proteins(40, seed=5)]
PEPTIDES = sorted(
    {
        peptide
        for sequence in PROTEINS
        for peptide in re.findall("[^KR]{6,20}[KR]", sequence)
        if peptide[0] != "M"
    }
)


def decoys_among(entries, named=None):
    names, sequences = zip(*entries, strict=True)
    proteome = Proteome.of(list(names), [sequence.encode() for sequence in sequences])
    observer = Observer()
    database = with_marked_decoys("", proteome, named, observer)
    return {name for name, flag in zip(names, database.is_decoy, strict=True) if flag}, observer


@pytest.mark.parametrize(
    "form",
    [
        *("DECOY_sp|{}|X", "rev_sp|{}|X", "REV__sp|{}|X", "##decoy##sp|{}|X", "DECOY0_sp|{}|X"),
        *("sp|{}|X_REVERSED", "sp|{}|X-decoy", "sp|{}_REVERSED|X", "sp|{}-Decoy|X", "sp|REV_{}|X"),
    ],
)
def test_a_mark_is_found_wherever_it_stands(form):
    targets = [(f"sp|P{number}|X", sequence) for number, sequence in enumerate(PROTEINS[:20])]
    decoys = [
        (form.format(f"P{number}"), sequence) for number, sequence in enumerate(PROTEINS[20:])
    ]
    found, observer = decoys_among([*targets, ("sp|P04618|REV_HV1H2", "MAGR"), *decoys])
    assert found - {"sp|P04618|REV_HV1H2"} == set(dict(decoys))
    assert not observer.warnings


def test_two_marks_in_one_database_both_count():
    entries = [
        (f"{mark}P{number}", "MAGR")
        for number in range(20)
        for mark in ("", "rev_" if number % 9 else "XXX_")
    ]
    assert len(decoys_among(entries)[0]) == 20


def test_a_named_mark_is_found_inside_too():
    entries = [("sp|P1|X", "MAGR"), ("sp|P1_fake|X", "RGAM")]
    assert decoys_among(entries, DecoyMark("_fake", "prefix"))[0] == {"sp|P1_fake|X"}


@pytest.mark.parametrize(
    "names", [["REV_HV1H2", *"ABCDEFGHIJKL"], ["sp|P1|REV_HV1H2", "A"], ["chr1_random_5", "A"]]
)
def test_a_real_accession_is_no_mark(names):
    assert not decoys_among(zip(names, PROTEINS, strict=False))[0]


def shuffled(sequence):
    return "".join(random.Random(sequence).sample(sequence, len(sequence)))


def between_sites(sequence):
    return re.sub("[^KR]+", lambda match: match[0][::-1], sequence)


@pytest.mark.parametrize("order", ["targets first", "decoys first", "mixed"])
@pytest.mark.parametrize(
    ("targets", "make"),
    [
        (PROTEINS, lambda sequence: sequence[::-1]),
        (PROTEINS, lambda sequence: sequence[:0:-1]),
        (PROTEINS, shuffled),
        (PROTEINS, between_sites),
        (PEPTIDES, lambda sequence: sequence[::-1]),
    ],
)
def test_unmarked_decoys_are_known_by_their_sequences(targets, make, order):
    decoys = [(f"Q{number}", make(sequence)) for number, sequence in enumerate(targets)]
    entries = [*((f"P{number}", sequence) for number, sequence in enumerate(targets)), *decoys]
    if order == "mixed":
        random.Random(1).shuffle(entries)
    found, observer = decoys_among(entries[::-1] if order == "decoys first" else entries)
    assert len(found) == len(decoys)
    assert len(found & set(dict(decoys))) >= 0.9 * len(decoys)
    assert "count as decoys" in observer.warnings[0]


def test_variants_and_copies_are_no_decoys():
    swapped = [sequence[:10] + sequence[11] + sequence[10] + sequence[12:] for sequence in PROTEINS]
    twins = [sequence.translate(str.maketrans("IL", "LI")) for sequence in PROTEINS]
    entries = enumerate([*PROTEINS, *swapped, *twins, *PROTEINS, *PEPTIDES])
    assert not decoys_among((f"P{n}", sequence) for n, sequence in entries)[0]


@pytest.mark.parametrize(
    ("target", "is_cleaved", "decoy"),
    [
        ("KPEPTIDER", True, "KEDITPEPR"),
        ("AGISLGK", False, "ALSIGGK"),
        ("MPEPK*ATIDER", True, "MEPPK*AEDITR"),
        (PROTEINS[0], True, PROTEINS[0][::-1]),
        (PROTEINS[0], False, "M" + PROTEINS[0][-2:0:-1] + PROTEINS[0][-1]),
    ],
)
def test_a_peptides_decoy_keeps_its_ends_and_differs_from_it(target, is_cleaved, decoy):
    assert decoy_of(target.encode(), is_cleaved).decode() == decoy


@pytest.mark.parametrize(("first", "last"), [("", "K"), ("G", "R"), ("", "")])
def test_a_combinatorial_library_holds_no_decoys(first, last):
    library = [first + "".join(inner) + last for inner in itertools.product("AFDE", repeat=6)]
    assert not decoys_among((f"LIB{number}", sequence) for number, sequence in enumerate(library))[
        0
    ]


def test_the_user_can_say_that_reversed_entries_are_real():
    sequences = [text.encode() for sequence in PROTEINS for text in (sequence, sequence[::-1])]
    proteome = Proteome.of([f"P{number}" for number in range(len(sequences))], sequences)
    assert with_marked_decoys("", proteome, None, Observer()).has_decoys
    assert not with_marked_decoys("", proteome, None, Observer(), by_sequence=False).has_decoys
