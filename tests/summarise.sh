#!/bin/sh
# usage: summarise.sh LOG...
# Prints a line for each test program, the whole log of any that failed, and the totals.
set -eu

passed=0 failed=0 skipped=0
for log; do
    name=${log##*/tests/}
    ok=$(grep -c '^\[       OK \]' "$log" || true)
    started=$(grep -c '^\[ RUN      \]' "$log" || true)
    left_out=$(sed -n 's/^\[  SKIPPED \] \([0-9]*\) test(s).*/\1/p' "$log" | awk '{ n += $1 } END { print n + 0 }')
    bad=$((started - ok - left_out))
    if [ "$(tail -n 1 "$log")" = 'exit status 0' ] && [ "$started" -gt 0 ] && [ "$bad" -eq 0 ]; then
        printf 'ok      %s (%d)\n' "${name%.log}" "$ok"
    else
        cat "$log"
        printf 'FAILED  %s\n' "${name%.log}"
        [ "$bad" -gt 0 ] || bad=1
    fi
    passed=$((passed + ok)) failed=$((failed + bad)) skipped=$((skipped + left_out))
done
echo "$passed passed, $failed failed, $skipped skipped"
[ "$failed" -eq 0 ] && [ "$passed" -gt 0 ]
