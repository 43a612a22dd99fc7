/* The base of equisel.Solver: its state, who may use it when, and its compiled methods. */
#include "native.h"

#include <structmember.h>

int claim(solver *self) {
    if (!self->open) {
        PyErr_SetString(PyExc_ValueError, "the solver is closed");
        return -1;
    }
    if (self->busy) {
        PyErr_SetString(PyExc_RuntimeError, "the solver is in use: only cancel may be called during a solve");
        return -1;
    }
    self->busy = 1;
    return 0;
}

int check(solver *self, equisel_error error) {
    if (error == EQUISEL_OK) {
        return 0;
    }
    PyObject *returned = PyObject_CallFunction(self->check, "i", (int)error);
    Py_XDECREF(returned);
    return -1;
}

static int traverse(PyObject *object, visitproc visit, void *arg) {
    solver *self = (solver *)object;
    Py_VISIT((PyObject *)Py_TYPE(object));
    Py_VISIT(self->running); /* the user's callbacks may refer to their solver */
    Py_VISIT(self->log);
    Py_VISIT(self->row_names);
    return 0;
}

static int clear(PyObject *object) {
    solver *self = (solver *)object;
    self->open = self->resumable = 0;
    PyBuffer_Release(&self->raw);
    PyBuffer_Release(&self->x);
    Py_CLEAR(self->copy_x);
    Py_CLEAR(self->check);
    Py_CLEAR(self->running);
    Py_CLEAR(self->targets);
    Py_CLEAR(self->log);
    Py_CLEAR(self->row_names);
    return 0;
}

static void deallocate(PyObject *object) {
    PyObject *type = (PyObject *)Py_TYPE(object);
    PyObject_GC_UnTrack(object);
    clear(object);
    PyObject_GC_Del(object);
    Py_DECREF(type);
}

static int to_address(PyObject *number, void *destination) {
    void *address = PyLong_AsVoidPtr(number);
    memcpy(destination, &address, sizeof address); /* which may be a function pointer */
    return !PyErr_Occurred();
}

static PyObject *attach(solver *self, PyObject *args) {
    PyObject *raw, *x, *checker, *running, *row_names;
    if (self->busy && claim(self) < 0) { /* __init__ was called again, during a solve */
        return NULL;
    }
    clear((PyObject *)self);
    if (!PyArg_ParseTuple(args, "(O&O&O&O&)(O&O&)OOOOpOd", to_address, &self->solve, to_address,
                          &self->resume, to_address, &self->update_limits, to_address,
                          &self->update_fields, to_address, &self->problem, to_address, &self->solver,
                          &raw, &x, &checker, &running, &self->rows_must_hold, &row_names,
                          &self->slice_seconds) ||
        PyObject_GetBuffer(raw, &self->raw, PyBUF_WRITABLE) < 0 ||
        PyObject_GetBuffer(x, &self->x, PyBUF_CONTIG) < 0 ||
        (self->copy_x = PyObject_GetAttrString(x, "copy")) == NULL ||
        (self->targets = PyDict_New()) == NULL) {
        return NULL;
    }
    self->check = Py_NewRef(checker);
    self->running = Py_NewRef(running);
    self->row_names = Py_NewRef(row_names);
    self->open = 1;
    return NONE;
}

static PyObject *keep_limits(solver *self, PyObject *args) {
    long long iterations;
    if (!PyArg_ParseTuple(args, "Ld", &iterations, &self->time_limit)) {
        return NULL;
    }
    self->max_iterations = iterations;
    self->sent_iterations = 0; /* no slice asks for that, so the next one sends its own */
    return NONE;
}

static PyObject *exclusively(solver *self, PyObject *function) {
    if (claim(self) < 0) {
        return NULL;
    }
    PyObject *returned = PyObject_CallNoArgs(function);
    self->busy = 0;
    return returned;
}

static PyObject *solve(solver *self, PyObject *Py_UNUSED(args)) { return run(self, self->max_iterations, 0); }

