"""What a design says of its samples: who is pooled, who is paired, and who joins the plexes."""

from pathlib import Path

import pytest

from simtandem_adapter import SimTandemError
from simtandem_adapter.formats.designs.any_format import read_design
from simtandem_adapter.formats.detection import run_name
from simtandem_adapter.quant.kits import TMT
from simtandem_adapter.quant.layout import FILLER, REFERENCE
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.workflow.design import lay_out, rows_of_design
from simtandem_adapter.workflow.design_words import announce_design
from simtandem_adapter.workflow.runs import RunFile

OPENMS = "Fraction_Group,Fraction,Spectra_Filepath,Label"
SDRF = "source name,characteristics[individual],characteristics[biological replicate]"
SDRF += ",comment[data file],factor value[disease]"


@pytest.fixture
def design_of(tmp_path):
    """Reads a design whose lines are joined by slashes."""

    def read(text):
        (tmp_path / "design").write_text(text.replace(" / ", "\n"))
        return read_design(tmp_path / "design")

    return read


def rows_and_runs(design):
    names = dict.fromkeys(run_name(entry.file) for entry in design.entries)
    runs = [RunFile(name, Path(name)) for name in names]
    return rows_of_design(design, runs), runs


def samples_of(design, channels=("",)):
    return lay_out(*rows_and_runs(design), channels).samples


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (f"{OPENMS} / 1,1,a,1 / 1,2,b,1 / 2,1,c,1 / 2,2,d,1", "1 2"),
        ("file,condition,fraction / a,A,1 / b,A,1 / c,B,1", "a b c"),
        ("file,condition,fraction / a,A,1 / b,A,2 / c,B,1 / d,B,2", "A B"),
        ("file,condition,rep,fraction / a,A,1,1 / b,A,1,2 / c,A,2,1 / d,B,1,1", "A_1 A_2 B_1"),
        ("file,condition,subject,fraction / a,A,x,1 / b,A,x,2 / c,B,x,1 / d,B,y,1", "A_x B_x B_y"),
        ("file,sample,fraction / a,A,1 / b,,1 / c,,1", "A b c"),
        ("file,sample / a,NaN / b,NaN / c,#REF! / d,#REF!", "a b c d"),
        ("file,sample / a,A\0 / b,A\N{ZERO WIDTH SPACE} / c,A", "A"),
        (f"{SDRF} / s,,1,a,ill / s,,2,b,ill / t,,1,c,well", "s ill_1 s ill_2 t"),
    ],
)
def test_runs_are_pooled_only_where_the_design_means_it(design_of, text, names):
    assert " ".join(sample.name for sample in samples_of(design_of(text))) == names


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("file,condition,fraction / a,A,1 / b,A,2 / c,A,1 / d,A,2", "Add the column sample"),
        ("file,sample,fraction / a,A,1 / b,,2 / c,B,1 / d,,2", "line 3: the column sample"),
        ("file,condition,Condition / a,A,B", "two columns are named 'condition'"),
        ("file,condition / a,wild type, old", "'old' stands under no heading"),
        ("file,sample,subject / a,A,x / b,A,y", "two subjects"),
        (f"{OPENMS},Sample / 1,1,a,1,7 /  / Sample,Dose / 8,low", "no row for '7'"),
        ("file,sample" + " / a,A" * 100_001, "at most 100,000 rows"),
    ],
    ids=lambda value: value[:40],
)
def test_a_design_that_can_be_read_in_two_ways_is_refused(design_of, text, complaint):
    with pytest.raises(SimTandemError, match=complaint):
        samples_of(design_of(text))


def test_fractions_of_a_plex_are_joined_by_their_channels(design_of):
    design = design_of("file,channel,fraction / a,126,1 / a,127N,1 / b,126,2 / b,127N,2")
    names = [sample.name for sample in samples_of(design, TMT.channels)]
    assert names == ["sample:126", "sample:127N"]


