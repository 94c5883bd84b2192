#!/usr/bin/env bash
# usage: run_parts.sh RUN [PART]...
# Runs parts of a reference run, or all, each into the folder of its name in RUN. They do not depend
# on each other, and sweeps resume. `make reference-run` calls this, and its variables carry over.
set -euo pipefail

run=$1
shift
read -ra make <<<"${MAKE:-make} --no-print-directory --silent"
large='dictionary places molecules'
all=(data-size size-ratio k buffer peptides bf-data-size bf-size-ratio why real explain grid large
    peers recall threads ablation index overhead jaccard library identify)

# run_benchmark NAME [OPTIONS]
run_benchmark() {
    mkdir -p -- "$run/$1"
    "${make[@]}" "bench-$1" BENCH_FLAGS="--output ${run@Q}/$1 ${2-} ${BENCH_FLAGS-}" |
        grep --line-buffered -v '^The records are in' | tee -- "$run/$1/printed.partial"
    mv -- "$run/$1/printed.partial" "$run/$1/printed.txt"
}

run_part() {
    local folder=$run/$1 name others=
    case $1 in
    why | real | explain) "${make[@]}" "$1" FIGURES_DIR="$run" ;;
    grid) "${make[@]}" bench-grid GRID_DIR="$folder" ;;
    ablation) "${make[@]}" ablation ABLATION_DIR="$folder" ;;
    large) "${make[@]}" bench-peers WORKLOADS="$large" PEERS_FLAGS="-o ${folder@Q} --set long_run=15" ;;
    peers)
        for name in $large; do
            others+=" --set dataset.$name.on_request=true"
        done
        "${make[@]}" bench-peers PEERS_FLAGS="-o ${folder@Q} --set long_run=2 $others"
        ;;
    recall) "${make[@]}" bench-recall PEERS_FLAGS="-o ${folder@Q} --set long_run=4" ;;
    threads)
        "${make[@]}" rank PROFILE=large RIVALS=tuned RANK_DIR="$folder" \
            SWEEP_FLAGS="--set 'dataset=$large massbank-cosine newsgroups' --set repeats=8 \
            --set 'axes.threads=1 2' --set 'axes.buffer=100% 10%'"
        ;;
    index | overhead | jaccard | library) run_benchmark "$1" ;;
    identify) run_benchmark "$1" "--set 'dataset=modified semi spread'" ;;
    *) # Long runs too must cover the four placements, or no difference under 20% could be shown.
        "${make[@]}" figures EXPERIMENTS="$1" FIGURES_DIR="$run" \
            SWEEP_FLAGS="--set long_repeats=4 ${SWEEP_FLAGS-}"
        ;;
    esac
}

for part; do
    if ! printf '%s\n' "${all[@]}" | grep -xF -- "$part" >/dev/null; then
        echo "reference-run: there is no part '$part'; choose from: ${all[*]}" >&2
        exit 2
    fi
done
(($#)) || set -- "${all[@]}"
for part; do
    echo "== $part"
    run_part "$part"
done
