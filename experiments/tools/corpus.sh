#!/usr/bin/env bash
# usage: corpus.sh MANIFEST FOLDER download FILES_URL ARCHIVES_URL
#        corpus.sh MANIFEST FOLDER copy SOURCE
# Fills FOLDER with the manifest's files, each whole and checked. What is unfinished waits in
# FOLDER/.unfinished for the next call.
#
# - A file appears only when it is whole and has its checksum. A later call checks what is there,
#   and fetches only what is missing or differs. A file that differs is kept in `corpus/.replaced/`.
# - `mixed/` and `massbank/` are each complete or absent. Until a set is complete, its files wait in
#   `corpus/.unfinished/`, and a set that has lost a file moves back there. Any other file in one of
#   these folders gets a warning, since it would add rows.
# - A failure names the file and the cause. The other files are still fetched, the exit status is
#   not 0, and the next call resumes a broken download.
#
# The MassBank files are packed from folders in the archive of one commit. That download holds the
# whole repository, and is deleted afterwards. It has no stable checksum, so the manifest's is that
# of the records' names and bytes, in the order that gives the rows their ids.
#
# With `CORPUS=FOLDER`, each file is looked for under its name in the manifest: in `FOLDER`, then in
# `FOLDER/corpus`. `massbank/` and `peptides/` may also lie beside `FOLDER`, and a file may have a
# further `.gz`. Files are copied and checked, and any others are ignored. A file that the folder
# lacks is reported and is no error; one that differs is an error.
#
# A mirror serves REPOSITORY/COMMIT/PATH under CORPUS_FILES_URL, and
# REPOSITORY/archive/COMMIT.tar.gz under CORPUS_ARCHIVES_URL.
set -uo pipefail
export LC_ALL=C
unset TAR_OPTIONS
# shellcheck source=datagen/datasets/download.sh
source "$(dirname -- "$0")/../../datagen/datasets/download.sh"

manifest=$1 folder=$2 mode=$3
unfinished=$folder/.unfinished
WHOLE_SETS=' mixed massbank ' # each is one data set, so a part of it must never be seen
failed=0 present=0 wanted=0
declare -A archive_state

# The functions below work on the manifest's current line: file, repository, commit, path, sha256.

fail() {
    echo "$file: $*" >&2
    failed=1
    return 1
}

is_packed() {
    [[ $file == *.tar.gz ]]
}

# An archive is known by its records' names and bytes, in order, however it was packed.
contents_of() {
    if is_packed; then
        tar -tz <"$1" | grep -v '/$' && tar -xzO <"$1"
    else
        cat -- "$1"
    fi
}

is_right() {
    local sum
    [[ -f $1 ]] && sum=$(contents_of "$1" 2>/dev/null | sha256sum) && [[ ${sum%% *} == "$sha256" ]]
}

# Removes a part that fails the check, so that the next call starts afresh.
accept() {
    local part=$1 origin=$2
    is_right "$part" && return
    rm -f -- "$part"
    fail "$origin does not have the manifest's checksum"
}

