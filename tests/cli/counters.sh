# shellcheck shell=bash
# Counters and containers, with a stand-in for the kernel's PMU under the real PAPI.

NO_PRESETS=perf # libpfm4 then knows no PMU of the CPU, as on one that is newer than it
QUICK=(tas --fence as-written --time 10ms --json)

stand_in() {
    run 0 lock "${QUICK[@]}" --threads 1 --events perf::TASK-CLOCK
    (records lock 'all(.counters["perf::TASK-CLOCK"] != null)') >/dev/null ||
        skip "the kernel refuses perf_event_open"
    gcc -D_GNU_SOURCE -shared -fPIC -o pmu.so "$ROOT/tests/fixtures/stand_in_pmu.c"
    mkdir -p root/sys/bus/event_source/devices root/sys/fs/cgroup
    export LD_PRELOAD=$PWD/pmu.so STAND_IN_ROOT=$PWD/root
    export ASAN_OPTIONS=${ASAN_OPTIONS:-}:verify_asan_link_order=0
}

# pmu NAME TYPE CPUS
pmu() {
    mkdir "root/sys/bus/event_source/devices/$1"
    echo "$2" >"root/sys/bus/event_source/devices/$1/type"
    echo "$3" >"root/sys/bus/event_source/devices/$1/cpus"
}

test_the_kernels_cache_misses_go_by_their_own_name() {
    stand_in
    LIBPFM_FORCE_PMU=$NO_PRESETS run 0 lock "${QUICK[@]}"
    records machine 'all(.counter_source == "perf_event" and (.default_events | index("perf::CACHE-MISSES")))'
    records lock 'all(.counters | .PAPI_TOT_CYC > 0 and .["perf::CACHE-MISSES"] > 0
        and has("PAPI_L3_TCM") and .PAPI_L3_TCM == null and .PAPI_L1_DCM == null)'
}

test_papi_counts_cache_lines_moving() {
    need_x86
    stand_in
    LIBPFM_FORCE_PMU=skx run 0 lock "${QUICK[@]}"
    records lock 'all(.counter_sources.PAPI_TOT_CYC == "papi"
        and .counters["MEM_LOAD_L3_HIT_RETIRED:XSNP_HITM"] > 0)'
    LIBPFM_FORCE_PMU=amd64_fam19h_zen3 run 0 machine --json
    records machine 'all(.default_events | any(test("FILLS_FROM_SYSTEM")))'
}

test_each_kind_of_core_is_counted_on_its_own_pmu() {
    need_two_cpus
    stand_in
    pmu cpu_atom 10 "$(first_cpu)"
    pmu cpu_core 4 "$(($(first_cpu) + 1))-1023"
    STAND_IN_SLOW_CPU=$(first_cpu) LIBPFM_FORCE_PMU=skx run 0 lock "${QUICK[@]}"
    records machine 'all(.counter_source == "perf_event")'
    records lock 'all(.counters_per_thread.PAPI_TOT_CYC | length == 2 and min > 0)'
}

test_a_group_that_never_runs_is_split() {
    stand_in
    export STAND_IN_COUNTERS=2
    LIBPFM_FORCE_PMU=$NO_PRESETS run 0 lock "${QUICK[@]}"
    records lock 'all(.passes >= 2 and (.counters | .PAPI_TOT_CYC > 0 and .["perf::CACHE-MISSES"] > 0))'
    need_x86
    LIBPFM_FORCE_PMU=skx run 0 lock "${QUICK[@]}"
    records lock 'all(.passes >= 2 and (.counters | .PAPI_TOT_CYC > 0 and .PAPI_TOT_INS > 0))'
}

test_a_thread_that_waits_out_the_run_is_counted() {
    stand_in
    cat >unfair.c <<'END'
#include <pthread.h>
#include <time.h>
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static double now(void) { struct timespec t; clock_gettime(CLOCK_MONOTONIC, &t); return t.tv_sec + t.tv_nsec * 1e-9; }
void lock(int id) { for (double until = now() + 0.4; id == 1 && now() < until;); pthread_mutex_lock(&mutex); }
void unlock(int id) { pthread_mutex_unlock(&mutex); }
END
    run 0 lock unfair.c --time 100ms --cpus "$(first_cpu)" --events perf::TASK-CLOCK --json
    records lock 'all(.counters_per_thread["perf::TASK-CLOCK"] | .[1] > .[0] / 2)'
}

test_many_threads_get_the_descriptors_that_they_need() {
    stand_in
    export LIBPFM_FORCE_PMU=$NO_PRESETS
    local crowd=(pthread-mutex --threads 40 --time 5ms --json)
    (ulimit -Sn 64 && run 0 lock "${crowd[@]}")
    records lock 'all(.counters.PAPI_TOT_CYC > 0)'
    (ulimit -n 64 && run 0 lock "${crowd[@]}")
    records lock 'all(.counters.PAPI_TOT_CYC == null)'
    contains stderr "ulimit -n"
}

test_a_papi_without_software_events_still_gives_the_counts() {
    stand_in
    STAND_IN_NO_SDE=1 run 0 lock "${QUICK[@]}"
    records lock 'all(.counters["sde:::fenceline::acquisitions"] == .acquisitions
        and .counter_sources["sde:::fenceline::acquisitions"] == "fenceline")'
}

