"""Designs as people write them."""

from pathlib import Path

import pytest

from simtandem_adapter import Settings, SimTandemError
from simtandem_adapter.formats.designs.any_format import read_design
from simtandem_adapter.formats.detection import run_name
from simtandem_adapter.formats.impurities import read_impurities
from simtandem_adapter.quant.kits import KITS, TMT
from simtandem_adapter.quant.layout import REFERENCE
from simtandem_adapter.runtime.observer import Observer
from simtandem_adapter.settings.experiment import KIT_NAMES, Options
from simtandem_adapter.workflow.design import lay_out, rows_of_design
from simtandem_adapter.workflow.request import checked_request
from simtandem_adapter.workflow.runs import RunFile, find_runs

RUNS = [RunFile(name, Path(f"{name}.mzML")) for name in ("a", "b 1", "c")]


def layout_of(text, folder, encoding="utf-8"):
    (folder / "design").write_bytes(text.encode(encoding))
    return lay_out(rows_of_design(read_design(folder / "design"), RUNS), RUNS)


@pytest.mark.parametrize(
    "text",
    [
        "file\tsample\tfraction\nc\tÜ\t1\na\tX\t1\nb 1\tX\t2\n",
        "My study;;\r\n;;\r\nRaw File;Sample "
        "Name;FRACTION\r\nC.RAW;Ü;1,0\r\n;;\r\nD:\\x\\a.raw;X;F01\r\nb 1.d;X;2\r\n",
        'sep=,\n"Fraction", "File", "Sample"\r1, "/x/c.mzML.gz", Ü\r1, a, X\r2, b 1, X',
        'file  sample fraction\nc Ü 1\na X 1\n"b 1" X 2',
        "c.raw\tÜ\t\tDDA\na.raw\tX\t\tDDA\nb 1.raw\tX\t\tDDA\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_a_typed_table_is_read_however_it_is_saved(text, encoding, tmp_path):
    layout = layout_of(text, tmp_path, encoding)
    assert [sample.name for sample in layout.samples] == ["Ü", "X"]
    assert layout.assays == [(2, 0, 0), (0, 0, 1), (1, 0, 1)]
    assert layout.fractions == ["1", "2", "1"]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("file,sample\na,1\nc,2", "no row for b 1.mzML"),
        ("file,sample\na,1\nb 1,1\n\nc,2\nd,3", "line 6: no run is named 'd'"),
        ("file,sample\na,1\nb 1,1\nc,2\nA.raw,3", "line 5: the run 'a' is in line 2"),
        ("file,sample\na,1\n,1", "line 3: the row names no file"),
        ("file,sample,condition\na,1,x\nb 1,1,y\nc,2,y", "lines 2 and 3"),
        ("sample,condition\na,1", "is no design"),
        ("PK\x03\x04", "Save it as CSV"),
    ],
)
def test_a_design_that_does_not_fit_is_refused_by_its_row(text, complaint, tmp_path):
    with pytest.raises(SimTandemError, match=complaint):
        layout_of(text, tmp_path)


def test_a_folder_gives_its_runs_by_number_and_no_name_twice(tmp_path):
    for name in ("run10.RAW", "run2.mzML.gz", "notes.txt", ".hidden.mzML"):
        (tmp_path / name).touch()
    (tmp_path / "run3.d").mkdir()
    assert [run.name for run in find_runs([tmp_path])] == ["run2", "run3", "run10"]
    (tmp_path / "Run10.mzML").touch()
    with pytest.raises(SimTandemError, match="both the run"):
        find_runs([tmp_path])


@pytest.mark.parametrize(
    ("name", "samples", "fractions", "conditions", "channels"),
    [
        ("BSA_design.tsv", 3, 2, 3, ("",)),
        ("PXD000001.sdrf.tsv", 6, 1, 6, TMT.nominal_channels),
        ("PXD000288.sdrf.tsv", 6, 12, 6, ("",)),
        ("PXD001819.sdrf.tsv", 9, 1, 9, ("",)),
        ("PXD005486.sdrf.tsv", 10, 12, 10, TMT.channels),
        ("fragpipe.manifest", 2, 1, 2, ("",)),
        ("fragpipe.annotation", 11, 1, 11, TMT.channels),
    ],
)
def test_public_designs_are_read(real_data, name, samples, fractions, conditions, channels):
    design = read_design(real_data / "experiment/designs" / name)
    run_names = {run_name(entry.file) or "a" for entry in design.entries}
    runs = [RunFile(run, Path()) for run in run_names]
    layout = lay_out(rows_of_design(design, runs), runs, channels)
    assert len(layout.samples) == samples
    assert len(set(layout.fractions)) == fractions
    assert len({sample.condition for sample in layout.samples}) == conditions
    references = [sample.name for sample in layout.samples if sample.role == REFERENCE]
    assert references == (["Bridge"] if name == "fragpipe.annotation" else [])


