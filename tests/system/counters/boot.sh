#!/bin/bash
# usage: boot.sh GUEST_FOLDER ARM64_BUILD LIBRARY_PATH SECONDS
# Boots an emulated ARM machine, without a network or a disk, whose first process is guest.sh.
#
# An ordinary user there runs a loop of known length, and PAPI_TOT_INS must be within 2% of it. The
# emulator's counts test the harness, and say nothing about speed. Hybrid processors, Intel's and
# AMD's cache events and control groups of version 1 are tested elsewhere, by made-up /proc and /sys
# trees.
set -euo pipefail
guest=$1
build=$2
IFS=: read -ra library_folders <<<"$3"
seconds=$4

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
root=$scratch/root
mkdir -p "$root"/{bin,lib,proc,sys,dev,etc,tmp}

# Copies the shared libraries that a file needs, and those that they need.
add_libraries() {
    local name found
    for name in $(aarch64-linux-gnu-objdump -p "$1" | awk '$1 == "NEEDED" { print $2 }'); do
        [ ! -e "$root/lib/$name" ] || continue
        found=$(find "${library_folders[@]}" -maxdepth 1 -name "$name" -print -quit 2>/dev/null) || true
        cp "${found:?there is no $name for arm64}" "$root/lib/"
        add_libraries "$found"
    done
}

cp "$guest/busybox" "$build/knnjoin" "$root/bin/"
cp "$build/known_loop.so" "$root/lib/"
cp "$(dirname "$0")/guest.sh" "$root/init"
ln -s busybox "$root/bin/sh"
add_libraries "$build/knnjoin"
add_libraries "$build/generated/late_names.h.so" # it needs those that the program loads late
add_libraries "$build/known_loop.so"
chmod -R a+rX "$root"
(cd "$root" && find . | cpio --quiet -o -H newc -R 0:0) >"$scratch/initramfs"

# With -icount, the emulator counts instructions, and each takes a nanosecond of the guest's time.
status=0
timeout --foreground "$seconds" qemu-system-aarch64 -M virt -cpu cortex-a57,pmu=on -smp 2 -m 1024 \
    -icount shift=0 -nic none -nographic -no-reboot -kernel "$guest/linux" \
    -initrd "$scratch/initramfs" -append 'console=ttyAMA0 quiet panic=-1' </dev/null |
    tr -d '\r' | tee "$scratch/console" || status=$?

if [ "$status" -eq 124 ]; then
    echo "The guest did not finish within $seconds s (GUEST_TIMEOUT)." >&2
    exit 1
fi
if [ "$status" -ne 0 ] || ! grep -qE '^[1-9][0-9]* checks passed, 0 failed$' "$scratch/console"; then
    echo "The counters failed their checks in the guest." >&2
    exit 1
fi