static PyObject *resume(solver *self, PyObject *Py_UNUSED(args)) { return run(self, self->max_iterations, 1); }

static PyObject *step(solver *self, PyObject *count) {
    const long long iterations = PyLong_AsLongLong(count);
    return PyErr_Occurred() ? NULL : run(self, iterations, 1);
}

#define UPDATE(name, kind) \
    static PyObject *name(solver *self, PyObject *const *values, Py_ssize_t count, PyObject *keywords) { \
        return update(self, kind, (arguments){values, count, keywords}); \
    }
UPDATE(update_mapping, MAPPING)
UPDATE(update_shared, SHARED)
UPDATE(update_objective, OBJECTIVE)
UPDATE(update_priority, PRIORITY)
UPDATE(update_block, BLOCK)

static PyObject *replace(solver *self, PyObject *const *values, Py_ssize_t count, PyObject *keywords) {
    return update_converted(self, (arguments){values, count, keywords});
}

enum { WITH_KEYWORDS = METH_FASTCALL | METH_KEYWORDS };

static PyMethodDef methods[] = {
    {"solve", METHOD(solve), METH_NOARGS,
     "solve($self)\n--\n\n"
     "Begins a solve from the start or, after the first, warm from the last result."},
    {"resume", METHOD(resume), METH_NOARGS,
     "resume($self)\n--\n\n"
     "Continues with fresh limits, as if the solve had never stopped.\n\n"
     "After an update or a failure it begins a new one."},
    {"update_mapping", METHOD(update_mapping), WITH_KEYWORDS,
     "update_mapping($self, **fields)\n--\n\n"
     "Replaces data of the mapping, by the names of its constructor's arguments.\n\n"
     "Shapes and sparsity patterns stay. A refused update changes nothing."},
    {"update_shared", METHOD(update_shared), WITH_KEYWORDS,
     "update_shared($self, **fields)\n--\n\n"
     "Replaces any of matrix, lower and upper of the shared rows, like update_mapping.\n\n"
     "A bound that is left out stays as it is, and one that is None becomes infinite."},
    {"update_objective", METHOD(update_objective), WITH_KEYWORDS,
     "update_objective($self, *, term=(), **fields)\n--\n\n"
     "Replaces data of the objective, like update_mapping.\n\n"
     "In a Sum, term is the index of the one to update; in nested sums, an index for each."},
    {"update_priority", METHOD(update_priority), WITH_KEYWORDS,
     "update_priority($self, k, *, term=(), **fields)\n--\n\n"
     "Replaces data of priority k, counted from 0, like update_objective."},
    {"update_block", METHOD(update_block), WITH_KEYWORDS,
     "update_block($self, index, **fields)\n--\n\n"
     "Replaces data of a block's set, like update_mapping."},
    {"_attach", METHOD(attach), METH_VARARGS, NULL},
    {"_keep_limits", METHOD(keep_limits), METH_VARARGS, NULL},
    {"_exclusively", METHOD(exclusively), METH_O, NULL},
    {"_step", METHOD(step), METH_O, NULL},
    {"_replace", METHOD(replace), WITH_KEYWORDS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyMemberDef members[] = {
    {"_open", T_BOOL, offsetof(solver, open), 0, NULL},
    {"_log", T_OBJECT_EX, offsetof(solver, log), 0, NULL},
    {"_resumable", T_BOOL, offsetof(solver, resumable), 0, NULL},
    {NULL, 0, 0, 0, NULL},
};

static PyType_Slot slots[] = {
    {Py_tp_methods, methods}, {Py_tp_members, members},    {Py_tp_traverse, traverse},
    {Py_tp_clear, clear},     {Py_tp_dealloc, deallocate}, {0, NULL},
};

PyType_Spec solver_spec = {"equisel._native.SolverBase", sizeof(solver), 0,
                           Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE | Py_TPFLAGS_HAVE_GC, slots};
