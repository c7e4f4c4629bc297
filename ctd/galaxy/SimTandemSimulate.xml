<?xml version="1.0" encoding="UTF-8"?>
<tool id="simtandemsimulate" name="SimTandemSimulate" version="1.3.0" profile="22.05">
  <description>Simulates MS/MS spectra of known peptides.</description>
  <requirements>
    <requirement type="package" version="1.3.0">simtandem-adapter</requirement>
  </requirements>
  <version_command>SimTandemSimulate --version</version_command>
  <command detect_errors="exit_code"><![CDATA[
SimTandemSimulate -no_progress -threads \${GALAXY_SLOTS:-1}
-in '$input'
-out '$out'
#if $write_out_truth
    -out_truth '$out_truth'
#end if
#if str($scenario) != 'all'
    -scenario '$scenario'
#end if
#if str($intensities) != 'equal'
    -intensities '$intensities'
#end if
#if float(str($seed)) != 1
    -seed '$seed'
#end if
#if str($enzyme) != 'Trypsin'
    -enzyme '$enzyme'
#end if
#if float(str($missed_cleavages)) != 0
    -missed_cleavages '$missed_cleavages'
#end if
#if float(str($min_peptide_length)) != 7
    -min_peptide_length '$min_peptide_length'
#end if
#if float(str($max_peptide_length)) != 40
    -max_peptide_length '$max_peptide_length'
#end if
#if float(str($max_peptides)) != 5000
    -max_peptides '$max_peptides'
#end if
#if str($charges) != '1:3'
    -charges '$charges'
#end if
#if float(str($chimeric)) != 1
    -chimeric '$chimeric'
#end if
#if [str($item.entry) for $item in $fixed_modifications] != ['Carbamidomethyl (C)']
    -fixed_modifications
    #for $item in $fixed_modifications
        '$item.entry'
    #end for
#end if
#if [str($item.entry) for $item in $variable_modifications] != []
    -variable_modifications
    #for $item in $variable_modifications
        '$item.entry'
    #end for
#end if
#if float(str($advanced.modified_share)) != 0.3
    -modified_share '$advanced.modified_share'
#end if
#if float(str($advanced.max_variable_mods_in_peptide)) != 2
    -max_variable_mods_in_peptide '$advanced.max_variable_mods_in_peptide'
#end if
#if float(str($noise_peaks)) != 0
    -noise_peaks '$noise_peaks'
#end if
#if float(str($fragment_error)) != 0.0
    -fragment_error '$fragment_error'
#end if
#if float(str($precursor_error)) != 0.0
    -precursor_error '$precursor_error'
#end if
#if float(str($advanced.intensity_spread)) != 0.0
    -intensity_spread '$advanced.intensity_spread'
#end if
]]></command>
  <inputs>
    <param name="input" type="data" format="fasta" optional="false" multiple="false" label="The proteins or peptides" help="-in"/>
    <param name="write_out_truth" type="boolean" label="Also write: Each spectrum's peptides"/>
    <param name="scenario" type="select" multiple="false" label="The b and y ions to write: all with their losses of water and ammonia, without those, one series, or a random share" help="-scenario" optional="false">
      <option value="all" selected="true">all</option>
      <option value="no_losses" selected="false">no_losses</option>
      <option value="b_only" selected="false">b_only</option>
      <option value="y_only" selected="false">y_only</option>
      <option value="half" selected="false">half</option>
      <option value="quarter" selected="false">quarter</option>
      <sanitizer invalid_char="">
        <valid initial="string.printable">
          <remove value="'"/>
        </valid>
      </sanitizer>
    </param>
    <param name="intensities" type="select" multiple="false" label="Equal ones, or those predicted for HCD, with doubly charged ions and without losses" help="-intensities" optional="false">
      <option value="equal" selected="true">equal</option>
      <option value="predicted" selected="false">predicted</option>
      <sanitizer invalid_char="">
        <valid initial="string.printable">
          <remove value="'"/>
        </valid>
      </sanitizer>
    </param>
    <param name="seed" type="integer" label="Equal seeds give equal files" help="-seed" value="1" min="0"/>
    <param name="enzyme" type="select" multiple="false" label="The enzyme that makes the peptides; 'no cleavage' takes each entry whole" help="-enzyme" optional="false">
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
      <option value="LysargiNase" selected="false">LysargiNase</option>
      <option value="Arg-N" selected="false">Arg-N</option>
      <sanitizer invalid_char="">
        <valid initial="string.printable">
          <remove value="'"/>
        </valid>
      </sanitizer>
    </param>
    <param name="missed_cleavages" type="integer" label="Cleavage sites that a peptide may hold" help="-missed_cleavages" value="0" min="0"/>
    <param name="min_peptide_length" type="integer" label="Fewest residues in a peptide" help="-min_peptide_length" value="7" min="2" max="255"/>
    <param name="max_peptide_length" type="integer" label="Most residues in a peptide" help="-max_peptide_length" value="40" min="2" max="255"/>
    <param name="max_peptides" type="integer" label="Draw at most this many peptides; 0 takes all" help="-max_peptides" value="5000" min="0"/>
    <param name="charges" type="text" label="Each peptide is written at each of these charges, as min:max" help="-charges" value="1:3">
      <sanitizer invalid_char="">
        <valid initial="string.printable">
          <remove value="'"/>
        </valid>
      </sanitizer>
    </param>
    <param name="chimeric" type="integer" label="Peptides in each spectrum, all within 0.4 Da of each other" help="-chimeric" value="1" min="1" max="5"/>
    <repeat name="fixed_modifications" title="fixed_modifications" default="1">
      <param name="entry" type="text" value="Carbamidomethyl (C)" label="Modifications on every such site, by their OpenMS names" help="-fixed_modifications">
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
    </repeat>
    <repeat name="variable_modifications" title="variable_modifications" default="0">
      <param name="entry" type="text" value="" label="Modifications on some of their sites" help="-variable_modifications">
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
    </repeat>
    <param name="noise_peaks" type="integer" label="Random peaks in each spectrum" help="-noise_peaks" value="0" min="0" max="100000"/>
    <param name="fragment_error" type="float" label="Standard deviation of the fragments' m/z, in ppm" help="-fragment_error" value="0.0" min="0.0" max="10000.0"/>
    <param name="precursor_error" type="float" label="Standard deviation of the precursors' m/z, in ppm" help="-precursor_error" value="0.0" min="0.0" max="10000.0"/>
    <section name="advanced" title="Advanced" expanded="false">
      <param name="modified_share" type="float" label="The chance that a site carries a variable modification" help="-modified_share" value="0.3" min="0.0" max="1.0"/>
      <param name="max_variable_mods_in_peptide" type="integer" label="Most variable modifications on one peptide" help="-max_variable_mods_in_peptide" value="2" min="0"/>
      <param name="intensity_spread" type="float" label="Standard deviation of the ions' log intensities; 0 leaves them as they are" help="-intensity_spread" value="0.0" min="0.0" max="5.0"/>
    </section>
  </inputs>
  <outputs>
    <data name="out" format="mzml" label="${tool.name} on ${on_string}: The spectra"/>
    <data name="out_truth" format="tabular" label="${tool.name} on ${on_string}: Each spectrum's peptides">
      <filter>write_out_truth</filter>
    </data>
  </outputs>
  <tests>
    <test expect_num_outputs="1">
      <param name="input" value="proteins.fasta"/>
      <assert_stdout>
        <has_text text="SimTandemSimulate took"/>
      </assert_stdout>
    </test>
  </tests>
  <help>Writes spectra of a database's target peptides, and a table of the truth for SimTandemCompare. The ions are b and y ions.</help>
  <citations>
    <citation type="doi">10.1515/jib-2013-228</citation>
  </citations>
</tool>