copy_file() {
    local part=$1 place places=("$source/$file" "$source/corpus/$file")
    [[ $file == massbank/* || $file == peptides/* ]] && places+=("$source/../$file")
    for place in "${places[@]}"; do
        local reader=cat
        [[ -e $place ]] || place=$place.gz reader=zcat
        [[ -e $place ]] || continue
        "$reader" -- "$place" >"$part" || fail "could not copy $place" || return
        accept "$part" "$place"
        return
    done
    echo "$file is not in $source"
    return 1
}

download_file() {
    local part=$1 url=$files_url/$repository/$commit/$path
    download "$url" "$part" || fail "could not download $url" || return
    accept "$part" "$url"
}

# Packs the folders in `path`, in that order, and each folder's records by name.
repack() {
    local archive=$1 part=$2 records=$unfinished/records folders status
    read -ra folders <<<"$path"
    rm -rf -- "$records" && mkdir -- "$records" &&
        tar -xz -C "$records" --no-same-owner --strip-components=1 --wildcards \
            --no-wildcards-match-slash -- "${folders[@]/#/*/}" <"$archive" &&
        tar -cz -C "$records" --sort=name --owner=0 --group=0 --numeric-owner --mtime=@0 \
            -- "${folders[@]}" >"$part"
    status=$?
    rm -rf -- "$records"
    return "$status"
}

# Several files come out of one commit's archive, which is requested only once in a call.
download_folders() {
    local part=$1 url=$archives_url/$repository/archive/$commit.tar.gz
    local archive=$unfinished/$commit.part
    if [[ -z ${archive_state[$archive]:-} ]]; then
        archive_state[$archive]=partial
        download "$url" "$archive" && archive_state[$archive]=whole
    fi
    [[ ${archive_state[$archive]} == whole ]] || fail "could not download $url" || return
    echo "Packing $file"
    repack "$archive" "$part" || fail "could not take its folders out of $url" || return
    accept "$part" "what $url holds"
}

# What is in the way may be the user's own, so it is kept, where no reader of the folder sees it.
set_aside() {
    local path=$1 kept=$folder/.replaced
    [[ -e $path ]] || return 0
    echo "$path is not what the manifest lists, and moves to $kept"
    mkdir -p -- "$kept" && mv --backup=numbered -T -- "$path" "$kept/${path##*/}"
}

obtain() {
    local target=$1 part=$unfinished/$sha256.part how=download_file
    is_right "$target" && return
    is_packed && how=download_folders
    [[ $mode == copy ]] && how=copy_file
    mkdir -p -- "$unfinished" || fail "could not make $unfinished" || return
    "$how" "$part" || return
    { set_aside "$target" && mkdir -p -- "${target%/*}" && mv -fT -- "$part" "$target"; } ||
        fail "could not write $target"
}

lines_of() {
    awk -F'\t' -v prefix="$1/" 'NR > 1 && index($1, prefix) == 1' <"$manifest"
}

# Calls `action ROOT/FILE` for each file of a set, counts successes in `good`, and wants them all.
for_set() {
    local name=$1 action=$2 root=$3 status=0
    good=0
    while IFS=$'\t' read -r -u 3 file repository commit path sha256 _; do
        if "$action" "$root/$file"; then good=$((good + 1)); else status=1; fi
    done 3< <(lines_of "$name")
    return "$status"
}

# Takes a folder that is no longer complete out of sight, with all that it holds.
withdraw() {
    local name=$1 file=$1/
    [[ -e $folder/$name ]] || return 0
    [[ ! -L $folder/$name ]] || fail "$folder/$name links to a set that is not complete" || return
    echo "$folder/$name is not complete, and moves to $unfinished until it is"
    mkdir -p -- "$unfinished" && set_aside "$unfinished/$name" &&
        mv -T -- "$folder/$name" "$unfinished/$name" && return
    fail "could not move it"
}

fill_whole_set() {
    local name=$1
    for_set "$name" is_right "$folder" && return
    withdraw "$name" || return
    if ! for_set "$name" obtain "$unfinished"; then
        echo "$name/ is left out until all of its files are there"
        return 1
    fi
    mv -T -- "$unfinished/$name" "$folder/$name" || file=$name/ fail "could not move it into place"
}

# A set is read as a folder, so any other file in it would add rows.
note_strangers() {
    local name=$1 entry
    for entry in "$folder/$name"/*; do
        grep -qxF -- "${entry#"$folder/"}" < <(lines_of "$name" | cut -f1) ||
            echo "$entry is not in the manifest, and changes the data set" >&2
    done
}

tidy() {
    local archive name
    for archive in "${!archive_state[@]}"; do
        [[ ${archive_state[$archive]} == partial ]] || rm -f -- "$archive"
    done
    if ((present == wanted)); then
        for name in $WHOLE_SETS; do
            set_aside "$unfinished/$name" || return
        done
        rm -rf -- "$unfinished"
    elif [[ -d $unfinished ]]; then
        rmdir --ignore-fail-on-non-empty -- "$unfinished"
    fi
}

if [[ $mode == copy ]]; then
    source=$4
    [[ -d $source ]] || { echo "$source is not a folder" >&2 && exit 1; }
else
    files_url=${4%/} archives_url=${5%/}
fi
sets=$(awk -F/ 'NR > 1 && NF && !seen[$1]++ { print $1 }' <"$manifest") || exit 1
mkdir -p -- "$folder" && exec 9<"$folder" || exit 1
flock 9 # two calls would write the same parts

for name in $sets; do
    wanted=$((wanted + $(lines_of "$name" | wc -l)))
    if [[ $WHOLE_SETS != *" $name "* ]]; then
        for_set "$name" obtain "$folder"
    elif fill_whole_set "$name"; then
        note_strangers "$name"
    else
        good=0
    fi
    present=$((present + good))
done
tidy
echo "$folder holds $present of $wanted files"
((failed == 0)) || echo "Run this again to go on; docs/corpus.md names other sources." >&2
((failed == 0))
