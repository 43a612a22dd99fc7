/* equisel._native: the calls of a tick, without the cost of ctypes. python/equisel/_native.pyi
 * describes it. It is not linked to the library, which is loaded on first use. */
#ifndef EQUISEL_NATIVE_H
#define EQUISEL_NATIVE_H

#define Py_LIMITED_API 0x030B0000
#include <Python.h>

#include "equisel.h"

/* Newer headers define Py_RETURN_NONE without the reference that Python 3.11 counts on. */
#define NONE Py_NewRef(Py_None)
#define METHOD(function) ((PyCFunction)(void (*)(void))(function))

/* What the module keeps of NumPy and of _result.py. */
typedef struct {
    PyObject *ndarray, *empty, *result_type, *statuses, *engines, *warn_of_derivative;
} imports;
extern imports imported;

/* ---- result.c ---- */

extern PyType_Spec result_spec;

/* Returns a Result that has x, and its own copy of all else. */
PyObject *new_result(const equisel_result *raw, PyObject *x, int rows_must_hold, PyObject *row_names);

/* ---- solver.c ---- */

extern PyType_Spec solver_spec;

typedef equisel_error (*solve_function)(equisel_solver *, double *, int64_t, equisel_result *);

typedef struct {
    PyObject_HEAD
    solve_function solve, resume;
    equisel_error (*update_limits)(equisel_solver *, int64_t, double);
    equisel_error (*update_fields)(equisel_problem *, int64_t, const equisel_change *, int64_t);
    equisel_problem *problem;
    equisel_solver *solver;

    Py_buffer raw, x;   /* the equisel_result and the point that the library writes to */
    PyObject *copy_x;   /* a bound method */
    PyObject *check;    /* raises the exception of an error code */
    PyObject *running;  /* makes the context in which callbacks run; None if there are none */
    PyObject *targets;  /* those of the parts that have been updated */
    PyObject *log;      /* if set, is called with None before a solve and with its result after */
    PyObject *row_names;
    int rows_must_hold;

    int64_t max_iterations, sent_iterations; /* the user's limits, and those the library has */
    double time_limit, sent_seconds, slice_seconds;
    char open, busy, resumable; /* the GIL guards these */
} solver;

/* Marks the solver busy. Like check, it returns 0, or -1 with an exception set. */
int claim(solver *self);
int check(solver *self, equisel_error error);

/* ---- solve.c ---- */

PyObject *run(solver *self, int64_t iterations, int resume);

/* ---- target.c ---- */

enum { MOST_FIELDS = 4 }; /* a BoxHyperplane's */

typedef struct {
    PyObject *name;
    int code;         /* an equisel_field */
    Py_buffer stored; /* the array of the solver's own Problem, which is kept in step */
} target_field;

/* Where the updates of one part go. */
typedef struct {
    long long part;
    int count;
    target_field fields[MOST_FIELDS];
} target;

/* Returns a capsule that holds a target. */
PyObject *new_target(PyObject *description);
const target_field *find_field(const target *self, PyObject *name);

/* ---- update.c ---- */

/* The arguments of a METH_FASTCALL | METH_KEYWORDS method. */
typedef struct {
    PyObject *const *values;
    Py_ssize_t positional;
    PyObject *keywords;
} arguments;

typedef enum { MAPPING, SHARED, OBJECTIVE, PRIORITY, BLOCK, KINDS } part_kind;

PyObject *update(solver *self, part_kind kind, arguments given);
PyObject *update_converted(solver *self, arguments given);

#endif
