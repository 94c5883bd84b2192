#!/bin/sh
# usage: check_paper.sh PROGRAM
# Runs the four experiments at a tiny size, and checks what the report and the reference copy make
# of that run, of parts of it, and of times that are made up.
set -eu

program=$1 top=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

fail() {
    echo "check-paper: $*" >&2
    exit 1
}

# sweep SPEC [OPTION]...
sweep() {
    name=$1
    shift
    "$program" sweep "$top/experiments/$name.ini" -o "run/$name" --data none --cache cache \
        --set events=none "$@" 2>log || fail "$(cat log)"
}

generate() {
    python3 -B "$top/paper/build.py" "$program" "$1" out --no-pdf >/dev/null
}

# says PART TEXT
says() {
    grep -qF -- "$2" "out/generated-$1.tex" || fail "$1 does not say '$2': $(cat "out/generated-$1.tex")"
}

# refused MESSAGE
refused() {
    ! "$top/paper/reference.sh" "$program" run reference 2>log || fail "copied in spite of: $1"
    grep -qF -- "$1" log || fail "expected '$1': $(cat log)"
    cmp -s reference/k/runs.csv good.csv || fail 'a refusal changed the reference'
}

# set_times SWEEP KERNEL SECONDS
set_times() {
    awk -F, -v OFS=, -v kernel="$2" -v seconds="$3" '
        NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i }
        NR > 1 { $column["cpu_s"] = $column["kernel"] == kernel ? seconds : 1 }
        { print }' "run/$1/runs.csv" >edited
    mv edited "run/$1/runs.csv"
}

mkdir run
generate run
says notice 'Missing or incomplete'
for part in setup sampling figures verdicts savings threshold leads real peers limits; do
    says "$part" '\missing{'
done

sweep data-size --set axes.rows=20,40 --set repeats=1
sweep size-ratio --set r_rows=20 --set axes.ratio=1:1,1:2 --set repeats=1
sweep k --set r_rows=10 --set s_rows=40 --set axes.k=5,20
sweep buffer --set r_rows=10 --set s_rows=40 --set axes.buffer=50%,10% --set repeats=1
sweep why/accumulator --set r_rows=10 --set s_rows=40

"$top/paper/reference.sh" "$program" run reference >/dev/null
for file in claims.md k/k.png k/provenance.json why/accumulator/accumulator.svg; do
    [ -s "reference/$file" ] || fail "the reference lacks $file"
done
cp run/k/runs.csv good.csv
cp run/k/provenance.json good.json
sed 's|"cpu": "|&/home/someone/|' good.json >run/k/provenance.json
refused 'a path of this machine'
cp good.json run/k/provenance.json
sed -i 's/,ok,/,crashed,/' run/k/summary.csv
refused 'has a run that failed'
rm run/k/summary.csv
refused 'missing or unfinished'

mkdir run/peers
cat >run/peers/peers.csv <<'END'
workload,variant,kernel,kernel_wall_s,peer,peer_s,peer_sampled,speed_up
a_&_b,1 thread,tuned,1,other,8,1,8
c,1 thread,tuned,2,other,1,1,0.5
END
set_times k iiib 0.84
set_times why/accumulator iiib 0.5
generate run
says notice '\textbf{Scaled down:} all four experiments'
says notice 'Stand-in data'
says figures 'scaled down; stand-in spectra'
says verdicts '0.76 to 0.92 & 0.840 & \textbf{holds}'
says leads 'With the array, IIIB was clearly faster at 1 of 1 points and clearly slower at 0'
says peers '2.00 in the geometric mean. It was ahead on 1 of 2 workloads'
says peers 'a\_\&\_b'

set_times k iiib 2
set_times why/accumulator iiib 2
generate run
says verdicts '0.76 to 0.92 & 2.00 & \textbf{does not hold}'
says leads 'With the array, IIIB was clearly faster at 0 of 1 points and clearly slower at 1'
echo 'The report follows its results.'
