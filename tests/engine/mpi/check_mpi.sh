#!/bin/bash
# usage: check_mpi.sh KNNJOIN KNNJOIN_MPI ERRATIC_KERNEL
set -Eeuo pipefail
# shellcheck source=tests/engine/mpi/setup.sh
. "$(dirname -- "$0")/setup.sh"

# Shared memory and loopback only, with no search for other machines.
launch() {
    timeout 120 mpirun --allow-run-as-root --oversubscribe --bind-to none --mca plm isolated \
        --mca pml ob1 --mca btl self,vader --mca osc sm --mca oob_tcp_if_include lo \
        --mca btl_vader_single_copy_mechanism none --mca mpi_yield_when_idle 1 \
        --mca odls_base_sigkill_timeout 0 "$@" 2>log </dev/null
}

value_of() {
    grep -E "\"($2)\"" "$1"
}

# same_as_one_process RANKS OUTPUT ARGUMENT...
same_as_one_process() {
    "$knnjoin" join "${@:3}" -o "one-$2" --stats one.json
    launch -n "$1" "$knnjoin_mpi" join "${@:3}" -o "$2" --stats many.json
    cmp "one-$2" "$2"
    diff <(value_of one.json 'result_hash|neighbours') <(value_of many.json 'result_hash|neighbours')
}

# with_odd_rank ARGUMENT...: three ranks, of which rank 1 gets these arguments.
with_odd_rank() {
    local usual=("$knnjoin_mpi" join r.kjp s.svm -k 500 -o out/knn.tsv)
    launch -n 1 "${usual[@]}" : -n 1 "$knnjoin_mpi" join -k 500 "$@" : -n 1 "${usual[@]}"
}

# fails MESSAGE COMMAND...: the job ends by itself, says why, and leaves no file.
fails() {
    local status=0
    "${@:2}" || status=$?
    [ "$status" != 0 ]
    [ "$status" != 124 ]
    [ "$(grep -c -- "$1" log)" = 1 ]
    [ -z "$(ls -A out)" ]
}

"$knnjoin" gen uniform --rows 600 --nnz 30 --dims 1000 --page-size 1024 -o r.kjp
"$knnjoin" gen uniform --rows 400 --nnz 30 --dims 1000 --seed 2 -o s.svm
printf '1 5:1\n1\n1 5:2\n' >tiny.svm

same_as_one_process 1 knn.tsv r.kjp s.svm
same_as_one_process 2 knn.mtx r.kjp s.svm --buffer 10% --kernel iiib
same_as_one_process 2 knn.tsv r.kjp s.svm --buffer 10% --scan zigzag --r-share best
same_as_one_process 3 knn.csv r.kjp r.kjp --exclude-self --metric cosine --names
same_as_one_process 4 knn.gt r.kjp s.svm -k 500 --min-score 1
value_of many.json r_blocks | grep -qE ' 1[5-7],'
launch -n 4 "$knnjoin_mpi" join tiny.svm tiny.svm | cmp - <("$knnjoin" join tiny.svm tiny.svm)
"$knnjoin" gen spectra --rows 200 -o spectra.kjp
same_as_one_process 3 window.tsv spectra.kjp spectra.kjp --precursor-window 20Da --names
diff <(value_of one.json eligible_pairs) <(value_of many.json eligible_pairs)
for sign in + -; do
    for row in {1..30}; do
        printf 'BEGIN IONS\nPEPMASS=%d\nCHARGE=1%s\n100.00%d 2\n100.01 %d\n%d 7\nEND IONS\n' \
            $((300 + row)) "$sign" $((row % 10)) "$row" $((200 + row))
    done
done >ions.mgf
same_as_one_process 2 ions.tsv ions.mgf ions.mgf --tolerance 0.01Da --match modified --page-size 128
same_as_one_process 3 rest.tsv r.kjp s.svm --metric jaccard -k all --min-score 0.01 --exclude knn.mtx

# The other ranks overtake a slow one, so blocks arrive out of order.
with_odd_rank r.kjp s.svm --kernel "$erratic"
"$knnjoin" join r.kjp s.svm -k 500 | cmp - out/knn.tsv
rm out/knn.tsv

fails 'rank 1: .*failed as asked' with_odd_rank r.kjp s.svm --kernel "$erratic:does=fail"
fails 'no one order' launch -n 2 "$knnjoin_mpi" join r.kjp s.svm --trace out/reads.csv
fails 'signal 9' with_odd_rank r.kjp s.svm --kernel "$erratic:does=die"
fails 'rank 1: absent.svm' with_odd_rank r.kjp absent.svm
fails 'rank 1 has other rows of S' with_odd_rank r.kjp tiny.svm
for option in --k=499 --min-score=1 --exclude-self; do
    fails 'rank 1 has other options' with_odd_rank r.kjp s.svm "$option"
done
fails 'No space left' launch -n 2 "$knnjoin_mpi" join r.kjp s.svm -k 500 -o /dev/full
cp s.svm s.kept
fails 'is an input' launch -n 2 "$knnjoin_mpi" join r.kjp s.svm --stats ./s.svm
cmp s.svm s.kept
fails 'Usage:' launch -n 2 "$knnjoin_mpi" join r.kjp
[ "$(launch -n 2 "$knnjoin_mpi" join --help | grep -c Usage:)" = 1 ]
echo "knnjoin-mpi writes the same bytes on 1 to 4 ranks, and a failing rank leaves no output."
