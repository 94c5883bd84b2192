#!/bin/sh
# usage: reference.sh PROGRAM RUN REFERENCE [PEERS [RECALL [GRID]]]
# Copies the records, provenance and figures of every part that the run has, and judges the claims
# anew. Each replaces the part of its name, and other parts stay. PEERS, RECALL and GRID name those
# parts if they lie elsewhere. Nothing changes unless every check passes.
set -eu

program=$1 run=$2 reference=$3 peers=${4-} recall=${5-} grid=${6-}
most_kilobytes=6000

refuse() {
    echo "reference: $*" >&2
    exit 1
}

# copy_sweep FOLDER NAME
copy_sweep() {
    from=$1 to=$staged/$2
    # A sweep writes its summary last, and not if it stops early.
    if [ ! -e "$from/summary.csv" ] || [ -n "$(find "$from/runs.csv" -newer "$from/summary.csv")" ]; then
        refuse "$from is missing or unfinished; the make target that wrote it resumes"
    fi
    ! grep -qE ',(crashed|timed_out|out_of_memory|failed|lied|differs),' "$from/summary.csv" ||
        refuse "$from has a run that failed or gave another result"
    mkdir -p "$to"
    cp -- "$from/runs.csv" "$from/provenance.json" "$from/used-spec.ini" "$to/"
    case $2 in
    grid) cp -- "$from/grid.svg" "$to/" ;; # a heat map, which `plot` does not draw unasked
    data-size | size-ratio | k | buffer | peptides | real/massbank/* | real/dictionary/*)
        "$program" plot "$to" >/dev/null
        rm -f -- "$to"/*.pdf "$to"/*.png "$to"/*.gp "$to"/*.dat
        ;;
    esac
}

# copy_part FOLDER NAME
copy_part() {
    [ ! -e "$1/printed.partial" ] || refuse "$1 is unfinished"
    for records in "$1"/runs.csv "$1"/*/runs.csv "$1"/*/*/runs.csv; do
        inner=${records#"$1"}
        case $inner in */earlier/*) continue ;; esac
        [ ! -e "$records" ] || copy_sweep "${records%/runs.csv}" "$2${inner%/runs.csv}"
    done
    for text in "$1/page.txt" "$1/printed.txt"; do
        [ ! -s "$text" ] || { mkdir -p "$staged/$2" && cp -- "$text" "$staged/$2/"; }
    done
}

mkdir -p -- "$reference"
staged=$(mktemp -d -- "$reference.new-XXXXXX")
trap 'rm -rf -- "$staged"' EXIT
trap 'exit 1' HUP INT TERM

for part in "$run"/*/; do
    copy_part "${part%/}" "$(basename -- "$part")"
done
for given in "peers:$peers" "recall:$recall" "grid:$grid"; do
    [ -z "${given#*:}" ] || copy_sweep "${given#*:}" "${given%%:*}"
done
[ -n "$(ls -- "$staged")" ] || refuse "$run is missing or unfinished; 'make reference-run' writes it"
commits=$(find "$staged" -name provenance.json -exec grep -h '"commit":' {} + | sort -u | cut -d'"' -f4)
[ "$(echo "$commits" | wc -l)" = 1 ] || refuse "the parts are of several commits: $(echo "$commits" | xargs)"
copied=$(cd -- "$staged" && echo *)
# Half of gnuplot's SVG is groups that draw nothing, and its commands as tool tips.
find "$staged" -name '*.svg' -exec sed -i -zE -e 's|<title>data index[^<]*</title>||g' \
    -e 's|<text></text>||g' -e ':again' -e 's|<g [^>]*>\s*</g>\s*||g' -e 't again' {} +

for kept in "$reference"/*; do
    [ ! -e "$kept" ] || [ -e "$staged/${kept##*/}" ] || cp -R -- "$kept" "$staged/"
done
for folder in "$staged" "$staged/real/massbank" "$staged/real/dictionary"; do
    [ ! -d "$folder/k" ] || "$program" claims "$folder" -o "$folder/claims.md"
done
[ ! -d "$staged/k" ] || "$program" claims "$staged" -o "$staged/claims.csv"

if leak=$(cd -- "$staged" && grep -rIlE '(^|[^[:alnum:]./])(/(home|root|tmp|var|mnt|Users)|\.\.)/' .); then
    refuse "a path of this machine is in: $leak"
fi
kilobytes=$(du -sk -- "$staged" | cut -f1)
[ "$kilobytes" -le "$most_kilobytes" ] || refuse "the copy has $kilobytes KB, over $most_kilobytes"

for part in "$staged"/*; do
    rm -rf -- "${reference:?}/${part##*/}"
    mv -- "$part" "$reference/"
done
echo "Copied $copied; $reference has $kilobytes KB"
