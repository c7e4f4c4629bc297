cwlVersion: v1.2
class: Workflow
doc: SimTandemAdapter, PeptideIndexer and FalseDiscoveryRate, which filters too.

inputs:
  spectra: File
  database: {type: File, doc: Decoys are generated if it has none.}
  fdr: {type: float, default: 0.01}
  missed_cleavages: int?
  precursor_mass_tolerance: double?
  precursor_error_units: string?
  fixed_modifications: string[]?
  variable_modifications: string[]?
  threads: int?

outputs:
  psms: {type: File, outputSource: estimate/out}
  report: {type: "File?", outputSource: search/out_report}

steps:
  search:
    run: ../ctd/cwl/SimTandemAdapter.cwl
    in:
      in: spectra
      database: database
      missed_cleavages: missed_cleavages
      precursor_mass_tolerance: precursor_mass_tolerance
      precursor_error_units: precursor_error_units
      fixed_modifications: fixed_modifications
      variable_modifications: variable_modifications
      threads: threads
      decoys: {default: generate}
      out: {default: search.idXML}
      out_database: {default: searched.fasta}
      out_report: {default: report.html}
    out: [out, out_database, out_report]

  index:
    run:
      class: CommandLineTool
      baseCommand: [PeptideIndexer, -IL_equivalent, -missing_decoy_action, warn, -out, indexed.idXML]
      requirements: &openms
        EnvVarRequirement:
          envDef: {OPENMS_DISABLE_UPDATE_CHECK: "ON", QT_QPA_PLATFORM: offscreen}
      inputs:
        ids: {type: File, inputBinding: {prefix: -in}}
        fasta: {type: "File?", inputBinding: {prefix: -fasta}}
      outputs:
        out: {type: File, outputBinding: {glob: indexed.idXML}}
    in: {ids: search/out, fasta: search/out_database}
    out: [out]

  estimate:
    run:
      class: CommandLineTool
      baseCommand: [FalseDiscoveryRate, -protein, "false", -force, -out, psms.idXML]
      requirements: *openms
      inputs:
        ids: {type: File, inputBinding: {prefix: -in}}
        fdr: {type: float, inputBinding: {prefix: "-FDR:PSM"}}
      outputs:
        out: {type: File, outputBinding: {glob: psms.idXML}}
    in: {ids: index/out, fdr: fdr}
    out: [out]
