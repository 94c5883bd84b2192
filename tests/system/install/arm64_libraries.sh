#!/bin/sh
# usage: arm64_libraries.sh FOLDER PACKAGE...
# Unpacks Debian's arm64 builds of these libraries, and of what they need, into FOLDER. apt keeps
# its state there too, so the system gains no foreign architecture and root is not needed.
set -eu

mkdir -p "$1"
root=$(cd "$1" && pwd)
shift
state=$root/apt
mkdir -p "$state/lists/partial" "$state/archives/partial"
: >"$state/status"

private_apt() {
    apt-get -qq -y -o APT::Architecture=arm64 -o APT::Architectures=arm64 \
        -o Dir::State="$state" -o Dir::State::status="$state/status" -o Dir::Cache="$state" \
        -o APT::Sandbox::User="$(id -un)" -o Acquire::Languages=none "$@"
}

echo "Downloading arm64 libraries into $root: $*" >&2
private_apt update
private_apt --download-only --no-install-recommends install "$@"
for package in "$state"/archives/*.deb; do
    case ${package##*/} in
    libc6* | libc-* | libgcc* | linux-libc*) ;; # the cross compiler brings its own
    *) dpkg-deb --extract "$package" "$root" ;;
    esac
done
rm -rf "$state"

find "$root" -type l -lname '/*' | while read -r link; do
    ln -sfn "$root$(readlink "$link")" "$link"
done
