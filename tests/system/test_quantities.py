"""The Snakefile's quantify=, against known answers."""

import json

import numpy as np
import pytest

from benchmarks import data
from tests.helpers import REPOSITORY, SPIKED, rows_of, run_tool

pytestmark = pytest.mark.needs("snakemake", "IsobaricAnalyzer")
_TMT = ["Methylthio (C)", "TMT6plex (K)", "TMT6plex (N-term)"]


def quantify(folder, runs, config, code=0):
    (folder / "my runs").mkdir(exist_ok=True)
    for name, path in runs.items():
        (folder / "my runs" / name).symlink_to(path)
    snakefile = REPOSITORY / "workflows/snakemake/Snakefile"
    config = f"--config 'spectra=my runs' {config}"
    return run_tool("snakemake --cores 2 -s", snakefile, config, cwd=folder, code=code)


def test_spiked_proteins_have_their_ratios(real_data, tmp_path):
    run = real_data / "spectra/erwinia_tmt.mzML.gz"
    options = {"fixed_modifications": _TMT, "precursor_mass_tolerance": 20, "chimeric": 2}
    (tmp_path / "tmt.json").write_text(json.dumps(options))
    config = f"database={real_data}/fasta/erwinia.fasta ini=tmt.json quantify=tmt6plex"
    config += " reporter_tolerance=0.01"
    quantify(tmp_path, {"a.mzML.gz": run, "b.mzML.gz": run}, config)
    rows = rows_of(tmp_path / "results/quantities.tsv")
    assert len(rows) > 450 and list(rows[0])[-7:-5] == ["a tmt6plex_131", "b tmt6plex_126"]
    for name, ratios in SPIKED.items():
        (row,) = (list(row.values()) for row in rows if name in row["proteins"])
        for channels in (row[-12:-6], row[-6:]):
            assert np.corrcoef(np.array(channels, float), ratios)[0, 1] > 0.95
    features = (tmp_path / "results/quantities.consensusXML").read_text()
    assert '"chimeric_rank" value="1"' in features and '"chimeric_rank" value="2"' not in features
    assert '"chimeric_rank" value="2"' in (tmp_path / "results/psms.idXML").read_text()


def test_albumin_is_quantified_in_every_label_free_run(ecoli, tmp_path):
    runs = {f"run {n}.mzML": data.example(f"BSA/BSA{n}.mzML") for n in (1, 2, 3)}
    quantify(tmp_path, runs, f"database={data.example('detergents_trace.fasta')} quantify=lfq")
    (albumin,) = (
        r for r in rows_of(tmp_path / "results/quantities.tsv") if "ALBU_BOVIN" in r["proteins"]
    )
    assert all(float(albumin[f"run {n}"]) > 0 for n in (1, 2, 3))
    assert "ALBU_BOVIN" in (tmp_path / "results/quantities.mzTab").read_text()
    assert [row["run"] for row in rows_of(tmp_path / "results/runs.tsv")][-2:] == [
        "run 3",
        "all runs",
    ]


@pytest.mark.parametrize(
    ("name", "kind", "cause"),
    [("a.mzML", "tmt7plex", "neither lfq"), ("a.mgf", "lfq", "mzML only")],
)
def test_what_cannot_be_quantified_is_refused_before_any_search(ecoli, tmp_path, name, kind, cause):
    done = quantify(tmp_path, {name: ecoli[0]}, f"database={ecoli[1]} quantify={kind}", code=1)
    assert cause in done.stdout + done.stderr and not (tmp_path / "results").exists()
