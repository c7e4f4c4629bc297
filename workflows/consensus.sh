#!/bin/sh
# Merges SimTandem's result with another engine's, and keeps the consensus at 1% FDR.
set -eu
[ $# -ge 4 ] || {
  echo "Usage: $0 SPECTRA FASTA_WITH_DECOYS OTHER.idXML OUT.idXML [options of SimTandemAdapter]" >&2
  exit 6
}
spectra=$1 database=$2 other=$3 out=$4
shift 4
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

SimTandemAdapter -in "$spectra" -database "$database" -out "$work/ours.idXML" "$@"
cp -- "$other" "$work/theirs.idXML"
for engine in ours theirs; do
  PeptideIndexer -in "$work/$engine.idXML" -fasta "$database" -out "$work/$engine.indexed.idXML"
  IDPosteriorErrorProbability -in "$work/$engine.indexed.idXML" -out "$work/$engine.pep.idXML"
done
IDMerger -in "$work/ours.pep.idXML" "$work/theirs.pep.idXML" -out "$work/merged.idXML"
ConsensusID -in "$work/merged.idXML" -per_spectrum -out "$work/consensus.idXML"
PeptideIndexer -in "$work/consensus.idXML" -fasta "$database" -out "$work/indexed.idXML"
FalseDiscoveryRate -in "$work/indexed.idXML" -protein false -FDR:PSM 0.01 -out "$out"
