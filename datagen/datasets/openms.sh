#!/bin/sh
# usage: openms.sh FOLDER
# Puts BSA1.mzML to BSA3.mzML and their proteins from Debian's openms-doc in FOLDER, without
# installing the package.
set -eu

folder=$1
runs='BSA1.mzML BSA2.mzML BSA3.mzML proteins.fasta'
proteins=18Protein_SoCe_Tr_detergents_trace.fasta

all_present() {
    for run in $runs; do
        [ -s "$folder/$run" ] || return 1
    done
}

if ! all_present; then
    if ! command -v apt-get >/dev/null; then
        echo "There is no apt-get here. Copy $runs ($proteins) from OpenMS's examples to $folder." >&2
        exit 1
    fi
    mkdir -p -- "$folder"
    work=$(mktemp -d -- "$folder/.download-XXXXXX")
    trap 'rm -rf -- "$work"' EXIT
    trap 'exit 1' HUP INT TERM
    echo "Downloading Debian's openms-doc"
    if ! (cd -- "$work" && apt-get -qq download openms-doc); then
        echo "Could not download openms-doc; 'apt-get update' may help." >&2
        exit 1
    fi
    dpkg-deb --fsys-tarfile "$work"/openms-doc_*.deb |
        tar -x -C "$work" --wildcards --transform "s|.*/||;s|$proteins|proteins.fasta|" \
            '*/examples/BSA/BSA[123].mzML*' "*/BSA_Identification/$proteins*"
    for run in $runs; do
        [ -e "$work/$run" ] || gzip -d -- "$work/$run.gz"
        mv -- "$work/$run" "$folder/$run"
    done
fi
echo "$folder holds $runs"
