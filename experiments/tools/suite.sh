#!/usr/bin/env bash
# usage: suite.sh PROGRAM FOLDER 'RANK_OPTION...' [SWEEP_OPTION]...
# Runs what FOLDER lacks of the suite, draws it, and ends with the ranking and the report's path. If
# a run fails or a result differs, all that is still done, and the status is 1. With NO_RUNS=1, it
# only reports what is there.
set -euo pipefail

program=$1 folder=$2
read -ra rank_options <<<"$3"
shift 3
spec=$(dirname -- "$0")/../suite.ini
status=0

if [[ ${NO_RUNS:-} != 1 ]]; then
    started=$(mktemp)
    trap 'rm -f -- "$started"' EXIT
    "$program" sweep "$spec" --replace-kernels --restart-if-changed -o "$folder" "$@" || status=1
    # A sweep writes its summary last, and not if it stops early.
    ((status == 0)) || [[ $folder/summary.csv -nt $started ]] || exit 1
fi
"$program" plot "$folder" >/dev/null
"$program" report "$folder" -o "$folder/report.html" >/dev/null
"$program" rank "$folder" "${rank_options[@]}"
echo "Report: $folder/report.html"
exit "$status"
