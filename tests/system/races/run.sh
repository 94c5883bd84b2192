#!/bin/bash
# usage: run.sh PROGRAM RACY_KERNEL
# Runs threaded joins with a program built under ThreadSanitizer, and fails on any data race.
set -euo pipefail

program=$1
racy_kernel=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

race_status=66
export TSAN_OPTIONS="ignore_noninstrumented_modules=1 halt_on_error=1 exitcode=$race_status"
OMP_TOOL_LIBRARIES="$(clang -print-resource-dir)/../../libarcher.so"
export OMP_TOOL_LIBRARIES OMP_WAIT_POLICY=passive

# Older sanitizers cannot cope with the wide address randomisation of newer systems.
launcher=()
if setarch -R true 2>/dev/null; then
    launcher=(setarch -R)
fi
knnjoin() {
    "${launcher[@]}" "$program" "$@"
}

# --stats starts PAPI.
joins=0
join_pair() {
    local data=$1
    shift
    joins=$((joins + 1))
    knnjoin join "$work/$data-r.kjp" "$work/$data-s.kjp" --threads 3 --stats "$work/stats.json" \
        "$@" >/dev/null
}

generate() {
    local data=$1 r_rows=$2 s_rows=$3
    shift 3
    knnjoin gen "$@" --rows "$r_rows" --seed 1 -o "$work/$data-r.kjp"
    knnjoin gen "$@" --rows "$s_rows" --seed 2 -o "$work/$data-s.kjp"
}

generate uniform 600 9000 uniform --nnz 8 --dims 2000
generate zipf 300 3000 zipf --nnz 20
generate spectra 50 3000 spectra # so large that threads share the checking of its pages

status=0
join_pair uniform --kernel "$racy_kernel" 2>"$work/racy.log" || status=$?
if [ "$status" -ne "$race_status" ] || ! grep -q 'data race.*racy_kernel' "$work/racy.log"; then
    cat "$work/racy.log" >&2
    echo "ThreadSanitizer missed a deliberate race, so its silence would prove nothing." >&2
    exit 1
fi

joins=0
for data in uniform zipf spectra; do
    join_pair "$data"
    join_pair "$data" --buffer 30% -k 20 --sqrt --metric cosine # converts both sides at once
done

# Every value of each of tuned's choices, so that every strategy runs.
choices=$(knnjoin kernels tuned | tr -s '\n ' ' ' |
    grep -oE '[a-z_]+=[a-z0-9]+ [^=]*\([a-z0-9]+(\|[a-z0-9]+)+\)' |
    sed -E 's/=.*\((.*)\)$/ \1/; s/\|/ /g')
while read -r name values; do
    for value in $values; do
        [ "$value" = auto ] || join_pair zipf --kernel "tuned:$name=$value" --buffer 60%
    done
done <<<"$choices"

join_pair uniform --kernel approx:fallback=off
join_pair zipf --kernel approx:fallback=off,recall=0.8 --buffer 60%

# The readers, on two threads.
for side in r s; do
    knnjoin convert "$work/zipf-$side.kjp" -o "$work/$side.svm"
done
knnjoin join "$work/r.svm" "$work/s.svm" --threads 2 >/dev/null

echo "No data race in $((joins + 1)) threaded joins; the deliberate one was found."
