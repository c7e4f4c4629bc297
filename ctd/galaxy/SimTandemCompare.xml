<?xml version="1.0" encoding="UTF-8"?>
<tool id="simtandemcompare" name="SimTandemCompare" version="1.3.0" profile="22.05">
  <description>Compares the identifications of search engines under one rule.</description>
  <requirements>
    <requirement type="package" version="1.3.0">simtandem-adapter</requirement>
  </requirements>
  <version_command>SimTandemCompare --version</version_command>
  <command detect_errors="exit_code"><![CDATA[
SimTandemCompare -no_progress -threads \${GALAXY_SLOTS:-1}
-in
#for $item in $input
    '$item'
#end for
-out '$out'
#if $write_out_tsv
    -out_tsv '$out_tsv'
#end if
#if $write_out_tables
    -out_tables '$out_tables'
#end if
#if $write_out_proteins
    -out_proteins '$out_proteins'
#end if
#if $truth
    -truth '$truth'
#end if
#if [str($item.entry) for $item in $labels] != []
    -labels
    #for $item in $labels
        '$item.entry'
    #end for
#end if
#if float(str($q)) != 0.01
    -q '$q'
#end if
#if str($by_run) != 'false'
    -by_run '$by_run'
#end if
#if str($plus_one) != 'false'
    -plus_one '$plus_one'
#end if
#if str($entrapment_prefix) != ''
    -entrapment_prefix '$entrapment_prefix'
#end if
#if float(str($advanced.entrapment_ratio)) != 1.0
    -entrapment_ratio '$advanced.entrapment_ratio'
#end if
#if str($advanced.pass_over_truth) != 'false'
    -pass_over_truth '$advanced.pass_over_truth'
#end if
]]></command>
  <inputs>
    <param name="input" type="data" format="idxml,mzid,pepxml" optional="false" multiple="true" label="One file for each engine, all of the same spectra; or for each run" help="-in"/>
    <param name="write_out_tsv" type="boolean" label="Also write: PSMs, peptides and protein groups at q = 0.05, 0.01 and 0.001"/>
    <param name="write_out_tables" type="boolean" label="Also write: The report's figures, one cell to a line"/>
    <param name="write_out_proteins" type="boolean" label="Also write: With -by_run: the protein groups of all runs"/>
    <param name="truth" type="data" format="tabular" optional="true" multiple="false" label="The true peptides: native_id, peptide" help="-truth"/>
    <repeat name="labels" title="labels" default="0">
      <param name="entry" type="text" value="" label="A name for each input; by default its engine's" help="-labels">
        <sanitizer invalid_char="">
          <valid initial="string.printable">
            <remove value="'"/>
          </valid>
        </sanitizer>
      </param>
    </repeat>
    <param name="q" type="float" label="The q-value at which overlaps and breakdowns are counted" help="-q" value="0.01" min="0.0" max="1.0"/>
    <param name="by_run" type="boolean" label="The inputs are the runs of one experiment, not engines on the same spectra" help="-by_run" checked="false"/>
    <param name="plus_one" type="boolean" label="Estimate the FDR as (decoys + 1) / targets" help="-plus_one" checked="false"/>
    <param name="entrapment_prefix" type="text" label="What starts the accession of a protein that is absent" help="-entrapment_prefix" value="">
      <sanitizer invalid_char="">
        <valid initial="string.printable">
          <remove value="'"/>
        </valid>
      </sanitizer>
    </param>
    <section name="advanced" title="Advanced" expanded="false">
      <param name="entrapment_ratio" type="float" label="Size of the entrapment part of the database over that of the real targets" help="-entrapment_ratio" value="1.0" min="0.001" max="1000.0"/>
      <param name="pass_over_truth" type="boolean" label="Take each spectrum's best hit other than its true peptide, as when a database is searched against itself" help="-pass_over_truth" checked="false"/>
    </section>
  </inputs>
  <outputs>
    <data name="out" format="html" label="${tool.name} on ${on_string}: The report"/>
    <data name="out_tsv" format="tabular" label="${tool.name} on ${on_string}: PSMs, peptides and protein groups at q = 0.05, 0.01 and 0.001">
      <filter>write_out_tsv</filter>
    </data>
    <data name="out_tables" format="tabular" label="${tool.name} on ${on_string}: The report's figures, one cell to a line">
      <filter>write_out_tables</filter>
    </data>
    <data name="out_proteins" format="tabular" label="${tool.name} on ${on_string}: With -by_run: the protein groups of all runs">
      <filter>write_out_proteins</filter>
    </data>
  </outputs>
  <tests>
    <test expect_num_outputs="1">
      <param name="input" value="search.idXML"/>
      <assert_stdout>
        <has_text text="SimTandemCompare took"/>
      </assert_stdout>
    </test>
  </tests>
  <help>Counts the PSMs, peptides and proteins of any engines' results at equal q-values, and shows where they overlap and disagree. An idXML needs the decoy marks of PeptideIndexer.</help>
  <citations>
    <citation type="doi">10.1515/jib-2013-228</citation>
  </citations>
</tool>
