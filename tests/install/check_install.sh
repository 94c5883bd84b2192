#!/bin/bash
# usage: check_install.sh VERSION
# Installs from the source archive (gcc), the Debian package and a clone of HEAD (clang), deletes
# the sources, and uses each installation as a user who is not root. The system is not changed.
set -euo pipefail
version=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
chmod 755 "$scratch"
cp tests/install/use_installed.sh "$scratch"

# Unoptimised, since this checks what is installed and not how fast it runs.
make_in() {
    env -u MAKEFLAGS -u MAKELEVEL -u MFLAGS \
        make -C "$1" --silent BUILD=build WERROR=1 CFLAGS=-O0 "${@:2}" >/dev/null
}

files_under() {
    (cd "$1" && find . ! -type d | sort)
}

check_destdir_and_uninstall() {
    local stage="$scratch/staged tree"
    mkdir -p "$stage/opt/k/bin"
    touch "$stage/opt/k/bin/other"
    make_in "$1" install PREFIX=/opt/k DESTDIR="$stage"
    diff <(files_under "$stage/opt/k" | grep -v bin/other) <(files_under "$scratch/archive")
    grep -qx prefix=/opt/k "$stage/opt/k/lib/pkgconfig/knnjoin.pc"
    make_in "$1" uninstall PREFIX=/opt/k DESTDIR="$stage"
    diff <(files_under "$stage") <(echo ./opt/k/bin/other)
    [ -z "$(find "$stage" -name '*knnjoin*')" ]
}

# use NAME PREFIX [VARIABLE=VALUE]...
use() {
    local work="$scratch/work-$1" as_user=()
    mkdir -m 777 "$work"
    [ "$(id -u)" != 0 ] || as_user=(setpriv --reuid 65534 --regid 65534 --clear-groups)
    (cd "$work" && "${as_user[@]}" env -i HOME="$work" PATH="$2/bin:/usr/bin:/bin" "${@:3}" \
        "$scratch/use_installed.sh" "$2" "$version")
    echo "The installation from the $1 works."
}

sources=$scratch/knnjoin-$version
make_in . dist BUILD="$scratch/dist"
tar -C "$scratch" -xf "$scratch/dist/knnjoin-$version.tar.gz"
make_in "$sources" CC=gcc install PREFIX="$scratch/archive"
CC=gcc check_destdir_and_uninstall "$sources"

make_in "$sources" CC=gcc deb
apt-get --simulate -qq install "$sources"/build/*.deb >/dev/null
dpkg-deb --extract "$sources"/build/*.deb "$scratch/package"

git -c advice.detachedHead=false clone --quiet "file://$PWD" "$scratch/checkout"
make_in "$scratch/checkout" CC=clang install PREFIX="$scratch/clone"

rm -rf "$sources" "$scratch/checkout" "$scratch/dist"
use archive "$scratch/archive"
use package "$scratch/package/usr" PKG_CONFIG_SYSROOT_DIR="$scratch/package"
use clone "$scratch/clone" CC=clang
