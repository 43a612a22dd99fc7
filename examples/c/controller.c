/* A closed loop at 1 kHz. Eight control surfaces with position and rate limits must
 * give an aircraft the three angular accelerations that its rate controller demands.
 * Of the commands that come closest, each tick takes the smallest. Midway an aileron jams.
 *
 *     controller [TICKS [CPU]]
 *
 * It fails on a wrong command, and never on timing. */
#define _POSIX_C_SOURCE 200809L

#include <equisel.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { AXES = 3, SURFACES = 8, JAMMED = 0, PERIOD_NS = 1000000 };

static const double PERIOD = PERIOD_NS * 1e-9;
static const double POSITION_LIMIT = 0.5; /* rad */
static const double RATE_LIMIT = 4;       /* rad/s */
static const double GAIN = 6;             /* of the rate controller, 1/s */
static const double TOLERANCE = 1e-5;     /* of the checks */

/* Roll, pitch and yaw from pairs of ailerons, elevons, canards and rudders.
 * The rows are orthogonal, which only the check relies on. */
static const double EFFECT[AXES * SURFACES] = {
    0.8,  -0.8, 0.5,  -0.5, 0.2, -0.2, 0.1, 0.1,
    -0.2, -0.2, -0.7, -0.7, 0.6, 0.6,  0.1, -0.1,
    -0.1, 0.1,  0,    0,    0.1, -0.1, 0.6, 0.6,
};

typedef struct {
    double rate[AXES], demand[AXES];
    double command[SURFACES], lower[SURFACES], upper[SURFACES];
} aircraft;

static double clamp(double value, double low, double high) {
    return value < low ? low : value > high ? high : value;
}

static double acceleration(const double *command, int axis) {
    double sum = 0;
    for (int j = 0; j < SURFACES; j++) {
        sum += EFFECT[axis * SURFACES + j] * command[j];
    }
    return sum;
}

/* Moves the aircraft on by one period, and sets the next demand and limits. */
static void fly(aircraft *a, int tick, int jammed) {
    for (int i = 0; i < AXES; i++) {
        const double wanted = tick / (400 + 150 * i) % 2 ? -0.1 : 0.1; /* the pilot's doublets */
        a->rate[i] += PERIOD * acceleration(a->command, i);
        a->demand[i] = GAIN * (wanted - a->rate[i]);
    }
    for (int j = 0; j < SURFACES; j++) {
        const double reach = jammed && j == JAMMED ? 0 : RATE_LIMIT * PERIOD;
        a->lower[j] = clamp(a->command[j] - reach, -POSITION_LIMIT, POSITION_LIMIT);
        a->upper[j] = clamp(a->command[j] + reach, -POSITION_LIMIT, POSITION_LIMIT);
    }
}

/* Any command must keep the limits. In a solved one no surface can move to lessen the
 * miss, and it is the pseudo-inverse's wherever that keeps the limits too. */
static int is_right(const aircraft *a, equisel_status status) {
    double slope[SURFACES] = {0}, least[SURFACES] = {0};
    for (int i = 0; i < AXES; i++) {
        const double *row = EFFECT + i * SURFACES;
        for (int j = 0; j < SURFACES; j++) {
            slope[j] += row[j] * (acceleration(a->command, i) - a->demand[i]);
            least[j] += row[j] * a->demand[i] / acceleration(row, i);
        }
    }
    int within = 1, closest = 1, least_fits = 1, is_least = 1;
    for (int j = 0; j < SURFACES; j++) {
        const double u = a->command[j], low = a->lower[j], high = a->upper[j];
        within &= low <= u && u <= high;
        closest &= fabs(u - clamp(u - slope[j], low, high)) < TOLERANCE;
        least_fits &= low <= least[j] && least[j] <= high;
        is_least &= fabs(u - least[j]) < TOLERANCE;
    }
    const int best = status == EQUISEL_SOLVED && closest && (is_least || !least_fits);
    return within && (best || status == EQUISEL_TIME_LIMIT);
}

