#!/bin/bash
# Shows on made-up trees that layers.py finds each kind of fault, and passes a sound tree.
set -euo pipefail
tree=$(mktemp -d)
trap 'rm -rf "$tree"' EXIT

# findings [FILE TEXT]...
findings() {
    rm -rf "${tree:?}"/*
    while [ $# -gt 0 ]; do
        mkdir -p "$tree/$(dirname "$1")"
        echo "$2" >"$tree/$1"
        shift 2
    done
    python3 -B "$(dirname "$0")/layers.py" "$tree" 2>&1
}

# expect WORDS [FILE TEXT]...
expect() {
    local said
    if said=$(findings "${@:2}") || [[ $said != *"$1"* ]]; then
        echo "layers.py should fail with '$1', and said '$said'" >&2
        exit 1
    fi
}

findings base/a.h '' base/a.c '#include "base/a.h"' datagen/b.c '#include "base/a.h"'
expect 'base/a.c:1: datagen/b.h is above' base/a.c '#include "datagen/b.h"'
expect 'is above harness/engine/join/' harness/engine/join/a.c '#include "harness/bench/sweep/b.h"'
expect 'may not use base/clocks.h' kernels/a.c '#include "base/clocks.h"'
expect 'may include papi.h' harness/engine/join/a.c '#include <papi.h>'
expect 'in no layer' harness/other/a.c ''
expect 'an include cycle' base/a.h '' base/b.h '#include "base/a.h"' base/a.c '#include "base/b.h"'
expect 'kj_twin is also a type' base/a.h '} kj_twin;' base/b.h 'typedef struct kj_one kj_twin;'
