#!/bin/sh
# usage: check_paper.sh PROGRAM
# Runs the four experiments at a tiny size, and checks what the report and the reference copy make
# of that run, of parts of it, and of times that are made up. Then checks the committed run, and
# what the README says.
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

# set_column SWEEP COLUMN KEY_COLUMN KEY VALUE: VALUE in the rows that have KEY, and 1 in the others
set_column() {
    awk -F, -v OFS=, -v name="$2" -v key_column="$3" -v key="$4" -v value="$5" '
        NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i }
        NR > 1 { $column[name] = $column[key_column] == key ? value : 1 }
        { print }' "run/$1/runs.csv" >edited
    mv edited "run/$1/runs.csv"
}

# set_times SWEEP KERNEL SECONDS
set_times() {
    set_column "$1" cpu_s kernel "$2" "$3"
}

mkdir run
generate run
says notice 'Missing or incomplete'
for part in setup sampling figures verdicts savings trends lead-over-bf relative-size threshold \
    explain leads real peptides large peers recall limits; do
    says "$part" '\missing{'
done

sweep data-size --set axes.rows=20,40 --set repeats=1
sweep size-ratio --set r_rows=20 --set axes.ratio=1:1,1:2 --set repeats=1
sweep k --set r_rows=10 --set s_rows=40 --set axes.k=5,20
sweep buffer --set r_rows=10 --set s_rows=40 --set axes.buffer=50%,10% --set repeats=1
sweep why/accumulator --set r_rows=10 --set s_rows=40
sweep why/sampling-uniform --set r_rows=20 --set s_rows=20 --set axes.sample=5,100%

cp -a run/k grid && echo 'a heat map' >grid/grid.svg
"$top/paper/reference.sh" "$program" run reference '' '' grid >/dev/null
"$top/paper/reference.sh" "$program" run reference >/dev/null # which must keep the grid
for file in claims.md k/k.svg k/k-all.svg k/provenance.json why/accumulator/runs.csv grid/runs.csv; do
    [ -s "reference/$file" ] || fail "the reference lacks $file"
done
cmp reference/grid/grid.svg grid/grid.svg || fail "the grid's own figure was not copied"
cp run/k/runs.csv good.csv
cp run/k/provenance.json good.json
sed 's|"cpu": "|&/home/someone/|' good.json >run/k/provenance.json
refused 'a path of this machine'
sed 's|"commit": "|&other|' good.json >run/k/provenance.json
refused 'of several commits'
cp good.json run/k/provenance.json
mkdir part && cp -a run/buffer part/ && echo stale >reference/buffer/stale
"$top/paper/reference.sh" "$program" part reference >/dev/null
[ ! -e reference/buffer/stale ] || fail 'a part was not replaced whole'
cmp reference/k/runs.csv good.csv || fail 'copying one part changed another'
sed -i 's/,ok,/,crashed,/' run/k/summary.csv
refused 'has a run that failed'
rm run/k/summary.csv
refused 'missing or unfinished'

set_times k iiib 0.84
set_times why/accumulator iiib 0.5
generate run
says notice '\textbf{Scaled down:} all four experiments'
says notice 'Stand-in data'
says figures 'scaled down; stand-in spectra'
says wide-figures '{k-all.pdf}'
[ "$(sed -n 's/^# \([^:]*\)$/\1/p' out/k.dat | LC_ALL=C sort -u | xargs)" = 'BF IIB IIIB every kernel' ] ||
    fail "Figure 3 does not show just the paper's kernels"
sed -n '/IIIB \/ IIB: CPU time/,$p' out/k.dat | grep -qx '3 20 0.84 0.84 0.84 0 0' ||
    fail 'Figure 3 lacks its panel of IIIB over IIB'
says tables '0.76 to 0.92 & 0.840 & holds'
says verdicts 'holds (0.84) & no (1.00)'
says verdicts 'IIIB is about 16\% ahead of IIB (from holds to does not hold)'
says verdicts "I/O time does not depend on k'' is not counted"
says verdicts 'On whether IIIB is faster than IIB, 1 of 4 claims holds'
says leads 'In 1 of them was a form of IIIB clearly faster'
says leads 'such a case in 1 small join,'
says leads 'the same map in 1 when it used the array.'
says tables '\textbf{2.00}'

# The same lead in three pairs has only 75% confidence.
sweep why/accumulator --set r_rows=10 --set s_rows=40 --set repeats=3 --restart
set_times why/accumulator iiib 0.5
generate run
says leads 'In 1 of them was a form of IIIB faster in the median'
says leads 'With at most 3 pairs of runs, no difference is clear'
says tables '& 2.00? &'
sweep why/accumulator --set r_rows=10 --set s_rows=40 --restart