static void must(equisel_error error) {
    if (error != EQUISEL_OK) {
        fprintf(stderr, "%s\n", equisel_last_error());
        exit(1);
    }
}

static int64_t now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return (int64_t)t.tv_sec * 1000000000 + t.tv_nsec;
}

static int ascending(const void *a, const void *b) {
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

int main(int argc, char **argv) {
    const int ticks = argc > 1 ? atoi(argv[1]) : 2000, cpu = argc > 2 ? atoi(argv[2]) : 0;
    double *micros = ticks > 0 ? calloc(ticks, sizeof *micros) : NULL;
    if (micros == NULL) {
        fprintf(stderr, "usage: controller [TICKS [CPU]]\n");
        return 2;
    }

    aircraft a = {0};
    fly(&a, 0, 0);
    const double weights[SURFACES] = {1, 1, 1, 1, 1, 1, 1, 1};
    const equisel_matrix effect = {AXES, SURFACES, AXES * SURFACES, EFFECT, NULL, NULL};
    equisel_problem *problem;
    equisel_solver *solver;
    equisel_result result = equisel_empty_result();
    must(equisel_problem_new(&problem));
    must(equisel_add_box(problem, SURFACES, a.lower, a.upper));
    must(equisel_set_constraints(problem, &effect, a.demand, a.demand, AXES));
    must(equisel_set_quadratic(problem, NULL, weights, NULL, SURFACES, 0));
    must(equisel_solver_new(problem, NULL, &solver));

    if (equisel_prepare_thread(cpu, 1) != EQUISEL_OK) {
        printf("%s\n", equisel_last_error());
    }
    must(equisel_solve(solver, a.command, SURFACES, &result)); /* touches the code and memory */
    must(equisel_update_limits(solver, 0, PERIOD / 2));

    const equisel_part_change changes[] = {
        {0, EQUISEL_FIELD_LOWER, a.lower, SURFACES},
        {0, EQUISEL_FIELD_UPPER, a.upper, SURFACES},
        {EQUISEL_MAPPING, EQUISEL_FIELD_LOWER, a.demand, AXES},
        {EQUISEL_MAPPING, EQUISEL_FIELD_UPPER, a.demand, AXES},
    };
    int missed = 0, cut_short = 0, wrong = 0;
    int64_t allocated_before, allocated_after;
    must(equisel_allocation_count(&allocated_before));
    int64_t release = now();
    for (int tick = 0; tick < ticks; tick++) {
        fly(&a, tick, tick >= ticks / 2);
        release += PERIOD_NS;
        must(equisel_sleep((double)(release - now()) / 1e9));

        const int64_t began = now();
        must(equisel_update_and_solve(solver, changes, 4, a.command, SURFACES, &result));
        const int64_t ended = now();

        micros[tick] = (double)(ended - began) / 1000;
        cut_short += result.status == EQUISEL_TIME_LIMIT;
        wrong += !is_right(&a, result.status);
        if (ended > release + PERIOD_NS) {
            missed++;
            release = ended; /* running late ticks back to back would flatter their times */
        }
    }
    must(equisel_allocation_count(&allocated_after));
    const int allocations = (int)(allocated_after - allocated_before);

    qsort(micros, ticks, sizeof *micros, ascending);
    printf("%d ticks at 1 kHz, update and solve in us: p50 %.1f, p99 %.1f, p99.9 %.1f, max %.1f\n",
           ticks, micros[ticks / 2], micros[(int)(ticks * 0.99)], micros[(int)(ticks * 0.999)],
           micros[ticks - 1]);
    printf("missed deadlines %d, solves cut short %d, allocations %d, wrong commands %d\n", missed,
           cut_short, allocations, wrong);
    must(equisel_solver_free(solver));
    must(equisel_problem_free(problem));
    free(micros);
    return wrong == 0 ? 0 : 1;
}
