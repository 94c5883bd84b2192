# shellcheck shell=bash disable=SC2034
# Sourced by each MPI check with its arguments: names the programs, and enters a scratch folder
# whose log is shown on a failure.
knnjoin=$1
knnjoin_mpi=$2
erratic=$3
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
trap 'echo "$0:$LINENO: failed: $BASH_COMMAND" >&2; cat log >&2' ERR
cd "$scratch" || exit
mkdir out
touch log
# No search for adapters or displays.
export HWLOC_COMPONENTS=-gl,-opencl OMP_WAIT_POLICY=passive
