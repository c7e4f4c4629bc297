#!/bin/sh
# Runs a TOPPAS pipeline of this folder without a window. SimTandem must be registered with OpenMS.
set -eu
[ $# -eq 4 ] || { echo "Usage: $0 PIPELINE.toppas SPECTRA FASTA_WITH_DECOYS OUT_FOLDER" >&2; exit 6; }
mkdir -p -- "$4"
out=$(cd -- "$4" && pwd)

# An input node's files, by the node's number.
node() {
  python3 -c 'import pathlib, sys
url = pathlib.Path(sys.argv[2]).absolute().as_uri()
print(f"""<NODE name="{sys.argv[1]}"><ITEMLIST name="url_list" type="string">
<LISTITEM value="{url}"/></ITEMLIST></NODE>""")' "$@"
}
{ echo '<PARAMETERS version="1.7.0">'; node 1 "$2"; node 2 "$3"; echo '</PARAMETERS>'; } > "$out/inputs.trf"

# OpenMS calls Comet comet.exe, and Debian calls it comet-ms.
links=$(mktemp -d)
trap 'rm -rf "$links"' EXIT
comet=$(command -v comet-ms || command -v comet) && ln -s "$comet" "$links/comet.exe"
PATH=$PATH:$links ExecutePipeline -in "$1" -resource_file "$out/inputs.trf" -out_dir "$out"

# OpenMS 2.6 knows neither ending, and calls such files .unknown.
for file in "$out"/TOPPAS_out/report/*.unknown; do [ ! -e "$file" ] || mv "$file" "${file%.*}.html"; done
for file in "$out"/TOPPAS_out/counts/*.unknown; do [ ! -e "$file" ] || mv "$file" "${file%.*}.tsv"; done
