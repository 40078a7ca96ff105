#!/usr/bin/env bash
# Installs whatever is missing from the named groups of scripts/packages.txt.
set -euo pipefail

table=$(dirname "$0")/packages.txt
wanted=()
for group; do
    mapfile -t listed < <(awk -v group="$group" '$1 == group { for (i = 2; i <= NF; i++) print $i }' "$table")
    if ((${#listed[@]} == 0)); then
        echo "$0: $table has no group '$group'" >&2
        exit 2
    fi
    wanted+=("${listed[@]}")
done

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu, so nothing is installed for you." >&2
    echo "If the next step fails, install your system's equivalents of: ${wanted[*]}" >&2
    exit 0
fi

# Counting what a package provides lets gnuplot-qt stand in for gnuplot-nox.
present=$(dpkg-query -W -f '${db:Status-Status} ${Package} ${Provides}\n' |
    awk '$1 == "installed" { gsub(/,/, ""); for (i = 2; i <= NF; i++) print $i }')
missing=()
for package in "${wanted[@]}"; do
    grep -qxF "$package" <<<"$present" || missing+=("$package")
done
((${#missing[@]} > 0)) || exit 0

as_root=()
((EUID == 0)) || as_root=(sudo)
apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
if command -v "${apt[0]}" >/dev/null; then
    echo "Installing with ${as_root[*]:+sudo }apt-get: ${missing[*]}" >&2
    "${apt[@]}" update >&2 || echo "apt-get update failed; trying the package lists already here." >&2
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null && exit 0
fi
echo "Packages are missing and could not be installed. As root: apt-get install ${missing[*]}" >&2

# The group `run` only adds figures and baseline locks.
for package in "${missing[@]}"; do
    grep -q "^run .*\b$package\b" "$table" || exit 1
done
echo "Going on without them." >&2
