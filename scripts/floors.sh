#!/usr/bin/env bash
# Fails on an include that goes up or sideways in scripts/floors.txt. Usage: floors.sh [HARNESS]
set -euo pipefail

table=$(realpath "$(dirname "$0")/floors.txt")
cd "${1:-$(dirname "$0")/../harness}"
grep -rnE --include='*.[ch]' '^\s*#\s*include "[^"]*/' -- * | awk '
    NR == FNR {
        if ($1 == "only") { picky[$2]; for (i = 3; i <= NF; i++) allowed[$2, $i] }
        else if ($1 != "#") for (i = 2; i <= NF; i++) floor[$i] = $1
        next
    }
    {
        split($0, place, ":"); split(place[1], from, "/")
        split($0, quoted, "\""); sub(/^harness\//, "", quoted[2]); split(quoted[2], to, "/")
        if (!(from[1] in floor)) fault = from[1] " is on no floor"
        else if (to[1] == from[1]) next
        else if (!(to[1] in floor)) fault = "\"" quoted[2] "\" is on no floor"
        else if (floor[to[1]] >= floor[from[1]] || (from[1] in picky && !((from[1], to[1]) in allowed)))
            fault = from[1] " may not include " to[1]
        else next
        print "harness/" place[1] ":" place[2] ": " fault " (see scripts/floors.txt)"
        status = 1
    }
    END { exit status }' "$table" - >&2
