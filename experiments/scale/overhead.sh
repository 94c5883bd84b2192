#!/bin/bash
# usage: overhead.sh PROGRAM FOLDER REPEATS
# Prints what `join` takes beyond its kernel, in ns for each byte of input. R has 20 rows, so that
# the output costs nothing. The data is made in FOLDER, and removed.
set -euo pipefail
export LC_ALL=C

program=$1 folder=$2 repeats=$3
mkdir -p "$folder"
work=$(mktemp -d "$folder/data.XXXXXX")
trap 'rm -rf "$work"' EXIT

# time_join FORMAT METRIC
time_join() {
    local r=$work/r.$1 s=$work/s.$1 start end record kernel bytes
    start=$EPOCHREALTIME
    record=$("$program" join "$r" "$s" --metric "$2" --threads 1 --temp-dir "$work" --events none \
        --stats /dev/stdout -o /dev/null)
    end=$EPOCHREALTIME
    kernel=$(sed -nE 's/^  "kernel_wall_s": ([^,]*),$/\1/p' <<<"$record")
    bytes=$(($(wc -c <"$r") + $(wc -c <"$s")))
    awk "BEGIN { print ($end - $start - $kernel) * 1e9 / $bytes }" >>"$work/$1-$2"
}

summarise() {
    sort -g "$1" | awk '{ v[NR] = $1 } END {
        printf "   %.2f (%.2f to %.2f)", (v[int((NR + 1) / 2)] + v[int(NR / 2) + 1]) / 2, v[1], v[NR]
    }'
}

# measure NAME ROWS GENERATOR [OPTION]...
measure() {
    local name=$1 rows=$2 format join
    local joins=(kjp-dot csr-dot npz-dot npz-cosine)
    shift 2
    "$program" gen "$@" --rows 20 --seed 1 -o "$work/r.kjp"
    "$program" gen "$@" --rows "$rows" --seed 2 -o "$work/s.kjp"
    for format in csr npz; do
        "$program" convert "$work/r.kjp" -o "$work/r.$format" --temp-dir "$work"
        "$program" convert "$work/s.kjp" -o "$work/s.$format" --temp-dir "$work"
    done
    sync "$work"/s.*
    for _ in $(seq "$repeats"); do
        for join in "${joins[@]}"; do
            time_join "${join%-*}" "${join#*-}"
        done
    done
    printf '%-20s %4d' "$name" $(($(wc -c <"$work/s.csr") / 1000000))
    for join in "${joins[@]}"; do
        summarise "$work/$join"
    done
    echo
    rm "$work"/*
}

echo "ns a byte beyond the kernel (target: 2), on one thread; median and range of $repeats runs"
printf '%-20s %4s   %-22s%-22s%-22s%s\n' S MB .kjp .csr .npz '.npz by cosine'
measure 'stand-in spectra' 40000 spectra
measure '40 entries a row' 300000 uniform --dims 20000 --nnz 40
measure '10 entries a row' 1000000 uniform --dims 20000 --nnz 10
