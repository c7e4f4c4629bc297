{
  "cwlVersion": "v1.2",
  "class": "CommandLineTool",
  "label": "SimTandemCompare",
  "doc": "Compares the identifications of search engines under one rule.",
  "requirements": {
    "InlineJavascriptRequirement": {},
    "InitialWorkDirRequirement": {
      "listing": [
        {
          "entryname": "cwl_inputs.json",
          "entry": "$(JSON.stringify(inputs))"
        }
      ]
    }
  },
  "baseCommand": "SimTandemCompare",
  "arguments": [
    "-ini",
    "cwl_inputs.json"
  ],
  "inputs": {
    "in": {
      "type": "File[]",
      "doc": "One file for each engine, all of the same spectra; or for each run"
    },
    "out": {
      "type": "string?",
      "doc": "The report"
    },
    "out_tsv": {
      "type": "string?",
      "doc": "PSMs, peptides and protein groups at q = 0.05, 0.01 and 0.001"
    },
    "out_tables": {
      "type": "string?",
      "doc": "The report's figures, one cell to a line"
    },
    "out_proteins": {
      "type": "string?",
      "doc": "With -by_run: the protein groups of all runs"
    },
    "truth": {
      "type": "File?",
      "doc": "The true peptides: native_id, peptide"
    },
    "labels": {
      "type": "string[]?",
      "doc": "A name for each input; by default its engine's"
    },
    "q": {
      "type": "double?",
      "doc": "The q-value at which overlaps and breakdowns are counted"
    },
    "by_run": {
      "type": "boolean?",
      "doc": "The inputs are the runs of one experiment, not engines on the same spectra"
    },
    "plus_one": {
      "type": "boolean?",
      "doc": "Estimate the FDR as (decoys + 1) / targets"
    },
    "entrapment_prefix": {
      "type": "string?",
      "doc": "What starts the accession of a protein that is absent"
    },
    "entrapment_ratio": {
      "type": "double?",
      "doc": "Size of the entrapment part of the database over that of the real targets"
    },
    "pass_over_truth": {
      "type": "boolean?",
      "doc": "Take each spectrum's best hit other than its true peptide, as when a database is searched against itself"
    },
    "log": {
      "type": "string?",
      "doc": "Append all messages to this file"
    },
    "debug": {
      "type": "int?",
      "doc": "Above 0, show timings and tracebacks"
    },
    "threads": {
      "type": "int?",
      "doc": "Threads to use; 0 takes all cores"
    },
    "no_progress": {
      "type": "boolean?",
      "doc": "Show no progress"
    },
    "force": {
      "type": "boolean?",
      "doc": "Override the tool's checks of its input"
    },
    "test": {
      "type": "boolean?",
      "doc": "Write no dates and no folders, for comparable output"
    }
  },
  "outputs": {
    "out": {
      "type": "File?",
      "outputBinding": {
        "glob": "$(inputs.out)"
      }
    },
    "out_tsv": {
      "type": "File?",
      "outputBinding": {
        "glob": "$(inputs.out_tsv)"
      }
    },
    "out_tables": {
      "type": "File?",
      "outputBinding": {
        "glob": "$(inputs.out_tables)"
      }
    },
    "out_proteins": {
      "type": "File?",
      "outputBinding": {
        "glob": "$(inputs.out_proteins)"
      }
    }
  }
}
