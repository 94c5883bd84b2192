#!/bin/bash
# usage: check_network.sh KNNJOIN KNNJOIN_MPI ERRATIC_KERNEL
# Two "machines" are network namespaces of this script's own, with one virtual cable between them and
# no other link. Ranks talk by TCP alone.
set -Eeuo pipefail
if [ -z "${IS_NEAR_MACHINE-}" ]; then
    # The namespace of processes ends every daemon with this script.
    IS_NEAR_MACHINE=1 exec unshare --map-root-user --net --uts --pid --fork --kill-child --mount-proc "$0" "$@"
fi
# shellcheck source=tests/engine/mpi/setup.sh
. "$(dirname -- "$0")/setup.sh"
export KNNJOIN_MPI_SILENCE=2
export PATH=$PATH:/usr/sbin:/sbin TMPDIR=$scratch

# await COMMAND...: for up to 30 seconds.
await() {
    local tries
    for ((tries = 0; tries < 300; tries++)); do
        "$@" && return
        sleep 0.1
    done
    return 1
}

hostname near
unshare --net --uts sh -c 'hostname far && touch far-is-up && exec sleep 600' &
far=$!
await test -e far-is-up
ip link add cable type veth peer name cable netns "$far"
ip address add 192.0.2.1/24 dev cable
nsenter -t "$far" -n sh -ec 'ip address add 192.0.2.2/24 dev cable; ip link set cable up; ip link set lo up'
ip link set cable up
ip link set lo up
printf '#!/bin/sh\nshift\nexec nsenter -t %s -n -u sh -c "$*"\n' "$far" >remote-shell
chmod +x remote-shell

launch() {
    timeout 40 mpirun --allow-run-as-root --bind-to none --host 192.0.2.1:2,192.0.2.2:2 --map-by node \
        --mca plm_rsh_agent "$PWD/remote-shell" --mca pml ob1 --mca btl self,tcp --mca osc pt2pt \
        --mca btl_tcp_if_include cable --mca oob_tcp_if_include cable --mca mpi_yield_when_idle 1 \
        --mca odls_base_sigkill_timeout 0 -x KNNJOIN_MPI_SILENCE "$@" 2>log </dev/null
}

received_bytes() {
    awk '$1 == "cable:" { print $2 }' /proc/net/dev
}

both_are_busy() {
    [ "$(grep -c dawdling log)" = 2 ]
}

no_rank_runs() {
    ! grep -qsx knnjoin-mpi /proc/[0-9]*/comm
}

"$knnjoin" gen uniform --rows 600 --nnz 30 --dims 1000 --page-size 1024 -o r.kjp
"$knnjoin" gen uniform --rows 400 --nnz 30 --dims 1000 --seed 2 --page-size 1024 -o s.kjp
"$knnjoin" join r.kjp s.kjp -k 200 -o one.tsv
join=("$knnjoin_mpi" join r.kjp s.kjp -k 200 --threads 1 -o out/knn.tsv)

[ "$(launch -n 2 hostname | sort | xargs)" = 'far near' ]
before=$(received_bytes)
launch -n 4 "${join[@]}"
cmp one.tsv out/knn.tsv
(($(received_bytes) - before > 200000)) # blocks of results did cross the cable
rm out/knn.tsv

# A block that takes longer than the silence allowed is no fault.
launch -n 2 "${join[@]}" --kernel "$erratic:seconds=3"
cmp one.tsv out/knn.tsv
rm out/knn.tsv

# The cable is pulled while both ranks are in the midst of a block.
: >log
(trap - ERR && launch -n 2 "${join[@]}" --kernel "$erratic:seconds=80") &
job=$!
await both_are_busy
# mpirun itself waits until TCP gives up on its far daemon, which this brings down to some seconds.
echo 3 >/proc/sys/net/ipv4/tcp_retries2
nsenter -t "$far" -n ip link set cable down
status=0
wait "$job" || status=$?
[ "$status" != 0 ]
[ "$status" != 124 ]
grep -q 'rank 0: nothing has come from rank 1 for 2 s' log
[ -z "$(ls -A out)" ]
await no_rank_runs
echo 'Across a network, knnjoin-mpi writes the same bytes, and a cut leaves an error and no output.'
