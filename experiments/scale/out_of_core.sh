#!/bin/bash
# usage: out_of_core.sh PROGRAM FOLDER R_ROWS S_ROWS BUFFER REPEATS
# Joins stand-in spectra against S_ROWS of them and against ten times as many, in one fixed buffer
# and from .csr files, so that conversion is included. Then it joins the larger S in memory. The
# records and a summary go to FOLDER. Exits 1 if a target is missed.
set -euo pipefail
export LC_ALL=C

program=$1 folder=$2 r_rows=$3 s_rows=$4 buffer=$5 repeats=$6
mkdir -p "$folder"
rm -f "$folder"/{small,large}-*.json "$folder/in-memory.json" "$folder/summary.txt"
work=$(mktemp -d "$folder/data.XXXXXX")
trap 'rm -rf "$work"' EXIT

# run_join NAME S BUFFER
run_join() {
    echo "Joining: $1" >&2
    "$program" join "$work/r.csr" "$work/$2.csr" --buffer "$3" --temp-dir "$work" --events none \
        --stats "$folder/$1.json" -o "$work/$1.tsv"
}

# values KEY RECORD...: one line a record, ascending
values() {
    local key=$1
    shift
    sed -nE "s/^  \"$key\": \"?([^\",]*)\"?,?$/\1/p" "$@" | sort -g
}

median() {
    values "$@" | awk '{ v[NR] = $1 } END { print (v[int((NR + 1) / 2)] + v[int(NR / 2) + 1]) / 2 }'
}

# verdict WHAT VALUE RELATION TARGET
verdict() {
    awk -v what="$1" -v value="$2" -v target="$3 $4" "BEGIN {
        printf \"%-44s %8.2f   %-6s %s\\n\", what, value, target, (value $3 $4) ? \"met\" : \"MISSED\"
    }"
}

quotient() {
    awk -v a="$1" -v b="$2" 'BEGIN { print a / b }'
}

growth() {
    local small large
    small=$(median "$2" "$folder"/small-*.json)
    large=$(median "$2" "$folder"/large-*.json)
    verdict "$(printf '%s, %.2f s to %.2f s' "$1" "$small" "$large")" \
        "$(quotient "$large" "$small")" '<=' 11
}

summarise() {
    local differing=0 output
    for output in "$work"/large-*.tsv; do
        cmp -s "$output" "$work/in-memory.tsv" || differing=$((differing + 1))
    done
    echo "Stand-in spectra, $r_rows x $s_rows and x $((10 * s_rows)); buffer $buffer;" \
        "$(values threads "$folder/large-1.json") threads; medians of $repeats"
    verdict "Larger S, GB as .csr" "$(quotient "$(wc -c <"$work/large.csr")" 1e9)" '>=' 4
    verdict "Peak resident memory, GB" \
        "$(quotient "$(values peak_rss_bytes "$folder"/large-*.json | tail -n 1)" 1e9)" '<' 1
    verdict "Outputs unlike that in memory" "$differing" '==' 0
    growth "Kernel" kernel_wall_s
    growth "Whole command" wall_s
}

echo "Generating the data in $work" >&2
"$program" gen spectra --rows "$r_rows" --seed 1 -o "$work/r.csr"
"$program" gen spectra --rows "$s_rows" --seed 2 -o "$work/small.csr" --temp-dir "$work"
"$program" gen spectra --rows "$((10 * s_rows))" --seed 2 -o "$work/large.csr" --temp-dir "$work"
for repeat in $(seq "$repeats"); do
    run_join "small-$repeat" small "$buffer"
    run_join "large-$repeat" large "$buffer"
done
run_join in-memory large 100%

summarise | tee "$folder/summary.txt"
echo "The records are in $folder"
if grep -q MISSED "$folder/summary.txt"; then
    exit 1
fi
