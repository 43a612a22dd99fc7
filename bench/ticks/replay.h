/* What the two replays share. report/ticks/from_c.py mirrors these structs. */
#include <stddef.h>

#include "clock.h"

/* A vector for each tick. With stride 0 it never changes. */
typedef struct {
    double *values;
    int64_t stride;
} series;

static inline double *at(series s, int64_t tick) {
    return s.stride ? s.values + tick * s.stride : s.values;
}

/* One pass along a sequence. Each array has a row for each tick. */
typedef struct {
    int64_t ticks;
    double *x;          /* left alone unless the solver claims an answer */
    double *preparing;  /* nanoseconds of set-up or update, where that is a call of its own */
    double *solving;    /* nanoseconds */
    double *iterations;
} record;

/* The least that a pair of readings costs, which is no part of what they time. */
static inline int64_t clock_cost(void) {
    int64_t least = INT64_MAX;
    for (int i = 0; i < 100; i++) {
        const int64_t began = now(), cost = now() - began;
        least = cost < least ? cost : least;
    }
    return least;
}
