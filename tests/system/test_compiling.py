import os
import sys
from pathlib import Path

from tests.helpers import inputs_of, run_tool


def test_no_search_compiles_after_the_compile_command(sample, ecoli, tmp_path):
    environment = os.environ | {"SIMTANDEM_CACHE_DIR": str(tmp_path / "cache")}
    run_tool(Path(sys.executable), "-m simtandem_adapter compile", env=environment)
    compiled = {path.name for path in tmp_path.rglob("*.nbc")}
    assert len(compiled) > 40
    for inputs, options in (
        (inputs_of(sample), "-out_report a.html -num_hits 3 -threads 2"),
        (inputs_of(sample), "-score hausdorff_match"),
        (inputs_of(sample), "-search_mode open -labels '[][Lys8,Arg10]'"),
        (("-in", ecoli[0], "-database", ecoli[1]), "-tune apply"),
    ):
        run_tool("SimTandemAdapter -out a.idXML", *inputs, options, cwd=tmp_path, env=environment)
    assert {path.name for path in tmp_path.rglob("*.nbc")} == compiled
