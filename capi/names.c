/* The names and messages, which must work without entering Go. */
#include "bridge.h"

#define LOOK_UP(names, i) \
    ((i) >= 0 && (size_t)(i) < sizeof(names) / sizeof *(names) ? (names)[i] : "unknown")

const char *equisel_error_message(equisel_error error) {
    static const char *const messages[] = {
        [EQUISEL_OK] = "no error",
        [EQUISEL_ERROR_NULL] = "a required pointer or handle is NULL",
        [EQUISEL_ERROR_LENGTH] = "a count or a struct_size is wrong",
        [EQUISEL_ERROR_INVALID] = "the data or an option is not acceptable",
        [EQUISEL_ERROR_HANDLE] = "the handle was freed, or never was one of this type",
        [EQUISEL_ERROR_BUSY] = "the handle is in use",
        [EQUISEL_ERROR_FILE] = "a file could not be opened, read or written",
        [EQUISEL_ERROR_FORKED] = "Equisel cannot run after fork without exec: spawn a new process",
        [EQUISEL_ERROR_SYSTEM] = "the operating system refused a request",
        [EQUISEL_ERROR_INTERNAL] = "a fault in Equisel: please report it",
    };
    return LOOK_UP(messages, error);
}

const char *equisel_status_name(equisel_status status) {
    static const char *const names[] = {
        [EQUISEL_UNSOLVED] = "unsolved",
        [EQUISEL_SOLVED] = "solved",
        [EQUISEL_ITERATION_LIMIT] = "iteration_limit",
        [EQUISEL_TIME_LIMIT] = "time_limit",
        [EQUISEL_CANCELLED] = "cancelled",
        [EQUISEL_NO_EQUILIBRIUM] = "no_equilibrium",
        [EQUISEL_UNBOUNDED] = "unbounded",
        [EQUISEL_NOT_MONOTONE] = "not_monotone",
        [EQUISEL_NO_PROGRESS] = "no_progress",
        [EQUISEL_FAILED] = "failed",
        [EQUISEL_INFEASIBLE] = "infeasible",
    };
    return LOOK_UP(names, status);
}

const char *equisel_engine_name(equisel_engine engine) {
    static const char *const names[] = {
        [EQUISEL_NO_ENGINE] = "none",
        [EQUISEL_ACTIVE_SET] = "active_set",
        [EQUISEL_PIVOTING] = "pivoting",
        [EQUISEL_INTERIOR_POINT] = "interior_point",
        [EQUISEL_FIRST_ORDER] = "first_order",
        [EQUISEL_PROJECTED_GRADIENT] = "projected_gradient",
    };
    return LOOK_UP(names, engine);
}

const char *equisel_version(void) { return EQUISEL_VERSION; }
