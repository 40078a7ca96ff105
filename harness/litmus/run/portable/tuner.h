/* Chooses how to run each round. No one setting suits all tests, so it keeps the best that it has
 * found, tries changes to them, and never stops trying new ones. */
#pragma once

#include "litmus/run/portable/shape.h"
#include "machine/arch.h"

typedef struct {
    uint16_t batch;   /* iterations between two barriers */
    uint16_t spacing; /* bytes between one iteration's copy of a location and the next's */
    uint16_t jitter;  /* the most idle turns that are added at random to each skew */
    SlowStore clog_kind;
    bool shared;                       /* whether every cache holds every location at the start */
    uint16_t skew[SHAPE_THREAD_LIMIT]; /* idle turns after each barrier */
    uint16_t pace[SHAPE_THREAD_LIMIT]; /* idle turns after each iteration */
    uint16_t clog[SHAPE_THREAD_LIMIT]; /* slow stores that hold up the store buffer in a batch */
    uint8_t order[SHAPE_THREAD_LIMIT]; /* the threads, as they are dealt to the workers */
    uint8_t
        home[SHAPE_LOCATION_LIMIT]; /* the thread that resets a location, and so has it cached */
} Setting;

/* A round is judged on two counts: the states that the test is after, and rare states. */
typedef enum { AIM_GOAL, AIM_RARITY, AIM_COUNT } Aim;

enum { ELITE_SIZE = 6 };

typedef struct {
    Setting setting;
    double rate; /* a moving average */
} Candidate;

typedef struct {
    const TestShape *test;
    uint64_t random;
    uint16_t least_spacing;
    Candidate elites[AIM_COUNT][ELITE_SIZE];
    Setting current;
    Candidate *repeated; /* the elite that `current` is, or NULL */
    double seconds_repeating, seconds_exploring;
} Tuner;

void tuner_start(Tuner *tuner, const TestShape *test, uint64_t seed);
const Setting *tuner_choose(Tuner *tuner);

/* How many iterations to give the chosen setting. */
size_t tuner_round_size(const Tuner *tuner);

/* Takes what its round yielded for each aim. */
void tuner_learn(Tuner *tuner, const double scores[AIM_COUNT], double seconds);
