/* A solve, as a series of calls between which Python handles signals.
 * Resuming is exact, so the answer does not depend on where they end. */
#include "native.h"

#include <math.h>
#include <time.h>

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return (double)t.tv_sec + (double)t.tv_nsec / 1e9;
}

/* From tick to tick the limits stay the same, which saves a crossing into Go. */
static int send_limits(solver *self, int64_t iterations, double seconds) {
    if (iterations != self->sent_iterations || seconds != self->sent_seconds) {
        if (check(self, self->update_limits(self->solver, iterations, seconds)) < 0) {
            return -1;
        }
        self->sent_iterations = iterations;
        self->sent_seconds = seconds;
    }
    return 0;
}

static equisel_error call_library(solver *self) {
    const solve_function function = self->resumable ? self->resume : self->solve;
    self->resumable = 1;
    PyThreadState *thread = PyEval_SaveThread();
    const equisel_error error = function(self->solver, self->x.buf, self->x.shape[0], self->raw.buf);
    PyEval_RestoreThread(thread);
    return error;
}

static int discard(PyObject *returned) {
    Py_XDECREF(returned);
    return returned == NULL ? -1 : 0;
}

static int run_slice(solver *self) {
    if (self->running == Py_None) {
        return check(self, call_library(self));
    }
    PyObject *context = PyObject_CallNoArgs(self->running);
    if (context == NULL) {
        return -1;
    }
    int outcome = discard(PyObject_CallMethod(context, "__enter__", NULL));
    if (outcome == 0) {
        const equisel_error error = call_library(self);
        outcome = discard(PyObject_CallMethod(context, "__exit__", "OOO", Py_None, Py_None, Py_None));
        outcome = outcome < 0 ? outcome : check(self, error);
    }
    Py_DECREF(context);
    return outcome;
}

static int run_slices(solver *self, int64_t iterations, int resume) {
    equisel_result *raw = self->raw.buf;
    if (!(resume && self->resumable && raw->status != EQUISEL_FAILED)) {
        self->resumable = 0;
        raw->iterations = 0;
    }
    const int64_t first = raw->iterations;
    double remaining = self->time_limit;
    const double deadline = isinf(remaining) ? remaining : now() + remaining;
    for (;;) {
        const double seconds = remaining < self->slice_seconds ? remaining : self->slice_seconds;
        if (send_limits(self, iterations - (raw->iterations - first), seconds) < 0 || run_slice(self) < 0) {
            return -1;
        }
        if (raw->status != EQUISEL_TIME_LIMIT || (remaining = deadline - now()) <= 0) {
            return 0;
        }
        if (raw->iterations - first >= iterations) {
            raw->status = EQUISEL_ITERATION_LIMIT;
            return 0;
        }
        if (PyErr_CheckSignals() < 0) {
            return -1;
        }
    }
}

static int tell_log(solver *self, PyObject *result) {
    return self->log ? discard(PyObject_CallFunctionObjArgs(self->log, result, NULL)) : 0;
}

PyObject *run(solver *self, int64_t iterations, int resume) {
    if (claim(self) < 0) {
        return NULL;
    }
    const int failed = tell_log(self, Py_None) < 0 || run_slices(self, iterations, resume) < 0;
    PyObject *x = failed ? NULL : PyObject_CallNoArgs(self->copy_x);
    PyObject *result = x ? new_result(self->raw.buf, x, self->rows_must_hold, self->row_names) : NULL;
    Py_XDECREF(x);
    if (result != NULL && tell_log(self, result) < 0) {
        Py_CLEAR(result);
    }
    self->busy = 0;
    return result;
}