def test_an_sdrf_counts_as_set_by_the_user_but_the_command_line_wins(real_data, tmp_path):
    options = Options(
        design=str(real_data / "experiment/designs/PXD001819.sdrf.tsv"), step="search"
    )
    (tmp_path / "run.mgf").touch()
    arguments = ([tmp_path / "run.mgf"], [], tmp_path, Settings(), options, Observer())
    request = checked_request(*arguments)
    assert request.settings.enzyme == "Trypsin/P"
    assert request.settings.variable_modifications == ("Acetyl (Protein N-term)", "Oxidation (M)")
    assert request.tunable.isdisjoint({"enzyme", "fixed_modifications"})
    assert "missed_cleavages" in request.tunable
    with_flag = checked_request(*arguments, on_command_line=frozenset({"enzyme"}))
    assert with_flag.settings.enzyme == "Trypsin"


def test_an_sdrf_names_silac_channels(tmp_path):
    rows = ["source name\tcomment[label]\tcomment[data file]\tcomment[modification parameters]"]
    rows += [
        "one\tSILAC light\ta.raw\t",
        "two\tSILAC heavy\ta.raw\tNT=Label:13C(6);TA=K,R;MT=fixed",
    ]
    (tmp_path / "sdrf").write_text("\n".join(rows))
    design = read_design(tmp_path / "sdrf")
    assert design.settings["labels"] == "[][Lys6,Arg6]"
    layout = lay_out(rows_of_design(design, RUNS[:1]), RUNS[:1], ["light", "Lys6,Arg6"])
    assert layout.assays[1] == (0, 1, 1)


def test_every_kit_can_be_named():
    assert set(KIT_NAMES) == KITS.keys()


def test_a_no_break_space_makes_no_second_condition(tmp_path):
    (tmp_path / "design.csv").write_text("file,condition\na,wild type\nb,wild\xa0type", "utf-8")
    assert {entry.condition for entry in read_design(tmp_path / "design.csv").entries} == {
        "wild type"
    }


def test_no_column_of_impurities_is_dropped_in_silence(tmp_path):
    (tmp_path / "sheet.csv").write_text("Tag,(2),(1),+1,+2\nTMT-126,0,0.5,7.2,0.2")
    with pytest.raises(SimTandemError, match="line 1: a heading"):
        read_impurities(tmp_path / "sheet.csv")


@pytest.mark.parametrize(
    "heading",
    [
        "Tag,-2,-2,-1,-1,0,+1,+1,+2,+2\n,-2x13C,-13C -15N,-13C,-15N,,+15N,+13C,+15N +13C,+2x13C",
        "Tag,-2,,-1,,Mono,+1,,+2,\n,-2x 13C,-13C -15N,-13C,-15N,,+15N,+13C,+15N +13C,+2x 13C",
        "Tag,-2,,-1,,M,+1,,+2,\nMass,2x13C,13C 15N,13C,15N,,15N,13C,15N 13C,2x13C",
    ],
)
def test_a_heading_of_two_rows_puts_each_impurity_on_its_isotope(tmp_path, heading):
    (tmp_path / "sheet.csv").write_text(
        f"{heading}\nTMTpro-126,N/A,N/A,N/A,N/A,100,0.31,9.09,0,0.6"
    )
    leaks = read_impurities(tmp_path / "sheet.csv")["126"]
    shares = {round(leak.shift, 3): round(110 * leak.share, 2) for leak in leaks if leak.share}
    assert shares == {0: 100, 0.997: 0.31, 1.003: 9.09, 2.007: 0.6}


def test_a_heading_may_say_percent_of(tmp_path):
    (tmp_path / "sheet.csv").write_text("Reagent,% of -2,% of -1,% of +1,% of +2\n114,0,1,5.9,0.2")
    leaks = read_impurities(tmp_path / "sheet.csv")["114"]
    assert [leak.share for leak in leaks] == pytest.approx([0, 0.01, 0.059, 0.002, 0.929])


def test_an_impurity_without_a_heading_is_refused(tmp_path):
    (tmp_path / "sheet.csv").write_text("Tag,-2,-1,+1,,+2\nTMT-126,0,0.5,0.31,9.09,0.2")
    with pytest.raises(SimTandemError, match=r"9\.09"):
        read_impurities(tmp_path / "sheet.csv")