test_a_cpu_quota_limits_the_cpus() {
    stand_in
    echo "350000 100000" >root/sys/fs/cgroup/cpu.max
    mkdir root/sys/fs/cgroup/{cpu,cpu\,cpuacct}
    for folder in root/sys/fs/cgroup/cpu{,\,cpuacct}; do
        echo 350000 >"$folder/cpu.cfs_quota_us"
        echo 100000 >"$folder/cpu.cfs_period_us"
    done
    HWLOC_SYNTHETIC="pack:1 core:16 pu:1" run 0 machine --json
    records machine 'all(.cpu_quota == 3.5 and .cpus == [0, 1, 2])'
}

test_a_cpu_keeps_its_node_when_a_cpuset_excludes_that_nodes_memory() {
    local sets='cpuset="0x3" complete_cpuset="0x3" allowed_cpuset="0x3"' node
    {
        echo '<?xml version="1.0" encoding="UTF-8"?><topology version="2.0">' | sed 's/></>\n</'
        echo "<object type=\"Machine\" $sets nodeset=\"0x3\" complete_nodeset=\"0x3\" allowed_nodeset=\"0x1\">"
        for node in 0 1; do
            sets=$(printf '%sset="0x%d" ' cpu $((node + 1)) complete_cpu $((node + 1)) \
                node $((node + 1)) complete_node $((node + 1)))
            echo "<object type=\"Package\" os_index=\"$node\" ${sets% }>"
            printf "<object type=\"%s\" os_index=\"$node\" ${sets% }/>\n" NUMANode PU
            echo "</object>"
        done
        echo "</object></topology>"
    } >machine.xml
    HWLOC_XMLFILE=machine.xml run 0 machine --json
    records machine 'all(.topology.nodes == 2)'
}

test_a_wait_below_the_clocks_resolution_is_not_zero() {
    run 0 lock tas --fence as-written --threads 1 --time 10ms --out run
    records lock 'all(.latency.resolution_ns >= 1)' run/results.jsonl
    mkdir coarse
    jq -c 'if .latency then .latency += {p50_ns: 0, resolution_ns: 40} else . end' run/results.jsonl >coarse/results.jsonl
    run 0 report coarse --figures svg
    grep -q '< 40.0 ns\|lt; 40.0 ns' coarse/tables/latency.md || fail "$(cat coarse/tables/latency.md)"
}

# app_counts ARGUMENT...: counts a program that works only in the threads of a child process.
app_counts() {
    [[ -f posix ]] || gcc -pthread -o posix "$ROOT/tests/samples/app/posix.c"
    run 0 app futex "$@" --json -- sh -c './posix memory; true'
}

test_an_applications_threads_and_children_are_counted() {
    stand_in
    LIBPFM_FORCE_PMU=$NO_PRESETS STAND_IN_COUNTERS=2 app_counts
    records app 'all(.passes >= 2 and .counters.PAPI_TOT_CYC > 1e6 and .counters["perf::CACHE-MISSES"] > 1e6)'
    need_x86
    LIBPFM_FORCE_PMU=skx app_counts
    records app 'all(.counter_sources.PAPI_TOT_CYC == "papi" and .counters.PAPI_TOT_CYC > 1e6)'
}

test_an_application_is_counted_on_both_kinds_of_core() {
    need_two_cpus
    stand_in
    pmu cpu_atom 10 "$(first_cpu)"
    pmu cpu_core 4 "$(($(first_cpu) + 1))-1023"
    STAND_IN_SLOW_CPU=$(first_cpu) app_counts --events perf::TASK-CLOCK
    # Here each kind's cycles are the whole task clock, which itself must count once.
    records app 'all(.counters | .PAPI_TOT_CYC / .["perf::TASK-CLOCK"] | . > 1.5 and . < 2.5)'
}

test_a_papi_without_the_sde_header_builds() {
    local flags folders=() folder
    read -ra flags < <(make -s -C "$ROOT" print-cflags)
    mkdir include
    ln -s /usr/include/* include/
    rm -f include/sde_lib.h
    for folder in $(gcc -E -Wp,-v -x c /dev/null 2>&1 | grep '^ /'); do
        folders+=(-idirafter "${folder/%\/usr\/include/$PWD/include}")
    done
    gcc -nostdinc "${folders[@]}" -I"$ROOT/harness" "${flags[@]}" -c "$ROOT/harness/machine/papi_events.c"
    nm papi_events.o >symbols
    contains symbols PAPI_library_init
    lacks symbols papi_sde
}

test_setup_goes_on_without_root_when_only_optional_packages_are_missing() {
    mkdir bin
    printf '#!/bin/sh\nexit 1\n' | tee bin/sudo >bin/apt-get
    cat >bin/dpkg-query <<END
#!/bin/sh
awk '{ for (i = 2; i <= NF; i++) if (\$i != ENVIRON["ABSENT"]) print "installed", \$i }' "$ROOT/scripts/packages.txt"
END
    chmod +x bin/*
    ABSENT=libck-dev PATH=$PWD/bin:$PATH "$ROOT/scripts/setup.sh" build run 2>stderr
    contains stderr libck-dev
    ! ABSENT=libpapi-dev PATH=$PWD/bin:$PATH "$ROOT/scripts/setup.sh" build run 2>stderr ||
        fail "it went on without PAPI"
}
