#!/usr/bin/env bash
# usage: rank.sh PROGRAM INCLUDE FOLDER 'KERNEL...' [SWEEP_OPTION]...
# Builds and checks each kernel that is a source file, runs the suite, and prints the ranking. If a
# run fails or a result differs, the ranking is still printed, and the status is 1.
set -euo pipefail

program=$1 include=$2 folder=$3
read -ra kernels <<<"$4"
shift 4
read -ra rivals <<<"${RIVALS:-}"
read -ra flags <<<"$KERNEL_FLAGS"

# compile SOURCE PLUGIN
# No debugging data goes in, so an edit of comments gives the same file, and nothing runs again.
compile() {
    local compiler
    case $1 in
    *.c) read -ra compiler <<<"$CC -std=gnu11" ;;
    *) read -ra compiler <<<"$CXX -std=gnu++20" ;;
    esac
    "${compiler[@]}" -fPIC -shared -fopenmp -ffp-contract=off -I "$include" "$1" "${flags[@]}" -lm -o "$2"
}

# Prints the sweep's name for a kernel, after building and checking it where that applies.
prepare() {
    local kernel=$1 source=${1%%:*} name
    case $source in
    exec) echo "$kernel" && return ;;
    *.c | *.cc | *.cpp | *.cxx | *.C)
        name=${source##*/}
        kernel=$plugins/${name%.*}.so${kernel#"$source"}
        echo "Building $source" >&2
        compile "$source" "$plugins/${name%.*}.so" >&2 || return
        ;;
    esac
    echo "Checking $1" >&2
    "$program" check "$kernel" -o "$plugins/failed.case" >&2 || return
    echo "$kernel"
}

mkdir -p -- "$folder/plugins"
# Of an absolute path, tables show only the file's name.
plugins=$(cd -- "$folder/plugins" && pwd)
list=
for kernel in "${kernels[@]}"; do
    list+=" \"$(prepare "$kernel")\"" || exit 1
done
for rival in "${rivals[@]}"; do
    [[ $list == *"\"$rival\""* ]] || list+=" \"$rival\""
done
exec "$(dirname -- "$0")/suite.sh" "$program" "$folder" '' --set "kernels=$list" "$@"