def test_openms_conditions_are_the_combinations_of_the_factors(design_of):
    files = f"{OPENMS},Sample / 1,1,a.mzML,1,1 / 2,1,b.mzML,1,2"
    design = design_of(f"{files} /  / Sample,Strain,Dose,Replicate / 1,wt,low,1 / 2,wt,high,1")
    assert [sample.condition for sample in samples_of(design)] == ["wt|low", "wt|high"]


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("file,condition,replicate / a,A,rep1 / b,A,rep2 / c,B,rep1", [0, 1, 2]),
        ("file,condition,subject / a,A,1 / b,A,2 / c,B,1", [0, 1, 0]),
        ("file,condition,subject / a,A,HeLa / b,A,HeLa / c,B,HeLa", [0, 1, 2]),
        ("a.raw,A,1,DDA / b.raw,A,2,DDA / c.raw,B,1,DDA", [0, 1, 0]),
        (f"{SDRF} / s,anonymized,1,a,ill / t,anonymized,2,b,ill / u,pooled,1,c,well", [0, 1, 2]),
        (f"{SDRF} / s,not available,1,a,ill / t,not available,1,b,ill / u,,2,c,ill", [0, 0, 2]),
        (f"{SDRF} / s,P1,1,a,ill / t,P2,2,b,ill / u,P1,1,c,well", [0, 1, 0]),
    ],
)
def test_samples_share_a_biological_unit_only_where_the_design_says(design_of, text, units):
    replicates = [sample.replicate for sample in samples_of(design_of(text))]
    assert list(map(replicates.index, replicates)) == units


@pytest.mark.parametrize(
    ("first", "second", "references"),
    [
        ("mix:mix", "mix:mix", ["mix"]),
        ("mix:x, blend:y", "mix:x, blend:y", ["mix", "blend"]),
        ("pool1:", "pool2:", ["pool1", "pool2"]),
        ("r1:reference, r2:reference", "r3:reference, r4:reference", []),
        ("mix:mix, p1:pool", "mix:mix, p2:pool", ["mix"]),
    ],
)
def test_the_references_are_the_samples_that_join_the_plexes(design_of, first, second, references):
    lines = ["file,channel,sample,condition"]
    for plex, special in (("a", first), ("b", second)):
        samples = [*special.split(", "), *(f"{plex}{number}:A" for number in range(4))]
        for channel, sample in zip(TMT.channels, samples, strict=False):
            lines.append(f"{plex},{channel},{sample.replace(':', ',')}")
    samples = samples_of(design_of(" / ".join(lines)), TMT.channels)
    assert [sample.name for sample in samples if sample.role == REFERENCE] == references


def test_sdrf_sample_types_name_bridges_and_carriers(design_of):
    design = design_of(
        "source name,characteristics[sample type],comment[label],comment[data file] / "
        "x,bridge,TMT126,a / y,carrier,TMT127N,a / z,single cell,TMT128N,a"
    )
    assert [sample.role for sample in samples_of(design, TMT.channels)] == [REFERENCE, FILLER, ""]


def test_without_quantities_a_design_with_channels_has_a_sample_for_each_run(design_of):
    design = design_of("file,channel,condition / a,126,A / a,127N,B")
    assert [sample.name for sample in samples_of(design)] == ["a"]


def test_ignored_columns_are_named(design_of):
    design = design_of("file,sample,conditon,remarks / a,A,x,y")
    assert "'conditon' is ignored. If it means condition" in design.warnings[0]
    assert "'remarks'" in design.notes[0]


def test_the_design_is_shown_as_it_was_understood(design_of):
    observer = Observer()
    lines = []
    observer.status = lines.append
    design = design_of("file,sample,group,fraction / a,x,WT,1 / b,x,WT,2 / c,y,wt,1 / d,z,,1")
    announce_design(*rows_and_runs(design), observer)
    assert lines == [
        "The design has 3 samples in 4 runs.",
        "  Condition WT (1): x",
        "  Condition wt (1): y",
        "  Without a condition (1): z",
        "  Fractions (2): 1, 2",
    ]
    assert "gives z no condition" in observer.warnings[0]
    assert "both 'WT' and 'wt'" in observer.warnings[1]


@pytest.mark.parametrize("name", ["annotation.txt", "{}_annotation.txt"])
def test_fragpipes_annotations_are_found_in_the_folders_of_the_plexes(design_of, tmp_path, name):
    for plex in ("one", "two"):
        (tmp_path / f"raw {plex}").mkdir()
        (tmp_path / f"raw {plex}" / name.format(plex)).write_text(f"126 {plex}_a\n127N NA\n")
    design = design_of("D:\\raw one\\a.raw\tone\t\tDDA / D:\\raw two\\b.raw\ttwo\t\tDDA")
    assert [sample.name for sample in samples_of(design, TMT.channels)] == ["one_a", "two_a"]
