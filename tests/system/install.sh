# shellcheck shell=bash
# Each test builds the last commit from a git URL, and deletes that checkout before it runs anything.

unset BUILD MAKEFLAGS MAKELEVEL
# What is tested here is where the files go, and optimising is most of a build's time.
export CFLAGS=-O0
# The test's own folder is closed to other users, so this one holds what they need.
PLACE=$(mktemp -d)
trap 'rm -rf "$PLACE"' EXIT
chmod 755 "$PLACE"
install -d -m 777 "$PLACE/home of é"

check_out() {
    git clone --quiet "file://$ROOT" checkout
}

as_ordinary_user() {
    local become=()
    ((EUID != 0)) || become=(setpriv --reuid=nobody --regid=nogroup --clear-groups)
    "${become[@]}" env -i PATH=/usr/bin:/bin HOME="$PLACE/home of é" "$@"
}

# study_from FOLDER [VARIABLE=VALUE...] PROGRAM: the whole study runs, and draws its figures.
study_from() {
    local folder=$1 status=0 results
    shift
    (cd "$folder" && as_ordinary_user "$@" study --budget 10s) >stdout 2>stderr || status=$?
    ((status == 0)) || fail "the study exited with $status"
    results=$(find "$PLACE" -name results.jsonl)
    records lock 'any(.name == "peterson" and .fence == "as-written" and .acquisitions > 0)' "$results"
    records litmus 'any(.name == "SB" and .iterations > 0)' "$results"
    records check 'any(.name == "peterson" and .model == "tso" and .exclusion == false)' "$results"
    records fences '.[0].measured[1] | .hunted_entries > 0 and .violations == 0' "$results"
    records scenario 'any(.faults > 0)' "$results"
    contains "$(dirname "$results")/report.html" "<svg"
    rm -r "$(dirname "$results")"
}

# zsh_offers LINE TEXT: pressing Tab after LINE in a real zsh shows TEXT.
zsh_offers() {
    # shellcheck disable=SC2016 # zsh expands these
    timeout 60 zsh -fc '
        zmodload zsh/zpty
        zpty shell TERM=vt100 zsh -fi
        zpty -w shell "fpath=($1 \$fpath); autoload compinit; compinit -u -D; echo rea\"\"dy"
        zpty -r shell seen "*ready*"
        zpty -wn shell "$2"$'\''\t'\''
        zpty -r shell seen "*$3*"' zsh "$PLACE/usr/share/zsh/site-functions" "$1" "$2" ||
        fail "zsh does not offer '$2' for '$1'"
}

test_installed_and_packaged_programs_need_no_checkout() {
    check_out
    make -s -C checkout install PREFIX="$PLACE/usr"
    make -s -C checkout deb
    mv checkout/build/fenceline_*.deb fenceline.deb

    make -s -C checkout install DESTDIR="$PWD/a stage" PREFIX=/opt
    diff -r "a stage/opt" "$PLACE/usr"
    make -s -C checkout uninstall DESTDIR="$PWD/a stage" PREFIX=/opt
    [[ -z $(find "a stage" -type f) ]] || fail "uninstall left files behind"
    rm -rf checkout

    study_from "$PLACE/home of é" "$PLACE/usr/bin/fenceline"
    MANWIDTH=80 man --warnings -M "$PLACE/usr/share/man" fenceline >stdout 2>stderr
    [[ ! -s stderr ]] || fail "the man page has warnings"
    contains stdout "fenceline study"
    zsh_offers "fenceline scen" scenario
    zsh_offers "fenceline lock --fence none,as" as-written
    zsh_offers "fenceline check szy" szymanski
    touch mine.c
    zsh_offers "fenceline lock min" e.c

    apt-get install --simulate --no-install-recommends ./fenceline.deb >stdout
    contains stdout "Inst fenceline"
    dpkg-deb --extract fenceline.deb "$PLACE/package"
    study_from / "$PLACE/package/usr/bin/fenceline"
}

test_clang_builds_the_program_and_its_subjects() {
    check_out
    make -s -C checkout install PREFIX="$PLACE/usr" CC=clang CFLAGS='-O0 -Werror'
    rm -rf checkout
    study_from "$PLACE/home of é" FENCELINE_CC=clang "$PLACE/usr/bin/fenceline"
}
