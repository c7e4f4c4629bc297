import os
import sys
from pathlib import Path

from tests.helpers import inputs_of, run_tool


def test_no_search_compiles_after_the_compile_command(sample, ecoli, tmp_path):
    environment = os.environ | {"SIMTANDEM_CACHE_DIR": str(tmp_path / "cache")}
    run_tool(Path(sys.executable), "-m simtandem_adapter compile", env=environment)
    compiled = {path.name for path in tmp_path.rglob("*.nbc")}
    assert len(compiled) > 40
    text = (sample / "spectra.mzML").read_text()
    spectra = text[text.index("<spectrum ") : text.index("</spectrumList>")]
    (tmp_path / "long.mzML").write_text(text.replace(spectra, spectra * 12))
    assert (tmp_path / "long.mzML").stat().st_size > 1 << 22
    for inputs, options in (
        (("-in", "long.mzML", "-database", sample / "proteins.fasta"), "-tune off"),
        (inputs_of(sample), "-out_report a.html -num_hits 3 -threads 2"),
        (inputs_of(sample), "-score hausdorff_match"),
        (inputs_of(sample), "-search_mode open -labels '[][Lys8,Arg10]'"),
        (("-in", ecoli[0], "-database", ecoli[1]), "-tune apply"),
    ):
        run_tool("SimTandemAdapter -out a.idXML", *inputs, options, cwd=tmp_path, env=environment)
    assert {path.name for path in tmp_path.rglob("*.nbc")} == compiled
