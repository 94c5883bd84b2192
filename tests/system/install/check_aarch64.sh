#!/bin/bash
# usage: check_aarch64.sh NATIVE_PROGRAM ARM64_PROGRAM ARM64_TEST...
# The tests assert fixed result hashes. Then both programs must write the same data and results.
set -euo pipefail
native=$1
arm64=$2
shift 2
for test; do
    qemu-aarch64 "$test"
done

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
for kind in uniform zipf spectra; do
    "$native" gen "$kind" --rows 200 -o native.kjp
    qemu-aarch64 "$arm64" gen "$kind" --rows 200 -o arm64.kjp
    cmp native.kjp arm64.kjp
    "$native" join native.kjp native.kjp --sqrt --metric cosine -o native.tsv
    for kernel in iib iiib tuned maxscore bmw l2prefix; do
        qemu-aarch64 "$arm64" join native.kjp arm64.kjp --sqrt --metric cosine --kernel "$kernel" \
            --buffer 50% -o arm64.tsv
        cmp native.tsv arm64.tsv
    done
done
echo "aarch64 generates and joins the same bytes as $(uname -m)."
