/* Goes before a user's lock, and makes its loops yield as spin() does. With more threads than CPUs,
 * a fair lock that never yields would hand over once in a time slice. A call that goes round fewer
 * than FENCELINE_ROUNDS_A_SPIN times only counts. entries.h ends its reach. */
#ifdef __cplusplus
#define FENCELINE_IS_COMPILING __builtin_is_constant_evaluated()
extern "C" {
#else
#define FENCELINE_IS_COMPILING 0
#endif
__attribute__((visibility("hidden"))) extern __thread unsigned fenceline_rounds;
__attribute__((visibility("hidden"), cold)) void fenceline_count_spin(void);
#ifdef __cplusplus
}
#endif

#define FENCELINE_ROUNDS_A_SPIN 64
#define FENCELINE_ROUND                                                                            \
    (FENCELINE_IS_COMPILING || ++fenceline_rounds % FENCELINE_ROUNDS_A_SPIN ||                     \
     (fenceline_count_spin(), 1))

// clang-format off
#define while(...) while ((__VA_ARGS__) && FENCELINE_ROUND)
#define for(...) for (__VA_ARGS__) if (!FENCELINE_ROUND) {} else
// clang-format on
