#!/usr/bin/env bash
# Checks the files named, or every file: floors, format, clang-tidy, compiler and shellcheck.
set -euo pipefail
cd "$(dirname "$0")/.."

files=("$@")
((${#files[@]} > 0)) || mapfile -t files < <(git ls-files --cached --others --exclude-standard)

formatted=() compiled=() scripts=()
for file in "${files[@]}"; do
    case $file in
    tests/samples/*) ;; # users' files, as they were written
    *.c) formatted+=("$file") compiled+=("$file") ;;
    *.h) formatted+=("$file") ;;
    *.sh | *.bash | *.sbatch | .ci/run) scripts+=("$file") ;;
    esac
done

read -ra flags < <(make -s print-cflags)
flags+=(-Ilocks -I. -Wall -Wextra -Wconversion -Werror)
status=0

each_source() {
    printf '%s\0' "${compiled[@]}" | xargs -0 -P "$(nproc)" -I '{}' "$@"
}

scripts/floors.sh || status=1
if ((${#formatted[@]} > 0)); then
    clang-format --dry-run --Werror "${formatted[@]}" || status=1
fi
if ((${#compiled[@]} > 0)); then
    each_source gcc "${flags[@]}" -fsyntax-only '{}' || status=1
    # The analyser gets its own shallow mode's budget of steps for a function, a third of the default.
    each_source clang-tidy --quiet '{}' -- "${flags[@]}" -Xclang -analyzer-config -Xclang max-nodes=75000 \
        2> >(grep -v ' warnings\? generated\.$' >&2) || status=1
fi
if ((${#scripts[@]} > 0)); then
    shellcheck --external-sources --source-path=SCRIPTDIR "${scripts[@]}" || status=1
fi
exit "$status"
