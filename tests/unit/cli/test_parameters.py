import json

import pytest

from simtandem_adapter import Settings, SimTandemError
from simtandem_adapter.__main__ import TOOLS
from simtandem_adapter.cli.adapter import TOOL
from simtandem_adapter.cli.topp.command_line import parse
from simtandem_adapter.cli.topp.configuration import read_parameters, resolve
from simtandem_adapter.runtime.observer import Observer, printable
from simtandem_adapter.settings.ini import ctd_text, ini_text
from simtandem_adapter.settings.json_parameters import json_text
from simtandem_adapter.settings.parameters import from_values
from tests.helpers import REPOSITORY, words

CHANGED = TOOL.defaults | {
    "in": "a <b> & ü.mzML",
    "distance:root": float("inf"),
    "rescore": False,
    "force": True,
    "fixed_modifications": (),
    "variable_modifications": ("Gln->pyro-Glu (N-term Q)", "Oxidation (M)"),
}


def parsed(line):
    return parse(words(line), TOOL.options, Observer())


@pytest.mark.parametrize(
    ("line", "values"),
    [
        ("-open:min_shift -.5", {"open:min_shift": -0.5}),
        ("-isotope_error -1/0/1/2/3", {"isotope_error": "-1/0/1/2/3"}),
        ("-fixed_modifications -force", {"fixed_modifications": (), "force": True}),
        ("-force false -rescore", {"force": False, "rescore": True}),
        ("-threads 1 -threads 2", {"threads": 2}),
    ],
)
def test_the_command_line_is_topps(line, values):
    assert parsed(line) == values


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("-treads 2", "Did you mean '-threads'"),
        ("-threads=2", "Unknown option"),
        ("-threads 1.5", "whole number"),
        ("-precursor_mass_tolerance 0,5", "decimal point"),
        ("-enzyme no cleavage", "in quotes"),
        ("-score best", "one of"),
    ],
)
def test_a_bad_option_is_explained(line, complaint):
    with pytest.raises(SimTandemError, match=complaint):
        parsed(line)


@pytest.mark.parametrize(
    "text",
    [
        ini_text(TOOL, CHANGED),
        ctd_text(TOOL, CHANGED),
        json_text(TOOL, CHANGED, nested=False),
        json_text(TOOL, CHANGED, nested=True),
    ],
    ids=["ini", "ctd", "json", "nested"],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_stored_values_come_back(tmp_path, text, encoding):
    (tmp_path / "params.ini").write_text(text, encoding=encoding)
    assert TOOL.defaults | read_parameters(tmp_path / "params.ini", TOOL, 1, Observer()) == CHANGED
    assert Settings.from_ini(tmp_path / "params.ini") == from_values(Settings, CHANGED)


def test_the_command_line_wins_over_the_file_and_that_over_the_defaults(tmp_path):
    (tmp_path / "p.json").write_text(json.dumps({"threads": 3, "num_hits": 4, "enzyme": None}))
    values = resolve(TOOL, {"ini": str(tmp_path / "p.json"), "threads": 2}, Observer())
    assert values["threads"] == 2
    assert values["num_hits"] == 4
    assert values["enzyme"] == "Trypsin"


def test_an_older_ini_loads_with_new_parameters_at_their_defaults(tmp_path):
    old = ini_text(TOOL, {"missed_cleavages": 3}).replace(TOOL.version, "0.1")
    (tmp_path / "old.ini").write_text(old)
    observer = Observer()
    values = resolve(TOOL, {"ini": str(tmp_path / "old.ini")}, observer)
    assert values == TOOL.defaults | {"missed_cleavages": 3}
    assert "version 0.1" in observer.warnings[0]


def test_no_text_can_steer_the_terminal():
    assert printable("a\x1b[2J\nü") == "a\\x1b[2J\\nü"


@pytest.mark.parametrize(
    "path", sorted((REPOSITORY / "tests/stored").glob("*.json")), ids=lambda path: path.name
)
def test_the_parameters_of_every_release_still_load_whole(path):
    tool = next(tool for tool in TOOLS if path.name.startswith(tool.name))
    stored = json.loads(path.read_text())
    loaded = read_parameters(path, tool, 1, Observer())
    expected = {
        name.replace("__", ":"): value for name, value in stored.items() if value is not None
    }
    assert json.loads(json.dumps(loaded)) == expected


@pytest.mark.parametrize("name", ["adapter.ini", "adapter.ctd"])
@pytest.mark.parametrize("release", ["1.0.0", "1.1.0"])
def test_the_files_that_a_release_wrote_mean_todays_defaults(release, name):
    loaded = read_parameters(REPOSITORY / "tests/stored" / release / name, TOOL, 1, Observer())
    assert len(loaded) > 60
    assert TOOL.defaults | loaded == TOOL.defaults
