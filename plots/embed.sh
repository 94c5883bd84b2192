#!/bin/sh
# Prints each file as a C string named after it: plots/style.gp becomes style_gp.
set -eu
for file in "$@"; do
    bytes=$(od -An -v -tx1 "$file")
    echo "static const char $(basename "$file" | tr . _)[] = {"
    echo "$bytes" | sed "s/ \(..\)/'\\\\x\1',/g"
    echo '0};'
done
