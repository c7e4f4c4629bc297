<?xml version="1.0" encoding="UTF-8"?>
<tool id="simtandemexperiment" name="SimTandemExperiment" version="1.3.0" profile="22.05">
  <description>Identifies and quantifies the proteins of many runs.</description>
  <requirements>
    <requirement type="package" version="1.3.0">simtandem-adapter</requirement>
  </requirements>
  <version_command>SimTandemExperiment --version</version_command>
  <command detect_errors="exit_code"><![CDATA[
#import re
mkdir runs &&
#for $run in $input
    #set $name = re.sub('[^A-Za-z0-9_.-]', '_', $run.element_identifier)
    ln -s '$run' 'runs/${name}.${run.ext.split(".")[-1]}' &&
#end for
SimTandemExperiment -no_progress -threads \${GALAXY_SLOTS:-1}
-in runs
-database '$database'
-out_dir results
#if $design
    -design '$design'
#end if
#if str($quantify) != 'auto'
    -quantify '$quantify'
#end if
#if str($match_between_runs) != 'true'
    -match_between_runs '$match_between_runs'
#end if
#if float(str($fdr)) != 0.01
    -fdr '$fdr'
#end if
#if $contaminants
    -contaminants '$contaminants'
#end if
#if $impurities
    -impurities '$impurities'
#end if
#if str($subtract_interference) != 'false'
    -subtract_interference '$subtract_interference'
#end if
#if str($normalise) != 'true'
    -normalise '$normalise'
#end if
#if [str($item.entry) for $item in $normalise_to] != []
    -normalise_to
    #for $item in $normalise_to
        '$item.entry'
    #end for
#end if
#if [str($item.entry) for $item in $contrasts] != []
    -contrasts
    #for $item in $contrasts
        '$item.entry'
    #end for
#end if
#if str($advanced.fractions) != 'false'
    -fractions '$advanced.fractions'
#end if
#if float(str($advanced.tuning_runs)) != 3
    -tuning_runs '$advanced.tuning_runs'
#end if
#if str($advanced.run_reports) != 'false'
    -run_reports '$advanced.run_reports'
#end if
#if str($advanced.step) != 'all'
    -step '$advanced.step'
#end if
#if str($advanced.step_run) != ''
    -step_run '$advanced.step_run'
#end if
#if float(str($advanced.protein_fdr)) != 1.0
    -protein_fdr '$advanced.protein_fdr'
#end if
#if str($enzyme) != 'Trypsin'
    -enzyme '$enzyme'
#end if
#if str($advanced.second_enzyme) != ''
    -second_enzyme '$advanced.second_enzyme'
#end if
#if str($advanced.cleavage_rule) != ''
    -cleavage_rule '$advanced.cleavage_rule'
#end if
#if float(str($missed_cleavages)) != 1
    -missed_cleavages '$missed_cleavages'
#end if
#if str($num_enzyme_termini) != 'fully'
    -num_enzyme_termini '$num_enzyme_termini'
#end if
#if float(str($min_peptide_length)) != 7
    -min_peptide_length '$min_peptide_length'
#end if
#if float(str($max_peptide_length)) != 50
    -max_peptide_length '$max_peptide_length'
#end if
#if str($advanced.digest_mass_range) != '500:5000'
    -digest_mass_range '$advanced.digest_mass_range'
#end if
#if str($advanced.clip_nterm_methionine) != 'true'
    -clip_nterm_methionine '$advanced.clip_nterm_methionine'
#end if
#if float(str($precursor_mass_tolerance)) != 10.0
    -precursor_mass_tolerance '$precursor_mass_tolerance'
#end if
#if str($precursor_error_units) != 'ppm'
    -precursor_error_units '$precursor_error_units'
#end if
#if float(str($advanced.precursor_mass_offset)) != 0.0
    -precursor_mass_offset '$advanced.precursor_mass_offset'
#end if
#if str($calibrate) != 'false'
    -calibrate '$calibrate'
#end if
#if str($isotope_error) != '0/1'
    -isotope_error '$isotope_error'
#end if
#if str($advanced.precursor_charge) != '1:4'
    -precursor_charge '$advanced.precursor_charge'
#end if
#if str($advanced.override_charge) != 'keep known search unknown'
    -override_charge '$advanced.override_charge'
#end if
#if float(str($fragment_mass_tolerance)) != 0.0
    -fragment_mass_tolerance '$fragment_mass_tolerance'
#end if
#if str($fragment_error_units) != 'Da'
    -fragment_error_units '$fragment_error_units'
#end if
#if float(str($advanced.fragment_mass_offset)) != 0.0
    -fragment_mass_offset '$advanced.fragment_mass_offset'
#end if
#if [str($item.entry) for $item in $fixed_modifications] != ['Carbamidomethyl (C)']
    -fixed_modifications
    #for $item in $fixed_modifications
        '$item.entry'
    #end for
#end if
#if [str($item.entry) for $item in $variable_modifications] != ['Oxidation (M)']
    -variable_modifications
    #for $item in $variable_modifications
        '$item.entry'
    #end for
#end if
#if [str($item.entry) for $item in $advanced.neutral_losses] != []
    -neutral_losses
    #for $item in $advanced.neutral_losses
        '$item.entry'
    #end for
#end if
#if str($labels) != ''
    -labels '$labels'
#end if
#if float(str($max_variable_mods_in_peptide)) != 2
    -max_variable_mods_in_peptide '$max_variable_mods_in_peptide'
#end if
#if float(str($advanced.max_forms_per_peptide)) != 1000
    -max_forms_per_peptide '$advanced.max_forms_per_peptide'
#end if
#if str($score) != 'refined'
    -score '$score'
#end if
#if str($rescore) != 'true'
    -rescore '$rescore'
#end if
#if str($advanced.fragmentation) != 'auto'
    -fragmentation '$advanced.fragmentation'
#end if
#if str($advanced.use_B_ions) != 'true'
    -use_B_ions '$advanced.use_B_ions'
#end if
#if str($advanced.use_Y_ions) != 'true'
    -use_Y_ions '$advanced.use_Y_ions'
#end if
#if float(str($advanced.minimum_peaks)) != 0
    -minimum_peaks '$advanced.minimum_peaks'
#end if
#if str($advanced.clear_mz_range) != '0:0'
    -clear_mz_range '$advanced.clear_mz_range'
#end if
#if str($tune) != 'apply'
    -tune '$tune'
#end if
#if str($search_mode) != 'closed'
    -search_mode '$search_mode'
#end if
#if str($advanced.candidate_filter) != 'auto'
    -candidate_filter '$advanced.candidate_filter'
#end if
#if float(str($chimeric)) != 1
    -chimeric '$chimeric'
#end if
#if float(str($advanced.isolation_width)) != 2.0
    -isolation_width '$advanced.isolation_width'
#end if
#if float(str($num_hits)) != 1
    -num_hits '$num_hits'
#end if
#if $extra_databases
    -extra_databases
    #for $item in $extra_databases
        '$item'
    #end for
#end if
#if str($decoys) != 'generate'
    -decoys '$decoys'
#end if
#if str($advanced.decoy_string) != ''
    -decoy_string '$advanced.decoy_string'
#end if
#if str($advanced.decoy_string_position) != 'prefix'
    -decoy_string_position '$advanced.decoy_string_position'
#end if
#if str($advanced.unmarked_decoys) != 'true'
    -unmarked_decoys '$advanced.unmarked_decoys'
#end if
#if str($advanced.reindex) != 'true'
    -reindex '$advanced.reindex'
#end if
#if str($advanced.openms_groups) != 'false'
    -openms_groups '$advanced.openms_groups'
#end if
#if str($advanced.reader) != 'auto'
    -reader '$advanced.reader'
#end if
#if float(str($max_memory)) != 0
    -max_memory '$max_memory'
#end if
#if float(str($distance__root)) != 30.0
    -distance:root '$distance__root'
#end if
#if float(str($advanced.distance__power)) != 1.0
    -distance:power '$advanced.distance__power'
#end if
#if str($advanced.distance__subtract_tolerance) != 'false'
    -distance:subtract_tolerance '$advanced.distance__subtract_tolerance'
#end if
#if float(str($advanced.distance__window)) != 50.0
    -distance:window '$advanced.distance__window'
#end if
#if float(str($advanced.distance__peaks_per_window)) != 5
    -distance:peaks_per_window '$advanced.distance__peaks_per_window'
#end if
#if float(str($advanced.distance__peaks)) != 50
    -distance:peaks '$advanced.distance__peaks'
#end if
#if set(str($advanced.distance__ion_types).split(',')) != set(['b', 'y', 'y++'])
    -distance:ion_types
    #for $item in str($advanced.distance__ion_types).split(',')
        '$item'
    #end for
#end if
#if str($advanced.distance__mz_range) != '200:2000'
    -distance:mz_range '$advanced.distance__mz_range'
#end if
#if float(str($open__min_shift)) != -150.0
    -open:min_shift '$open__min_shift'
#end if
#if float(str($open__max_shift)) != 500.0
    -open:max_shift '$open__max_shift'
#end if
#if str($open__strategy) != 'shift'
    -open:strategy '$open__strategy'
#end if
#if float(str($advanced.open__min_shared_peaks)) != 7
    -open:min_shared_peaks '$advanced.open__min_shared_peaks'
#end if
#if float(str($advanced.open__candidates)) != 8
    -open:candidates '$advanced.open__candidates'
#end if
#if float(str($advanced.tags__weight)) != 0.2
    -tags:weight '$advanced.tags__weight'
#end if
#if float(str($advanced.tags__count)) != 10
    -tags:count '$advanced.tags__count'
#end if
#if float(str($advanced.tags__mismatches)) != 0
    -tags:mismatches '$advanced.tags__mismatches'
#end if
#if float(str($advanced.mtree__neighbours)) != 20
    -mtree:neighbours '$advanced.mtree__neighbours'
#end if
#if float(str($advanced.mtree__capacity)) != 16
    -mtree:capacity '$advanced.mtree__capacity'
#end if
#if float(str($advanced.mtree__triangle_error)) != 0.001
    -mtree:triangle_error '$advanced.mtree__triangle_error'
#end if
#if float(str($advanced.som__size)) != 40
    -som:size '$advanced.som__size'
#end if
#if float(str($advanced.som__radius)) != 0.0
    -som:radius '$advanced.som__radius'
#end if
#if float(str($advanced.som__query_points)) != 100
    -som:query_points '$advanced.som__query_points'
#end if
#if float(str($advanced.som__seed)) != 1
    -som:seed '$advanced.som__seed'
#end if
]]></command>
  <inputs>
    <param name="input" type="data" format="mzml,mzxml,mgf,ms2,thermo.raw" optional="false" multiple="true" label="The runs, or folders of them" help="-in"/>
    <param name="database" type="data" format="fasta" optional="false" multiple="false" label="The proteins; they may be gzipped" help="-database"/>
    <param name="design" type="data" format="tabular,csv,txt" optional="true" multiple="false" label="Which sample each run holds: SDRF, OpenMS's design, FragPipe's manifest, or a table with the columns file, sample, condition, replicate, fraction and channel. Without it, each run is a sample" help="-design"/>
    <param name="quantify" type="select" multiple="false" label="How to quantify. auto follows the label that was given or found, and is else label-free" help="-quantify" optional="false">
      <option value="auto" selected="true">auto</option>
      <option value="none" selected="false">none</option>
      <option value="lfq" selected="false">lfq</option>
      <option value="labels" selected="false">labels</option>
      <option value="tmt6plex" selected="false">tmt6plex</option>
      <option value="tmt10plex" selected="false">tmt10plex</option>
      <option value="tmt11plex" selected="false">tmt11plex</option>
      <option value="tmt16plex" selected="false">tmt16plex</option>
      <option value="tmt18plex" selected="false">tmt18plex</option>
      <option value="tmt32plex" selected="false">tmt32plex</option>
      <option value="tmt35plex" selected="false">tmt35plex</option>
      <option value="itraq4plex" selected="false">itraq4plex</option>
      <option value="itraq8plex" selected="false">itraq8plex</option>
      <sanitizer invalid_char="">
        <valid initial="string.printable">
          <remove value="'"/>
        </valid>
      </sanitizer>
    </param>
    <param name="match_between_runs" type="boolean" label="Also quantify a peptide in the runs that did not identify it, at an FDR of its own" help="-match_between_runs" checked="true"/>
    <param name="fdr" type="float" label="The false discovery rate of PSMs, peptides, proteins and transfers" help="-fdr" value="0.01" min="0.0" max="1.0"/>
    <param name="contaminants" type="data" format="fasta" optional="true" multiple="false" label="Proteins to search too, and to mark as contaminants" help="-contaminants"/>
    <param name="impurities" type="data" format="tabular,csv,txt" optional="true" multiple="false" label="The isotopic impurities of a TMT or iTRAQ kit, as its data sheet prints them" help="-impurities"/>
    <param name="subtract_interference" type="boolean" label="Take the co-isolated peptides' share off MS2 reporter ions. Large ratios are then less compressed, and all values scatter a little more" help="-subtract_interference" checked="false"/>
    <param name="normalise" type="boolean" label="Scale the samples so that most proteins are equal in all. Turn it off where most do change, as in a pull-down" help="-normalise" checked="true"/>
    <repeat name="normalise_to" title="normalise_to" default="0">
      <param name="entry" type="text" value="" label="Accessions or genes of proteins that are known not to change. The samples are scaled by these alone" help="-normalise_to">
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
    </repeat>
    <repeat name="contrasts" title="contrasts" default="0">
      <param name="entry" type="text" value="" label="Pairs of conditions to compare, each in quotes, as in 'B vs A' for B over A. Without any, each condition is compared with the design's first" help="-contrasts">
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
    </repeat>
    <param name="enzyme" type="select" multiple="false" label="The enzyme that made the peptides" help="-enzyme" optional="false">
      <option value="Trypsin" selected="true">Trypsin</option>
      <option value="Trypsin/P" selected="false">Trypsin/P</option>
      <option value="Lys-C" selected="false">Lys-C</option>
      <option value="Lys-C/P" selected="false">Lys-C/P</option>
      <option value="Lys-N" selected="false">Lys-N</option>
      <option value="Arg-C" selected="false">Arg-C</option>
      <option value="Arg-C/P" selected="false">Arg-C/P</option>
      <option value="Asp-N" selected="false">Asp-N</option>
      <option value="Asp-N/B" selected="false">Asp-N/B</option>
      <option value="Asp-N_ambic" selected="false">Asp-N_ambic</option>
      <option value="Chymotrypsin" selected="false">Chymotrypsin</option>
      <option value="Chymotrypsin/P" selected="false">Chymotrypsin/P</option>
      <option value="TrypChymo" selected="false">TrypChymo</option>
      <option value="Glu-C+P" selected="false">Glu-C+P</option>
      <option value="V8-DE" selected="false">V8-DE</option>
      <option value="V8-E" selected="false">V8-E</option>
      <option value="glutamyl endopeptidase" selected="false">glutamyl endopeptidase</option>
      <option value="staphylococcal protease/D" selected="false">staphylococcal protease/D</option>
      <option value="PepsinA" selected="false">PepsinA</option>
      <option value="PepsinA + P" selected="false">PepsinA + P</option>
      <option value="CNBr" selected="false">CNBr</option>
      <option value="cyanogen-bromide" selected="false">cyanogen-bromide</option>
      <option value="Formic_acid" selected="false">Formic_acid</option>
      <option value="Clostripain/P" selected="false">Clostripain/P</option>
      <option value="Alpha-lytic protease" selected="false">Alpha-lytic protease</option>
      <option value="elastase-trypsin-chymotrypsin" selected="false">elastase-trypsin-chymotrypsin</option>
      <option value="leukocyte elastase" selected="false">leukocyte elastase</option>
      <option value="proline endopeptidase" selected="false">proline endopeptidase</option>
      <option value="proline-endopeptidase/HKR" selected="false">proline-endopeptidase/HKR</option>
      <option value="iodosobenzoate" selected="false">iodosobenzoate</option>
      <option value="2-iodobenzoate" selected="false">2-iodobenzoate</option>
      <option value="no cleavage" selected="false">no cleavage</option>
      <option value="unspecific cleavage" selected="false">unspecific cleavage</option>
      <option value="LysargiNase" selected="false">LysargiNase</option>
      <option value="Arg-N" selected="false">Arg-N</option>
      <sanitizer invalid_char="">
        <valid initial="string.printable">
          <remove value="'"/>
        </valid>
      </sanitizer>
    </param>
    <param name="missed_cleavages" type="integer" label="How many missed cleavages a peptide may have" help="-missed_cleavages" value="1" min="0"/>
    <param name="num_enzyme_termini" type="select" multiple="false" label="Whether peptides are fully specific, semi-specific or unspecific" help="-num_enzyme_termini" optional="false">
      <option value="fully" selected="true">fully</option>
      <option value="semi" selected="false">semi</option>
      <option value="none" selected="false">none</option>
      <sanitizer invalid_char="">
        <valid initial="string.printable">
          <remove value="'"/>
        </valid>
      </sanitizer>
    </param>
    <param name="min_peptide_length" type="integer" label="Fewest residues in a peptide" help="-min_peptide_length" value="7" min="2" max="255"/>
    <param name="max_peptide_length" type="integer" label="Most residues in a peptide" help="-max_peptide_length" value="50" min="2" max="255"/>
    <param name="precursor_mass_tolerance" type="float" label="Largest error of a precursor's neutral mass" help="-precursor_mass_tolerance" value="10.0" min="0.0" max="100000.0"/>
    <param name="precursor_error_units" type="select" multiple="false" label="Unit of the precursor tolerance" help="-precursor_error_units" optional="false">
      <option value="ppm" selected="true">ppm</option>
      <option value="Da" selected="false">Da</option>
      <sanitizer invalid_char="">
        <valid initial="string.printable">
          <remove value="'"/>
        </valid>
      </sanitizer>
    </param>
    <param name="calibrate" type="boolean" label="Measure the run's mass error over time and m/z, and take it off before the search" help="-calibrate" checked="false"/>
    <param name="isotope_error" type="select" multiple="false" label="Isotope peaks that may have been taken for the monoisotopic precursor" help="-isotope_error" optional="false">
      <option value="off" selected="false">off</option>
      <option value="0/1" selected="true">0/1</option>
      <option value="0/1/2" selected="false">0/1/2</option>
      <option value="0/1/2/3" selected="false">0/1/2/3</option>
      <option value="-1/0/1/2/3" selected="false">-1/0/1/2/3</option>
      <sanitizer invalid_char="">
        <valid initial="string.printable">
          <remove value="'"/>
        </valid>
      </sanitizer>
    </param>
    <param name="fragment_mass_tolerance" type="float" label="Largest error of a fragment's m/z; 0 estimates it from the spectra" help="-fragment_mass_tolerance" value="0.0" min="0.0" max="10000.0"/>
    <param name="fragment_error_units" type="select" multiple="false" label="Unit of the fragment tolerance" help="-fragment_error_units" optional="false">
      <option value="Da" selected="true">Da</option>
      <option value="ppm" selected="false">ppm</option>
      <sanitizer invalid_char="">
        <valid initial="string.printable">
          <remove value="'"/>
        </valid>
      </sanitizer>
    </param>
    <repeat name="fixed_modifications" title="fixed_modifications" default="1">
      <param name="entry" type="text" value="Carbamidomethyl (C)" label="Modifications that every such site has. Give Unimod names, or masses as in '+162.1256 (K)'" help="-fixed_modifications">
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
    </repeat>
    <repeat name="variable_modifications" title="variable_modifications" default="1">
      <param name="entry" type="text" value="Oxidation (M)" label="Modifications that a site may have, as in 'Phospho (STY)'" help="-variable_modifications">
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
    </repeat>
    <param name="labels" type="text" label="Channels of isotope labels, as in [][Lys8,Arg10], [Dimethyl0][Dimethyl8] or [][N15]" help="-labels" value="">
      <sanitizer invalid_char="">
        <valid initial="string.printable">
          <remove value="'"/>
        </valid>
      </sanitizer>
    </param>
    <param name="max_variable_mods_in_peptide" type="integer" label="Most variable modifications on one peptide" help="-max_variable_mods_in_peptide" value="2" min="0" max="8"/>
    <param name="score" type="select" multiple="false" label="How a peptide is compared with a spectrum. refined is the SimTandem score, and the others are the papers'" help="-score" optional="false">
      <option value="refined" selected="true">refined</option>
      <option value="hausdorff_match" selected="false">hausdorff_match</option>
      <option value="hausdorff" selected="false">hausdorff</option>
      <option value="angle" selected="false">angle</option>
      <option value="shared_peaks" selected="false">shared_peaks</option>
      <option value="tags" selected="false">tags</option>
      <sanitizer invalid_char="">
        <valid initial="string.printable">
          <remove value="'"/>
        </valid>
      </sanitizer>
    </param>
    <param name="rescore" type="boolean" label="Let the refined score learn from the run's confident matches" help="-rescore" checked="true"/>
    <param name="tune" type="select" multiple="false" label="Automatic settings. apply infers tolerances, enzyme and modifications from the spectra, except those that you set. advise only suggests changes" help="-tune" optional="false">
      <option value="advise" selected="false">advise</option>
      <option value="apply" selected="true">apply</option>
      <option value="off" selected="false">off</option>
      <sanitizer invalid_char="">
        <valid initial="string.printable">
          <remove value="'"/>
        </valid>
      </sanitizer>
    </param>
    <param name="search_mode" type="select" multiple="false" label="An open search also finds peptides with an unknown modification, as a shift of their mass" help="-search_mode" optional="false">
      <option value="closed" selected="true">closed</option>
      <option value="open" selected="false">open</option>
      <sanitizer invalid_char="">
        <valid initial="string.printable">
          <remove value="'"/>
        </valid>
      </sanitizer>
    </param>
    <param name="chimeric" type="integer" label="How many peptides to look for in one spectrum. Above 1, co-isolated peptides are found too" help="-chimeric" value="1" min="1" max="10"/>
    <param name="num_hits" type="integer" label="How many candidates to report for each identification" help="-num_hits" value="1" min="1" max="100"/>
    <param name="extra_databases" type="data" format="fasta" optional="true" multiple="true" label="More proteins, such as contaminants" help="-extra_databases"/>
    <param name="decoys" type="select" multiple="false" label="Use the database's own decoys, or generate them by reversing its proteins" help="-decoys" optional="false">
      <option value="database" selected="false">database</option>
      <option value="generate" selected="true">generate</option>
      <sanitizer invalid_char="">
        <valid initial="string.printable">
          <remove value="'"/>
        </valid>
      </sanitizer>
    </param>
    <param name="max_memory" type="integer" label="The memory to stay within, in MiB. 0 chooses by the machine" help="-max_memory" value="0" min="0"/>
    <param name="distance__root" type="float" label="Index n of the root taken of each gap; 0 or inf is n = infinity" help="-distance:root" value="30.0" min="0.0"/>
    <param name="open__min_shift" type="float" label="Lowest precursor mass minus peptide mass, in Da" help="-open:min_shift" value="-150.0" min="-100000.0" max="100000.0"/>
    <param name="open__max_shift" type="float" label="Highest precursor mass minus peptide mass, in Da" help="-open:max_shift" value="500.0" min="-100000.0" max="100000.0"/>
    <param name="open__strategy" type="select" multiple="false" label="shift moves the fragments by the mass shift, raw does not; no distance does" help="-open:strategy" optional="false">
      <option value="shift" selected="true">shift</option>
      <option value="raw" selected="false">raw</option>
      <sanitizer invalid_char="">
        <valid initial="string.printable">
          <remove value="'"/>
        </valid>
      </sanitizer>
    </param>
    <section name="advanced" title="Advanced" expanded="false">
      <param name="fractions" type="boolean" label="Without a design: all runs are fractions of one sample or plex" help="-fractions" checked="false"/>
      <param name="tuning_runs" type="integer" label="How many runs give spectra for tuning" help="-tuning_runs" value="3" min="1"/>
      <param name="run_reports" type="boolean" label="Also write a page for each run, with its annotated spectra" help="-run_reports" checked="false"/>
      <param name="step" type="select" multiple="false" label="For a cluster: do only this task. all does whatever is missing, up to finish" help="-step" optional="false">
        <option value="all" selected="true">all</option>
        <option value="settings" selected="false">settings</option>
        <option value="index" selected="false">index</option>
        <option value="search" selected="false">search</option>
        <option value="infer" selected="false">infer</option>
        <option value="trace" selected="false">trace</option>
        <option value="align" selected="false">align</option>
        <option value="transfer" selected="false">transfer</option>
        <option value="roll_up" selected="false">roll_up</option>
        <option value="finish" selected="false">finish</option>
        <option value="export" selected="false">export</option>
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
      <param name="step_run" type="text" label="With -step search, trace or transfer: do it for this run only" help="-step_run" value="">
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
      <param name="protein_fdr" type="float" label="With -step export: a stricter FDR than -fdr for its proteins" help="-protein_fdr" value="1.0" min="0.0" max="1.0"/>
      <param name="second_enzyme" type="text" label="A second enzyme that was used with the first" help="-second_enzyme" value="">
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
      <param name="cleavage_rule" type="text" label="A regular expression of the cut bonds, as in (?&lt;=[KR])(?!P). It replaces -enzyme" help="-cleavage_rule" value="">
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
      <param name="digest_mass_range" type="text" label="Peptide masses in Da as min:max, before variable modifications" help="-digest_mass_range" value="500:5000">
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
      <param name="clip_nterm_methionine" type="boolean" label="Also search each protein without its first methionine" help="-clip_nterm_methionine" checked="true"/>
      <param name="precursor_mass_offset" type="float" label="Calibration error of the precursors in ppm, observed minus true" help="-precursor_mass_offset" value="0.0" min="-1000.0" max="1000.0"/>
      <param name="precursor_charge" type="text" label="Charges to try for a spectrum that states none, as min:max" help="-precursor_charge" value="1:4">
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
      <param name="override_charge" type="select" multiple="false" label="'ignore known' tries each charge of precursor_charge; 'ignore outside range' searches only the spectra of those charges" help="-override_charge" optional="false">
        <option value="keep known search unknown" selected="true">keep known search unknown</option>
        <option value="ignore known" selected="false">ignore known</option>
        <option value="ignore outside range" selected="false">ignore outside range</option>
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
      <param name="fragment_mass_offset" type="float" label="Calibration error of the fragments in ppm, observed minus true" help="-fragment_mass_offset" value="0.0" min="-1000.0" max="1000.0"/>
      <repeat name="neutral_losses" title="neutral_losses" default="0">
        <param name="entry" type="text" value="" label="Masses that a listed modification loses in fragmentation, as in '+162.0528 (K)=54.0317'" help="-neutral_losses">
          <sanitizer invalid_char="">
            <valid initial="string.printable">
              <remove value="'"/>
            </valid>
          </sanitizer>
        </param>
      </repeat>
      <param name="max_forms_per_peptide" type="integer" label="Most placements of one set of variable modifications to try on a peptide" help="-max_forms_per_peptide" value="1000" min="1"/>
      <param name="fragmentation" type="select" multiple="false" label="The ions that the refined score expects; auto follows each spectrum's activation method" help="-fragmentation" optional="false">
        <option value="auto" selected="true">auto</option>
        <option value="CID" selected="false">CID</option>
        <option value="HCD" selected="false">HCD</option>
        <option value="ETD" selected="false">ETD</option>
        <option value="EThcD" selected="false">EThcD</option>
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
      <param name="use_B_ions" type="boolean" label="Let the refined score use b ions" help="-use_B_ions" checked="true"/>
      <param name="use_Y_ions" type="boolean" label="Let the refined score use y ions" help="-use_Y_ions" checked="true"/>
      <param name="minimum_peaks" type="integer" label="Skip spectra with fewer peaks; 0 means 30 for the papers' distances and 3 otherwise" help="-minimum_peaks" value="0" min="0"/>
      <param name="clear_mz_range" type="text" label="Peaks that the refined score ignores, as min:max; TMT and iTRAQ reporters go anyway" help="-clear_mz_range" value="0:0">
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
      <param name="candidate_filter" type="select" multiple="false" label="Which peptides are compared; auto is precursor, or fragment_index in an open search" help="-candidate_filter" optional="false">
        <option value="auto" selected="true">auto</option>
        <option value="precursor" selected="false">precursor</option>
        <option value="fragment_index" selected="false">fragment_index</option>
        <option value="mtree" selected="false">mtree</option>
        <option value="som" selected="false">som</option>
        <option value="none" selected="false">none</option>
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
      <param name="isolation_width" type="float" label="m/z range to search for co-isolated peptides, where a spectrum states no isolation window" help="-isolation_width" value="2.0" min="0.0" max="100.0"/>
      <param name="decoy_string" type="text" label="What marks a decoy's accession; empty finds the usual marks" help="-decoy_string" value="">
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
      <param name="decoy_string_position" type="select" multiple="false" label="Where decoy_string stands" help="-decoy_string_position" optional="false">
        <option value="prefix" selected="true">prefix</option>
        <option value="suffix" selected="false">suffix</option>
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
      <param name="unmarked_decoys" type="boolean" label="Take entries that are other entries reversed or shuffled for decoys, even without a mark" help="-unmarked_decoys" checked="true"/>
      <param name="reindex" type="boolean" label="Write each hit's proteins and whether it is a target or a decoy" help="-reindex" checked="true"/>
      <param name="openms_groups" type="boolean" label="Also write the idXML's protein groups as OpenMS's own. PeptideIndexer then fails unless it finds all their proteins again" help="-openms_groups" checked="false"/>
      <param name="reader" type="select" multiple="false" label="auto takes our fast readers and falls back on pyOpenMS; openms takes pyOpenMS for all" help="-reader" optional="false">
        <option value="auto" selected="true">auto</option>
        <option value="openms" selected="false">openms</option>
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
      <param name="distance__power" type="float" label="Power m of the Hausdorff distances; it leaves the ranking alone" help="-distance:power" value="1.0" min="0.01" max="100.0"/>
      <param name="distance__subtract_tolerance" type="boolean" label="Take the root of gap - tolerance, as in 2010" help="-distance:subtract_tolerance" checked="false"/>
      <param name="distance__window" type="float" label="Width of the m/z windows of the peak selection" help="-distance:window" value="50.0" min="1.0" max="100000.0"/>
      <param name="distance__peaks_per_window" type="integer" label="Most intense peaks to keep of each window" help="-distance:peaks_per_window" value="5" min="1"/>
      <param name="distance__peaks" type="integer" label="Most intense peaks to keep of all windows" help="-distance:peaks" value="50" min="1"/>
      <param name="distance__ion_types" type="select" multiple="true" label="Ions of the theoretical spectra" help="-distance:ion_types" optional="false">
        <option value="a" selected="false">a</option>
        <option value="b" selected="true">b</option>
        <option value="c" selected="false">c</option>
        <option value="x" selected="false">x</option>
        <option value="y" selected="true">y</option>
        <option value="z" selected="false">z</option>
        <option value="a++" selected="false">a++</option>
        <option value="b++" selected="false">b++</option>
        <option value="c++" selected="false">c++</option>
        <option value="x++" selected="false">x++</option>
        <option value="y++" selected="true">y++</option>
        <option value="z++" selected="false">z++</option>
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
      <param name="distance__mz_range" type="text" label="m/z range of the theoretical spectra as min:max" help="-distance:mz_range" value="200:2000">
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
      <param name="open__min_shared_peaks" type="integer" label="Unshifted peaks that a candidate must share under -score shared_peaks" help="-open:min_shared_peaks" value="7" min="1" max="200"/>
      <param name="open__candidates" type="integer" label="Peptides that the fragment index passes on from each 256th of the mass range" help="-open:candidates" value="8" min="1" max="10000"/>
      <param name="tags__weight" type="float" label="Weight w2 of the tag score; the shared peaks weigh 1 - w2" help="-tags:weight" value="0.2" min="0.0" max="1.0"/>
      <param name="tags__count" type="integer" label="Tags to read from a spectrum" help="-tags:count" value="10" min="1" max="200"/>
      <param name="tags__mismatches" type="integer" label="Residues in which a tag may differ" help="-tags:mismatches" value="0" min="0" max="1"/>
      <param name="mtree__neighbours" type="integer" label="Nearest theoretical spectra to find, k" help="-mtree:neighbours" value="20" min="1" max="10000"/>
      <param name="mtree__capacity" type="integer" label="Entries in a node" help="-mtree:capacity" value="16" min="2" max="1000"/>
      <param name="mtree__triangle_error" type="float" label="If distance:power is 1 and the root finite, the tree takes the power at which this share of triplets breaks the triangle inequality; 0 leaves it at 1" help="-mtree:triangle_error" value="0.001" min="0.0" max="1.0"/>
      <param name="som__size" type="integer" label="Nodes along each side of the map" help="-som:size" value="40" min="2" max="100"/>
      <param name="som__radius" type="float" label="Radius d of the range query, in node spacings" help="-som:radius" value="0.0" min="0.0" max="1000.0"/>
      <param name="som__query_points" type="integer" label="Best nodes of a spectrum to query around" help="-som:query_points" value="100" min="1"/>
      <param name="som__seed" type="integer" label="Seed of the map's training" help="-som:seed" value="1" min="0"/>
    </section>
  </inputs>
  <outputs>
    <data name="proteins" format="tabular" label="${tool.name} on ${on_string}: proteins.tsv" from_work_dir="results/proteins.tsv"/>
    <data name="contrasts" format="tabular" label="${tool.name} on ${on_string}: contrasts.tsv" from_work_dir="results/contrasts.tsv"/>
    <data name="sites" format="tabular" label="${tool.name} on ${on_string}: sites.tsv" from_work_dir="results/sites.tsv"/>
    <data name="site_contrasts" format="tabular" label="${tool.name} on ${on_string}: site_contrasts.tsv" from_work_dir="results/site_contrasts.tsv"/>
    <data name="peptides" format="tabular" label="${tool.name} on ${on_string}: peptides.tsv" from_work_dir="results/peptides.tsv"/>
    <data name="psms" format="tabular" label="${tool.name} on ${on_string}: psms.tsv" from_work_dir="results/psms.tsv"/>
    <data name="runs" format="tabular" label="${tool.name} on ${on_string}: runs.tsv" from_work_dir="results/runs.tsv"/>
    <data name="samples" format="tabular" label="${tool.name} on ${on_string}: samples.tsv" from_work_dir="results/samples.tsv"/>
    <data name="msstats" format="csv" label="${tool.name} on ${on_string}: msstats.csv" from_work_dir="results/msstats.csv"/>
    <data name="experiment" format="mztab" label="${tool.name} on ${on_string}: experiment.mzTab" from_work_dir="results/experiment.mzTab"/>
    <data name="report" format="html" label="${tool.name} on ${on_string}: report.html" from_work_dir="results/report.html"/>
  </outputs>
  <tests>
    <test expect_num_outputs="11">
      <param name="input" value="spectra.mzML"/>
      <param name="database" value="proteins.fasta"/>
      <assert_stdout>
        <has_text text="SimTandemExperiment took"/>
      </assert_stdout>
    </test>
  </tests>
  <help>Goes from a folder of runs and a protein database to a table of proteins by sample, with one FDR over all runs, and to the proteins that changed between its conditions. Settings, labels and channels are taken from the data. A second call does only what is missing.</help>
  <citations>
    <citation type="doi">10.1515/jib-2013-228</citation>
  </citations>
</tool>
