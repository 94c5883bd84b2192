#!/bin/bash
# usage: check_folder.sh KNNJOIN FOLDER
# Checks the files listed in FOLDER/FILES.tsv, and each case: FOLDER, or a folder in it, with a file
# named args. What is checked of each:
# - `FILES.tsv`, with the columns `file`, `rows`, `nonzeros` and `weight_sum`: `knnjoin info` gives
#   those values: the sum to one part in a million, and anything for `-`.
# - Folders with a file `args`: `knnjoin join $(cat args)` prints `expected.tsv`, with scores
#   compared as numbers. With `expected-error.txt` instead, it exits 1, and its message holds the
#   files named there, any "line N", and the words after "says that".
# - Folders with `args` and `expected.txt`: `knnjoin $(cat args)`, on a copy, prints `expected.tsv`
#   if there is one. If `expected.txt` says "exit 1" or "is refused" it exits 1, and its message
#   holds the words after "error names". For a search of spectra, the peptides, scans and notes that
#   it names must appear.
set -uo pipefail
export LC_ALL=C
if [ $# -ne 2 ] || [ ! -d "$2" ]; then
    echo "usage: make check-folder FOLDER=DIR" >&2
    exit 2
fi
program=$(realpath "$1") folder=$2
work=$(mktemp -d) || exit 1
trap 'rm -rf "$work"' EXIT
checked=0 failed=0

# Each check prints what is wrong, or nothing.
report() {
    checked=$((checked + 1))
    if [ -n "$2" ]; then
        failed=$((failed + 1))
        echo "FAILED $1: $2"
    fi
}

# The sum is listed to 7 digits, and '-' stands for any value.
check_file() {
    "$program" info --json -- "$folder/$1" >"$work/out" 2>"$work/err" </dev/null ||
        { echo "exit status $?: $(cat "$work/err")" && return; }
    tr ',{}' '\n' <"$work/out" | awk -F': *' -v listed="$2 $3 $4" '
        { gsub(/[ "]/, "", $1); if (!($1 in found)) found[$1] = $2 }
        END {
            split("rows nonzeros weight_sum", keys, " "); split(listed, wanted, " ")
            for (i = 1; i <= 3; i++) {
                gap = found[keys[i]] - wanted[i]; allowed = i == 3 ? 1e-6 * wanted[i] : 0
                if (wanted[i] != "-" && (found[keys[i]] == "" || gap * gap > allowed * allowed))
                    printf "%s is %s, not %s; ", keys[i], found[keys[i]], wanted[i]
            }
        }'
}

listed_files() {
    tr -d '\r' <"$folder/FILES.tsv" | awk -F'\t' -v OFS='\t' '
        NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
        NF { print $at["file"], $at["rows"], $at["nonzeros"], $at["weight_sum"] }'
}

with_exact_scores() {
    tr -d '\r' <"$1" | awk -F'\t' -v OFS='\t' '
        NR == 1 { for (i = 1; i <= NF; i++) if ($i == "score") score = i }
        NR > 1 && score { $score = sprintf("%.17g", $score) }
        { print }'
}

compare_table() {
    diff <(with_exact_scores "$1") <(with_exact_scores "$work/out") | head -n 10
}

# The description is prose: the message must hold the files that it names, its "line N", and its
# words after "says that".
check_message() {
    local description message word
    description=$(tr -s '\r\n' '  ' <"$1")
    message=$(cat "$work/err")
    shift
    for word in "$@"; do
        [[ $word == *.* && $description == *"$word"* && $message != *"$word"* ]] &&
            echo "'$message' does not name $word"
    done
    [[ $description =~ line\ ([0-9]+) && $message != *":${BASH_REMATCH[1]}:"* ]] &&
        echo "'$message' does not name line ${BASH_REMATCH[1]}"
    [[ $description =~ says\ that\ ([^.]+) && $message != *"${BASH_REMATCH[1]}"* ]] &&
        echo "'$message' does not say that ${BASH_REMATCH[1]}"
}

check_case() {
    local arguments status wanted=0
    read -r -d '' -a arguments < <(tr -d '\r' <"$1/args")
    (cd "$1" && "$program" join "${arguments[@]}") >"$work/out" 2>"$work/err" </dev/null
    status=$?
    [ -f "$1/expected-error.txt" ] && wanted=1
    if [ $status -ne $wanted ]; then
        echo "exit status $status, not $wanted: $(cat "$work/err")"
    elif [ $wanted -eq 1 ]; then
        [ -s "$work/out" ] && echo "it printed a result"
        check_message "$1/expected-error.txt" "${arguments[@]}"
    else
        compare_table "$1/expected.tsv"
    fi
}

# Asks that a line of the file matches the pattern, or with a third word that none does.
ask() {
    asked=$((asked + 1))
    if grep -qP -- "$2" "$work/$1"; then
        [ $# -eq 2 ] || echo "a line has '$2'"
    else
        [ $# -eq 3 ] || echo "no line of $1 has '$2'"
    fi
}

# What a description says of a search of spectra. A word of eight capitals or more is a peptide.
check_search() {
    local text=$1 peptide='[A-Z]{8,}' charge='\d+' rest word
    [[ $text =~ at\ charge\ ([0-9]+) ]] && charge=${BASH_REMATCH[1]}
    while read -r word; do
        if [[ $text == *"not $word"* ]]; then ask out "\t$word\t" none; else ask out "\t$charge\t$word\t"; fi
        [[ $text =~ ([0-9]+)\ for\ $word ]] && ask out "\t${BASH_REMATCH[1]}\t\d+\t$word\t"
        [[ $text =~ $word\ in\ ([[:alnum:]_]+) ]] && ask out "\t$word\t[^\t]*\t${BASH_REMATCH[1]}\t"
    done < <(grep -oP "(?<![\\w.])$peptide(?!\\w)" <<<"$text")
    if [[ $text =~ Scans\ ([0-9]+)\ and\ ([0-9]+) ]]; then
        for word in "${BASH_REMATCH[@]:1}"; do ask out "^[^\t]*\t$word\t"; done
    fi
    if [[ $text =~ three\ peptides\ of\ ([[:alnum:]]+) ]]; then
        rest=$(grep -cP "[\t|]${BASH_REMATCH[1]}[\t|]" "$work/out")
        [ "$rest" -eq 3 ] || echo "$rest peptides of that protein, not three"
    fi
    [[ $text =~ No\ target\ match.*\.\.\.([A-Z_]+) ]] && ask out "${BASH_REMATCH[1]}" none
    [[ $text =~ note\ that\ ([0-9]+)\ decoys ]] && ask err "left out ${BASH_REMATCH[1]} protein"
    [[ $text =~ one\ spectrum\ is\ (of\ [a-z]+\ ions) ]] && ask err ": 1 spectra are ${BASH_REMATCH[1]}"
    if [[ $text =~ ends\ with\ ([^,]+),\ a\ tab\ and\ ([^.]+) ]]; then
        tail -q -n 1 "$work"/case/*.pin >"$work/pin"
        ask pin "\t${BASH_REMATCH[1]}\t${BASH_REMATCH[2]}\$"
    fi
    [[ $text =~ named\ ([^ ]+)\ comes\ first,\ with\ a\ score\ of\ 1 ]] &&
        ask out "^0\t1\t\d+\t(1|1\.00000\d+|0\.99999\d+)\t.*\t${BASH_REMATCH[1]}(\t|\$)"
    [[ $text == *"naming the word"* && $2 =~ ([[:alpha:]]+)[+-][0-9] ]] && ask err "'${BASH_REMATCH[1]}'"
}

# Any command, on a copy of its folder. The description is prose too: "exit 1", "exit status is 1" or
# "is refused" ask for a failure, the error holds the words after "error names", and NAME "wins" is
# the first line of a ranking. A case must ask for something.
check_command() {
    local arguments description status wanted=0 asked=0
    read -r -d '' -a arguments < <(tr -d '\r' <"$1/args")
    description=$(tr -s '\r\n' '  ' <"$1/expected.txt")
    rm -rf "$work/case" && cp -r --no-preserve=mode "$1" "$work/case"
    (cd "$work/case" && "$program" "${arguments[@]}") >"$work/out" 2>"$work/err" </dev/null
    status=$?
    [[ $description =~ exit\ (status\ is\ )?1|is\ refused ]] && wanted=1
    [[ $description == *"exit status 2"* ]] && wanted=2
    if [ $status -ne $wanted ]; then
        echo "exit status $status, not $wanted: $(cat "$work/err")"
    elif [ -f "$1/expected.tsv" ]; then
        compare_table "$1/expected.tsv"
    elif [[ $description =~ error\ names\ ([^.]+) ]]; then
        grep -qF -- "${BASH_REMATCH[1]}" "$work/err" ||
            echo "'$(cat "$work/err")' does not name ${BASH_REMATCH[1]}"
    elif [[ ${arguments[0]} == rank && $description =~ ^([^ ]+)\ .*\ wins ]]; then
        awk -v name="${BASH_REMATCH[1]}" '$1 == 1 && $2 == name { won = 1 }
            END { if (!won) print name " is not ranked first" }' "$work/out"
    else
        check_search "$description" "${arguments[*]}"
        [ $((asked + wanted)) -gt 0 ] || echo "expected.txt asks for nothing that this script can check"
    fi
}

if [ -f "$folder/FILES.tsv" ]; then
    while IFS=$'\t' read -r file rows nonzeros sum; do
        report "$file" "$(check_file "$file" "$rows" "$nonzeros" "$sum")"
    done < <(listed_files)
fi
for case in "$folder" "$folder"/*; do
    if [ -f "$case/args" ] && [ -f "$case/expected.txt" ]; then
        report "$case" "$(check_command "$case")"
    elif [ -f "$case/args" ]; then
        report "$case" "$(check_case "$case")"
    fi
done

echo "$folder: $checked checked, $failed failed"
[ $checked -gt 0 ] && [ $failed -eq 0 ]
