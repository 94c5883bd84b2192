#!/bin/sh
# usage: summarise.sh LOG...
# Prints a line for each test program, the whole log of any that failed, each test that skipped, and
# the totals. With STRICT_SKIPS=1, a skip that is not expected on this machine is a failure.
set -eu

# Prints TEST:REASON for each.
skips_in() {
    awk '/^\[ RUN +\]/ { test = $NF; reason = "no-reason" }
        /\[  REASON  \]/ { reason = $NF }
        /^\[  SKIPPED \]/ && $NF == test { print test ":" reason; test = "" }' "$1"
}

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
    for skip in $(skips_in "$log"); do
        echo "skipped ${name%.log}: ${skip%:*} (${skip#*:})"
        if [ "${STRICT_SKIPS:-0}" = 1 ] && ! "$(dirname "$0")/expected_skip.sh" "${skip#*:}" "$log"; then
            echo "FAILED  ${name%.log}: that reason is not expected on this machine"
            bad=$((bad + 1)) left_out=$((left_out - 1))
        fi
    done
    passed=$((passed + ok)) failed=$((failed + bad)) skipped=$((skipped + left_out))
done
echo "$passed passed, $failed failed, $skipped skipped"
[ "$failed" -eq 0 ] && [ "$passed" -gt 0 ]
