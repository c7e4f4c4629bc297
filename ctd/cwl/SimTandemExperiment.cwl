{
  "cwlVersion": "v1.2",
  "class": "CommandLineTool",
  "label": "SimTandemExperiment",
  "doc": "Identifies and quantifies the proteins of many runs.",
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
  "baseCommand": "SimTandemExperiment",
  "arguments": [
    "-ini",
    "cwl_inputs.json"
  ],
  "inputs": {
    "in": {
      "type": "File[]",
      "doc": "The runs, or folders of them"
    },
    "database": {
      "type": "File",
      "doc": "The proteins; they may be gzipped"
    },
    "out_dir": {
      "type": "string",
      "doc": "The folder for the tables and the report"
    },
    "design": {
      "type": "File?",
      "doc": "Which sample each run holds: SDRF, OpenMS's design, FragPipe's manifest, or a table with the columns file, sample, condition, replicate, fraction and channel. Without it, each run is a sample"
    },
    "quantify": {
      "type": "string?",
      "doc": "How to quantify. auto follows the label that was given or found, and is else label-free"
    },
    "match_between_runs": {
      "type": "boolean?",
      "doc": "Also quantify a peptide in the runs that did not identify it, at an FDR of its own"
    },
    "fdr": {
      "type": "double?",
      "doc": "The false discovery rate of PSMs, peptides, proteins and transfers"
    },
    "contaminants": {
      "type": "File?",
      "doc": "Proteins to search too, and to mark as contaminants"
    },
    "impurities": {
      "type": "File?",
      "doc": "The isotopic impurities of a TMT or iTRAQ kit, as its data sheet prints them"
    },
    "subtract_interference": {
      "type": "boolean?",
      "doc": "Take the co-isolated peptides' share off MS2 reporter ions. Large ratios are then less compressed, and all values scatter a little more"
    },
    "normalise": {
      "type": "boolean?",
      "doc": "Scale the samples so that most proteins are equal in all. Turn it off where most do change, as in a pull-down"
    },
    "normalise_to": {
      "type": "string[]?",
      "doc": "Accessions or genes of proteins that are known not to change. The samples are scaled by these alone"
    },
    "contrasts": {
      "type": "string[]?",
      "doc": "Pairs of conditions to compare, each in quotes, as in 'B vs A' for B over A. Without any, each condition is compared with the design's first"
    },
    "fractions": {
      "type": "boolean?",
      "doc": "Without a design: all runs are fractions of one sample or plex"
    },
    "tuning_runs": {
      "type": "int?",
      "doc": "How many runs give spectra for tuning"
    },
    "run_reports": {
      "type": "boolean?",
      "doc": "Also write a page for each run, with its annotated spectra"
    },
    "step": {
      "type": "string?",
      "doc": "For a cluster: do only this task. all does whatever is missing, up to finish"
    },
    "step_run": {
      "type": "string?",
      "doc": "With -step search, trace or transfer: do it for this run only"
    },
    "protein_fdr": {
      "type": "double?",
      "doc": "With -step export: a stricter FDR than -fdr for its proteins"
    },
    "enzyme": {
      "type": "string?",
      "doc": "The enzyme that made the peptides"
    },
    "second_enzyme": {
      "type": "string?",
      "doc": "A second enzyme that was used with the first"
    },
    "cleavage_rule": {
      "type": "string?",
      "doc": "A regular expression of the cut bonds, as in (?<=[KR])(?!P). It replaces -enzyme"
    },
    "missed_cleavages": {
      "type": "int?",
      "doc": "How many missed cleavages a peptide may have"
    },
    "num_enzyme_termini": {
      "type": "string?",
      "doc": "Whether peptides are fully specific, semi-specific or unspecific"
    },
    "min_peptide_length": {
      "type": "int?",
      "doc": "Fewest residues in a peptide"
    },
    "max_peptide_length": {
      "type": "int?",
      "doc": "Most residues in a peptide"
    },
    "digest_mass_range": {
      "type": "string?",
      "doc": "Peptide masses in Da as min:max, before variable modifications"
    },
    "clip_nterm_methionine": {
      "type": "boolean?",
      "doc": "Also search each protein without its first methionine"
    },
    "precursor_mass_tolerance": {
      "type": "double?",
      "doc": "Largest error of a precursor's neutral mass"
    },
    "precursor_error_units": {
      "type": "string?",
      "doc": "Unit of the precursor tolerance"
    },
    "precursor_mass_offset": {
      "type": "double?",
      "doc": "Calibration error of the precursors in ppm, observed minus true"
    },
    "calibrate": {
      "type": "boolean?",
      "doc": "Measure the run's mass error over time and m/z, and take it off before the search"
    },
    "isotope_error": {
      "type": "string?",
      "doc": "Isotope peaks that may have been taken for the monoisotopic precursor"
    },
    "precursor_charge": {
      "type": "string?",
      "doc": "Charges to try for a spectrum that states none, as min:max"
    },
    "override_charge": {
      "type": "string?",
      "doc": "'ignore known' tries each charge of precursor_charge; 'ignore outside range' searches only the spectra of those charges"
    },
    "fragment_mass_tolerance": {
      "type": "double?",
      "doc": "Largest error of a fragment's m/z; 0 estimates it from the spectra"
    },
    "fragment_error_units": {
      "type": "string?",
      "doc": "Unit of the fragment tolerance"
    },
    "fragment_mass_offset": {
      "type": "double?",
      "doc": "Calibration error of the fragments in ppm, observed minus true"
    },
    "fixed_modifications": {
      "type": "string[]?",
      "doc": "Modifications that every such site has. Give Unimod names, or masses as in '+162.1256 (K)'"
    },
    "variable_modifications": {
      "type": "string[]?",
      "doc": "Modifications that a site may have, as in 'Phospho (STY)'"
    },
    "neutral_losses": {
      "type": "string[]?",
      "doc": "Masses that a listed modification loses in fragmentation, as in '+162.0528 (K)=54.0317'"
    },
    "labels": {
      "type": "string?",
      "doc": "Channels of isotope labels, as in [][Lys8,Arg10], [Dimethyl0][Dimethyl8] or [][N15]"
    },
    "max_variable_mods_in_peptide": {
      "type": "int?",
      "doc": "Most variable modifications on one peptide"
    },
    "max_forms_per_peptide": {
      "type": "int?",
      "doc": "Most placements of one set of variable modifications to try on a peptide"
    },
    "score": {
      "type": "string?",
      "doc": "How a peptide is compared with a spectrum. refined is the SimTandem score, and the others are the papers'"
    },
    "rescore": {
      "type": "boolean?",
      "doc": "Let the refined score learn from the run's confident matches"
    },
    "fragmentation": {
      "type": "string?",
      "doc": "The ions that the refined score expects; auto follows each spectrum's activation method"
    },
    "use_B_ions": {
      "type": "boolean?",
      "doc": "Let the refined score use b ions"
    },
    "use_Y_ions": {
      "type": "boolean?",
      "doc": "Let the refined score use y ions"
    },
    "minimum_peaks": {
      "type": "int?",
      "doc": "Skip spectra with fewer peaks; 0 means 30 for the papers' distances and 3 otherwise"
    },
    "clear_mz_range": {
      "type": "string?",
      "doc": "Peaks that the refined score ignores, as min:max; TMT and iTRAQ reporters go anyway"
    },
    "tune": {
      "type": "string?",
      "doc": "Automatic settings. apply infers tolerances, enzyme and modifications from the spectra, except those that you set. advise only suggests changes"
    },
    "search_mode": {
      "type": "string?",
      "doc": "An open search also finds peptides with an unknown modification, as a shift of their mass"
    },
    "candidate_filter": {
      "type": "string?",
      "doc": "Which peptides are compared; auto is precursor, or fragment_index in an open search"
    },
    "chimeric": {
      "type": "int?",
      "doc": "How many peptides to look for in one spectrum. Above 1, co-isolated peptides are found too"
    },
    "isolation_width": {
      "type": "double?",
      "doc": "m/z range to search for co-isolated peptides, where a spectrum states no isolation window"
    },
    "num_hits": {
      "type": "int?",
      "doc": "How many candidates to report for each identification"
    },
    "extra_databases": {
      "type": "File[]?",
      "doc": "More proteins, such as contaminants"
    },
    "decoys": {
      "type": "string?",
      "doc": "Use the database's own decoys, or generate them by reversing its proteins"
    },
    "decoy_string": {
      "type": "string?",
      "doc": "What marks a decoy's accession; empty finds the usual marks"
    },
    "decoy_string_position": {
      "type": "string?",
      "doc": "Where decoy_string stands"
    },
    "unmarked_decoys": {
      "type": "boolean?",
      "doc": "Take entries that are other entries reversed or shuffled for decoys, even without a mark"
    },
    "reindex": {
      "type": "boolean?",
      "doc": "Write each hit's proteins and whether it is a target or a decoy"
    },
    "openms_groups": {
      "type": "boolean?",
      "doc": "Also write the idXML's protein groups as OpenMS's own. PeptideIndexer then fails unless it finds all their proteins again"
    },
    "reader": {
      "type": "string?",
      "doc": "auto takes our fast readers and falls back on pyOpenMS; openms takes pyOpenMS for all"
    },
    "max_memory": {
      "type": "int?",
      "doc": "The memory to stay within, in MiB. 0 chooses by the machine"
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
    },
    "distance__root": {
      "type": "double?",
      "doc": "Index n of the root taken of each gap; 0 or inf is n = infinity"
    },
    "distance__power": {
      "type": "double?",
      "doc": "Power m of the Hausdorff distances; it leaves the ranking alone"
    },
    "distance__subtract_tolerance": {
      "type": "boolean?",
      "doc": "Take the root of gap - tolerance, as in 2010"
    },
    "distance__window": {
      "type": "double?",
      "doc": "Width of the m/z windows of the peak selection"
    },
    "distance__peaks_per_window": {
      "type": "int?",
      "doc": "Most intense peaks to keep of each window"
    },
    "distance__peaks": {
      "type": "int?",
      "doc": "Most intense peaks to keep of all windows"
    },
    "distance__ion_types": {
      "type": "string[]?",
      "doc": "Ions of the theoretical spectra"
    },
    "distance__mz_range": {
      "type": "string?",
      "doc": "m/z range of the theoretical spectra as min:max"
    },
    "open__min_shift": {
      "type": "double?",
      "doc": "Lowest precursor mass minus peptide mass, in Da"
    },
    "open__max_shift": {
      "type": "double?",
      "doc": "Highest precursor mass minus peptide mass, in Da"
    },
    "open__strategy": {
      "type": "string?",
      "doc": "shift moves the fragments by the mass shift, raw does not; no distance does"
    },
    "open__min_shared_peaks": {
      "type": "int?",
      "doc": "Unshifted peaks that a candidate must share under -score shared_peaks"
    },
    "open__candidates": {
      "type": "int?",
      "doc": "Peptides that the fragment index passes on from each 256th of the mass range"
    },
    "tags__weight": {
      "type": "double?",
      "doc": "Weight w2 of the tag score; the shared peaks weigh 1 - w2"
    },
    "tags__count": {
      "type": "int?",
      "doc": "Tags to read from a spectrum"
    },
    "tags__mismatches": {
      "type": "int?",
      "doc": "Residues in which a tag may differ"
    },
    "mtree__neighbours": {
      "type": "int?",
      "doc": "Nearest theoretical spectra to find, k"
    },
    "mtree__capacity": {
      "type": "int?",
      "doc": "Entries in a node"
    },
    "mtree__triangle_error": {
      "type": "double?",
      "doc": "If distance:power is 1 and the root finite, the tree takes the power at which this share of triplets breaks the triangle inequality; 0 leaves it at 1"
    },
    "som__size": {
      "type": "int?",
      "doc": "Nodes along each side of the map"
    },
    "som__radius": {
      "type": "double?",
      "doc": "Radius d of the range query, in node spacings"
    },
    "som__query_points": {
      "type": "int?",
      "doc": "Best nodes of a spectrum to query around"
    },
    "som__seed": {
      "type": "int?",
      "doc": "Seed of the map's training"
    }
  },
  "outputs": {
    "out_dir": {
      "type": "Directory",
      "outputBinding": {
        "glob": "$(inputs.out_dir)"
      }
    }
  }
}
