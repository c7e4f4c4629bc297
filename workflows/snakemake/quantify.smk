"""quantify=lfq, or a type of IsobaricAnalyzer. OpenMS's own tools do the quantifying."""

import sys

sys.path.insert(0, workflow.basedir)
import quantities

IS_LABEL_FREE = QUANTIFY == "lfq"
ARE_FRACTIONS = str(config.get("fractions")).lower() == "true"
if not IS_LABEL_FREE and f"'{QUANTIFY}'".encode() not in usage_of("IsobaricAnalyzer"):
    raise WorkflowError(
        f"quantify={QUANTIFY} is neither lfq nor a -type that `IsobaricAnalyzer --help` lists."
    )
if IS_LABEL_FREE and ARE_FRACTIONS:
    raise WorkflowError("fractions=true goes with isobaric labels only.")
for path in RUNS.values():
    if ".mzml" not in path.name.lower():
        raise WorkflowError(f"OpenMS quantifies from mzML only. Convert {path} first.")
# OpenMS 3 moved these options into a section.
SUM_OF_ALL = (
    "-top:N 0 -top:aggregate sum"
    if b"-top:N" in usage_of("ProteinQuantifier")
    else "-top 0 -average sum"
)
ANY_ACTIVATION = "any" if b"'any'" in usage_of("IsobaricAnalyzer") else "''"


rule quantifiable:
    input:
        ids=rules.index.output,
        searches=rules.experiment.input,
    output:
        temp(OUT / "quantifiable/{run}.idXML"),
    run:
        quantities.write_quantifiable(input.ids[0], input.searches, IS_LABEL_FREE, output[0])


rule accepted:
    """ProteomicsLFQ wants the decoys too, and error probabilities as the score."""
    input:
        rules.quantifiable.output,
    output:
        scored=temp(OUT / "scored/{run}.idXML"),
        ids=temp(OUT / "accepted/{run}.idXML"),
    log:
        OUT / "logs/{run}.accept.log",
    params:
        fdr=config.get("fdr", 0.01),
        decoys="-algorithm:add_decoy_peptides" if IS_LABEL_FREE else [],
    shell:
        "FalseDiscoveryRate -in {input:q} -protein false -FDR:PSM {params.fdr:q} {params.decoys} "
        "-force -out {output.scored:q} > {log:q} && "
        "IDScoreSwitcher -in {output.scored:q} -new_score pep -new_score_orientation lower_better "
        "-new_score_type 'Posterior Error Probability' -out {output.ids:q} >> {log:q}"


if IS_LABEL_FREE:

    rule design:
        """Without one, OpenMS 2.6 takes all runs for one sample."""
        input:
            list(RUNS.values()),
        output:
            OUT / "design.tsv",
        run:
            quantities.write_design(input, output[0])

    rule label_free:
        """The table is filtered by protein_groups.tsv, so here all proteins pass."""
        input:
            spectra=list(RUNS.values()),
            ids=[OUT / f"accepted/{run}.idXML" for run in RUNS],
            design=rules.design.output,
            database=rules.decoys.output.database,
        output:
            mztab=OUT / "quantities.mzTab",
            features=OUT / "quantities.consensusXML",
        log:
            OUT / "logs/quantify.log",
        threads: int(config.get("threads", 4))
        resources:
            mem_mb=2 * int(config.get("memory", 4000)),
            runtime=int(config.get("minutes", 120)) * len(RUNS),
        shell:
            "ProteomicsLFQ -in {input.spectra:q} -ids {input.ids:q} -fasta {input.database:q} "
            "-design {input.design:q} -targeted_only true -proteinFDR 1 -threads {threads} "
            "-out {output.mztab:q} -out_cxml {output.features:q} > {log:q}"

else:

    rule reporters:
        input:
            spectra=lambda wildcards: RUNS[wildcards.run],
            ids=rules.accepted.output.ids,
        output:
            found=temp(OUT / "reporters/{run}.consensusXML"),
            mapped=temp(OUT / "mapped/{run}.consensusXML"),
        log:
            OUT / "logs/{run}.reporters.log",
        params:
            tolerance=config.get("reporter_tolerance", 0.002),
        resources:
            mem_mb=2 * int(config.get("memory", 4000)),
            runtime=int(config.get("minutes", 120)),
        shell:
            # Converters name HCD in several ways, so no activation is left out.
            "IsobaricAnalyzer -in {input.spectra:q} -type {QUANTIFY:q} "
            "-extraction:reporter_mass_shift {params.tolerance:q} "
            "-extraction:select_activation {ANY_ACTIVATION} -out {output.found:q} > {log:q} && "
            "IDMapper -id {input.ids:q} -in {output.found:q} -rt_tolerance 0.1 "
            "-mz_reference precursor -out {output.mapped:q} >> {log:q}"

    rule isobaric:
        input:
            maps=[OUT / f"mapped/{run}.consensusXML" for run in RUNS],
            groups=rules.proteins.output.inferred,
        output:
            merged=temp(OUT / "merged.consensusXML"),
            features=OUT / "quantities.consensusXML",
            table=temp(OUT / "abundances.csv"),
            mztab=OUT / "quantities.mzTab",
        log:
            OUT / "logs/quantify.log",
        resources:
            mem_mb=2000 + 1000 * len(RUNS),
            runtime=120,
        shell:
            "FileMerger -in {input.maps:q} -append_method append_cols -out {output.merged:q} "
            "> {log:q} && "
            "IDConflictResolver -in {output.merged:q} -out {output.features:q} >> {log:q} && "
            "ProteinQuantifier -in {output.features:q} -protein_groups {input.groups:q} "
            "{SUM_OF_ALL} -out {output.table:q} -mztab {output.mztab:q} >> {log:q}"


rule table:
    input:
        mztab=OUT / "quantities.mzTab",
        features=OUT / "quantities.consensusXML",
        groups=rules.experiment.output.groups,
    output:
        OUT / "quantities.tsv",
    params:
        fdr=float(config.get("protein_fdr", 0.01)),
    run:
        columns = quantities.columns_of(input.features, list(RUNS), ARE_FRACTIONS)
        quantities.write_table(input.mztab, columns, input.groups, params.fdr, output[0])
