/* Prints the bytes a second at which one core reads memory far larger than the caches.
 * A single stream does not keep enough requests in flight, so the best of several counts. */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { COUNT = 1 << 26, LINE = 8, MOST_STREAMS = 16, REPEATS = 7 };

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + t.tv_nsec * 1e-9;
}

/* Touches every cache line once, walking that many parts of the array side by side. */
static long scan(const long *memory, long streams) {
    long sum = 0, length = COUNT / streams;
    for (long i = 0; i < length; i += LINE)
        for (long s = 0; s < streams; s++) sum += memory[s * length + i];
    return sum;
}

int main(void) {
    long *memory = malloc(COUNT * sizeof *memory);
    if (!memory) return 1;
    for (long i = 0; i < COUNT; i++) memory[i] = 1;
    double best = 0;
    for (long streams = 1; streams <= MOST_STREAMS; streams *= 2) {
        for (int repeat = 0; repeat < REPEATS; repeat++) {
            double began = now();
            if (scan(memory, streams) != COUNT / LINE) return 1;
            double rate = COUNT * sizeof *memory / (now() - began);
            if (rate > best) best = rate;
        }
    }
    printf("%g\n", best);
    free(memory);
    return 0;
}
