#!/bin/sh
# SimTandemAdapter -> PeptideIndexer -> FalseDiscoveryRate, at 1% FDR.
# The last one filters too: IDFilter's option for that differs between versions of OpenMS.
set -eu
[ $# -ge 3 ] || { echo "Usage: $0 SPECTRA FASTA OUT.idXML [options of SimTandemAdapter]" >&2; exit 6; }
spectra=$1 database=$2 out=$3
shift 3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

SimTandemAdapter -in "$spectra" -database "$database" -out "$work/search.idXML" \
  -decoys generate -out_database "$work/database.fasta" "$@"
PeptideIndexer -in "$work/search.idXML" -fasta "$work/database.fasta" -out "$work/indexed.idXML" \
  -IL_equivalent -missing_decoy_action warn
FalseDiscoveryRate -in "$work/indexed.idXML" -protein false -force -FDR:PSM 0.01 -out "$out"
