{
  "cwlVersion": "v1.2",
  "class": "CommandLineTool",
  "label": "SimTandemSimulate",
  "doc": "Simulates MS/MS spectra of known peptides.",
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
  "baseCommand": "SimTandemSimulate",
  "arguments": [
    "-ini",
    "cwl_inputs.json"
  ],
  "inputs": {
    "in": {
      "type": "File",
      "doc": "The proteins or peptides"
    },
    "out": {
      "type": "string",
      "doc": "The spectra"
    },
    "out_truth": {
      "type": "string?",
      "doc": "Each spectrum's peptides"
    },
    "scenario": {
      "type": "string?",
      "doc": "The b and y ions to write: all with their losses of water and ammonia, without those, one series, or a random share"
    },
    "intensities": {
      "type": "string?",
      "doc": "Equal ones, or those predicted for HCD, with doubly charged ions and without losses"
    },
    "seed": {
      "type": "int?",
      "doc": "Equal seeds give equal files"
    },
    "enzyme": {
      "type": "string?",
      "doc": "The enzyme that makes the peptides; 'no cleavage' takes each entry whole"
    },
    "missed_cleavages": {
      "type": "int?",
      "doc": "Cleavage sites that a peptide may hold"
    },
    "min_peptide_length": {
      "type": "int?",
      "doc": "Fewest residues in a peptide"
    },
    "max_peptide_length": {
      "type": "int?",
      "doc": "Most residues in a peptide"
    },
    "max_peptides": {
      "type": "int?",
      "doc": "Draw at most this many peptides; 0 takes all"
    },
    "charges": {
      "type": "string?",
      "doc": "Each peptide is written at each of these charges, as min:max"
    },
    "chimeric": {
      "type": "int?",
      "doc": "Peptides in each spectrum, all within 0.4 Da of each other"
    },
    "fixed_modifications": {
      "type": "string[]?",
      "doc": "Modifications on every such site, by their OpenMS names"
    },
    "variable_modifications": {
      "type": "string[]?",
      "doc": "Modifications on some of their sites"
    },
    "modified_share": {
      "type": "double?",
      "doc": "The chance that a site carries a variable modification"
    },
    "max_variable_mods_in_peptide": {
      "type": "int?",
      "doc": "Most variable modifications on one peptide"
    },
    "noise_peaks": {
      "type": "int?",
      "doc": "Random peaks in each spectrum"
    },
    "fragment_error": {
      "type": "double?",
      "doc": "Standard deviation of the fragments' m/z, in ppm"
    },
    "precursor_error": {
      "type": "double?",
      "doc": "Standard deviation of the precursors' m/z, in ppm"
    },
    "intensity_spread": {
      "type": "double?",
      "doc": "Standard deviation of the ions' log intensities; 0 leaves them as they are"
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
      "type": "File",
      "outputBinding": {
        "glob": "$(inputs.out)"
      }
    },
    "out_truth": {
      "type": "File?",
      "outputBinding": {
        "glob": "$(inputs.out_truth)"
      }
    }
  }
}