# The benchmark as a sweep: an outside tool that gives the exact result, with made-up times.
cat >tool <<END
#!/bin/sh
cp "\$1" r.csr && cp "\$2" s.csr && "$program" join r.csr s.csr -k "\$3" -o found.gt && cat found.gt >"\$5"
printf 'build_s 0\nsearch_s 0.0001\n'
END
chmod +x tool
sweep suite -o run/peers --set 'kernels=tuned exec:./tool:name=other' --set 'dataset=ones zipf' \
    --set scale=0.002 --set repeats=1
set_column peers kernel_wall_s kernel other 6
set_times k iiib 2
set_times why/accumulator iiib 2
generate run
says peers 'is 6.0 times as fast as the fastest other tool. It is behind on no join'
says tables '\texttt{zipf} & other & 1.0 & 6.0 & one pair'
says tables '0.76 to 0.92 & 2.00 & does not hold'
says leads 'such a case in 1 small join,'
says leads 'In none of them was a form of IIIB clearly faster'

# Our times are 1 s, and the tool's are those of its data set.
"$program" gen uniform --rows 20 -o real.csr
sweep suite -o run/peers --restart --set 'kernels=tuned exec:./tool:name=a_&_b' --set repeats=1 \
    --set 'dataset=ones zipf one two' --set scale=0.002 --set dataset.one.r=real.csr \
    --set dataset.one.s=real.csr --set dataset.two.r=real.csr --set dataset.two.s=real.csr
awk -F, -v OFS=, 'BEGIN { theirs["ones"] = 0.5; theirs["zipf"] = 90; theirs["one"] = 2; theirs["two"] = 8 }
    NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i }
    NR > 1 { $column["kernel_wall_s"] = $column["kernel"] == "tuned" ? 1 : theirs[$column["dataset"]] }
    { print }' run/peers/runs.csv >edited
mv edited run/peers/runs.csv
generate run
says peers 'is 0.50 to 90 times as fast as the fastest other tool. It is behind on \texttt{ones}.'
says peers 'On 2 joins of real data, \texttt{tuned} is 4.0 times'
says peers 'worst case is 2.0 times (\texttt{one})'
says tables 'a\_\&\_b'

# Of 400 pairs, 100 need line 21, and IIIB takes 20 microseconds longer for each.
set_times k iiib 1.002
for name in data-size size-ratio buffer; do
    set_column "$name" multiply_adds kernel iiib 0.75
done
set_column k remainder_dots kernel iiib 100
set_column k multiply_adds kernel iib 4000
set_times why/accumulator bf 30
set_column why/sampling-uniform cpu_s axis_sample 5 1.004
generate run
says savings 'multiply-adds in 0 of 8 settings'
says savings 'Uniform vectors (generated, up to 40 rows) & 25\% &'
says tables '25.0\% & $'
says tables '& 250,000 & 20,000'
says trends 'buffer goes from 50\% to 10\%, the saving stays at 25\%'
says verdicts 'On whether IIIB is faster than IIB, none of 4 claims holds'
says lead-over-bf 'shares 10 dimensions'
says lead-over-bf 'a map that takes 25,000 ns'
says lead-over-bf 'lead from 30 to 30.'
says sampling 'by 0.40\% with 5 rows (1 seed)'

rm -r run/buffer
sweep buffer --set r_rows=10 --set s_rows=40 --set axes.buffer= --set repeats=1
generate run
says trends '\missing{'

generate "$top/results/reference"
! grep -lF '\missing{' out/generated-*.tex || fail 'results/reference lacks a part of the report'
says real "4 are unclear (3 because IIIB's refinement mostly did not run)"
says relative-size 'to the power 1.20, against 1.43 over all'
says verdicts 'Every test confirms that an index is faster than BF. Every test refutes the claim'
for folder in "$top/results/reference" "$top"/results/reference/real/massbank "$top"/results/reference/real/dictionary; do
    "$program" claims "$folder" -o claims.md
    cmp claims.md "$folder/claims.md" || fail 'claims.md is not what the records give'
done

pages() {
    python3 -B "$top/paper/pages.py" "$program" "$top/results/reference" "$@" 2>log
}

sed 's/IIIB takes /&1/' "$top/README.md" >README.md
! pages README.md --check || fail 'a changed figure in the README went unnoticed'
pages README.md || fail "$(cat log)"
cmp README.md "$top/README.md" || fail "the README's figures are stale; 'make pages' writes them"

# first_block LANGUAGE, of the README's first join
first_block() {
    sed -n '/^## A first join/,$p' README.md |
        awk -v fence="\`\`\`$1" '$0 == fence { inside = 1; next } inside && /^```/ { exit } inside'
}

mkdir build && ln -s "$program" build/knnjoin
first_block sh | grep -vx make >example.sh
sh example.sh >example.txt 2>log || fail "$(cat log)"
first_block text | cmp - example.txt || fail "the README's first example prints something else"
echo 'The report follows its results.'
