#!/usr/bin/env bash
# usage: bench.sh PROGRAM peers|recall [OPTION]...
# Runs the suite with other tools as kernels. docs/peers.md lists the options; any other goes to
# `knnjoin sweep`.
set -euo pipefail

program=$1 profile=$2
shift 2
here=$(dirname -- "$0")
ours=() settings=() peers=()
folder=results/local/$profile

refuse() {
    echo "bench-peers: $*" >&2
    exit 2
}

# need_value REMAINING_ARGUMENT...
need_value() {
    (($#)) || refuse "$option needs a value"
}

# add_peer NAME SETTINGS...
add_peer() {
    local name=$1 form
    shift
    for form; do
        peers+=("exec:$here/run_${name//-/_}.py:name=$name,$form")
    done
}

if [[ $profile == peers ]]; then
    baseline=fastest-peer
    add_peer sp-matmul-rs form=tiled form=untiled
    add_peer sparse-dot-topn form=whole form=blocks
    add_peer similaripy form=whole form=blocks
    add_peer scikit-learn form=dense form=sparse
    add_peer mkl form=spmmd form=mm
    add_peer sindi form=lists form=scan
else
    baseline=tuned
    add_peer sindi form=pruned,doc_prune=0.7,query_prune=0.7,rescore=10
    for share in 0.5 0.3 0.1; do
        add_peer sindi "form=pruned,doc_prune=$share,query_prune=$share"
    done
    add_peer seismic n_postings={3,8,20,60}
fi

while (($#)); do
    option=$1
    shift
    if [[ $option == --*=* ]]; then
        set -- "${option#*=}" "$@"
        option=${option%%=*}
    fi
    case $option in
    --report) export NO_RUNS=1 ;;
    --pair)
        (($# >= 3)) || refuse '--pair needs a name, R and S'
        settings+=(--set "dataset.$1.r=\"$2\"" --set "dataset.$1.s=\"$3\"")
        shift 3
        ;;
    --kernel) need_value "$@" && ours+=("$1") && shift ;;
    -o | --output) need_value "$@" && folder=$1 && shift ;;
    *) settings+=("$option") ;;
    esac
done

if ((${#ours[@]} == 0)); then
    ours=(tuned)
    [[ $profile == peers ]] || ours+=(approx:recall={0.5,0.8,0.9,0.95,0.99})
fi
exec "$here/../tools/suite.sh" "$program" "$folder" "--baseline $baseline" --set "profile=$profile" \
    --set "kernels=$(printf '"%s" ' "${ours[@]}" "${peers[@]}")" "${settings[@]}"
