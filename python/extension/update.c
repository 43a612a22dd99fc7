/* Updates whose values need no conversion go straight to the library.
 *
 * A target is (part, {name: (field, memoryview)}): where a part's fields go in the library, and the
 * arrays of the solver's own Problem, which are kept in step. Any other update, and a part's first,
 * goes to a Python method. That converts the values, calls update_converted and returns the target. */
#include "native.h"

enum {
    MOST_FIELDS = 8, /* more than any part has */
    /* Above this, checking a matrix can take long enough that other threads should run. */
    MOST_ENTRIES_WITH_GIL = 1024
};

static const struct {
    const char *general;
    Py_ssize_t positional;
    int has_terms;
} kinds[] = {
    [MAPPING] = {"_update_mapping", 0, 0},     [SHARED] = {"_update_shared", 0, 0},
    [OBJECTIVE] = {"_update_objective", 0, 1}, [PRIORITY] = {"_update_priority", 1, 1},
    [BLOCK] = {"_update_block", 1, 0},
};

typedef enum { FAILED = -1, DECLINED, DONE } outcome;

static Py_ssize_t keyword_count(arguments given) {
    return given.keywords ? PyTuple_Size(given.keywords) : 0;
}

/* Views a value that is contiguous float64 in the shape of the stored one, or else returns 0. */
static int view_like(PyObject *value, const Py_buffer *stored, Py_buffer *view) {
    PyTypeObject *ndarray = (PyTypeObject *)imported.ndarray;
    /* The buffer of a subclass may not tell all: a masked array's leaves out the mask. */
    if (!Py_IS_TYPE(value, ndarray) && (!PyObject_CheckBuffer(value) || PyObject_TypeCheck(value, ndarray))) {
        return 0;
    }
    if (PyObject_GetBuffer(value, view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT) < 0) {
        PyErr_Clear();
        return 0;
    }
    int alike = view->format && strcmp(view->format, "d") == 0 && view->ndim == stored->ndim &&
                (uintptr_t)view->buf % _Alignof(double) == 0;
    for (int axis = 0; alike && axis < view->ndim; axis++) {
        alike = view->shape[axis] == stored->shape[axis];
    }
    if (!alike) {
        PyBuffer_Release(view);
    }
    return alike;
}

static equisel_error send(solver *self, int64_t part, const equisel_change *changes, int count) {
    int64_t entries = 0;
    for (int i = 0; i < count; i++) {
        entries += changes[i].count;
    }
    PyThreadState *thread = entries > MOST_ENTRIES_WITH_GIL ? PyEval_SaveThread() : NULL;
    const equisel_error error = self->update_fields(self->problem, part, changes, count);
    if (thread != NULL) {
        PyEval_RestoreThread(thread);
    }
    return error;
}

/* Applies the keyword arguments, except the one at position skip. */
static outcome apply(solver *self, PyObject *target, arguments given, Py_ssize_t skip) {
    PyObject *fields = PyTuple_GetItem(target, 1);
    Py_buffer views[MOST_FIELDS], stored[MOST_FIELDS];
    equisel_change changes[MOST_FIELDS];
    int count = 0;
    outcome result = DONE;
    for (Py_ssize_t i = 0, keywords = keyword_count(given); i < keywords && result == DONE; i++) {
        if (i == skip) {
            continue;
        }
        PyObject *field = PyDict_GetItem(fields, PyTuple_GetItem(given.keywords, i));
        if (field == NULL || count == MOST_FIELDS) {
            result = DECLINED;
        } else if (PyObject_GetBuffer(PyTuple_GetItem(field, 1), &stored[count], PyBUF_CONTIG) < 0) {
            result = FAILED;
        } else if (!view_like(given.values[given.positional + i], &stored[count], &views[count])) {
            PyBuffer_Release(&stored[count]);
            result = DECLINED;
        } else {
            changes[count] = (equisel_change){(equisel_field)PyLong_AsLong(PyTuple_GetItem(field, 0)),
                                              views[count].buf, views[count].len / (int)sizeof(double)};
            count++;
        }
    }
    if (result == DONE && check(self, send(self, PyLong_AsLongLong(PyTuple_GetItem(target, 0)), changes, count)) < 0) {
        result = FAILED;
    }
    for (int i = 0; i < count; i++) {
        if (result == DONE) {
            memcpy(stored[i].buf, views[i].buf, (size_t)views[i].len);
            self->resumable = 0;
        }
        PyBuffer_Release(&views[i]);
        PyBuffer_Release(&stored[i]);
    }
    return result;
}

PyObject *update_converted(solver *self, arguments given) {
    const outcome result = given.positional == 1 ? apply(self, given.values[0], given, -1) : DECLINED;
    if (result == DECLINED) {
        PyErr_SetString(PyExc_SystemError, "an update was not converted to the shape of its field");
    }
    return result == DONE ? NONE : NULL;
}

static PyObject *call_general(solver *self, part_kind kind, arguments given) {
    PyObject *method = PyObject_GetAttrString((PyObject *)self, kinds[kind].general);
    PyObject *args = method ? PyTuple_New(given.positional) : NULL, *keywords = args ? PyDict_New() : NULL;
    int ready = keywords != NULL;
    for (Py_ssize_t i = 0; ready && i < given.positional; i++) {
        ready = PyTuple_SetItem(args, i, Py_NewRef(given.values[i])) == 0;
    }
    for (Py_ssize_t i = 0; ready && i < keyword_count(given); i++) {
        ready = PyDict_SetItem(keywords, PyTuple_GetItem(given.keywords, i), given.values[given.positional + i]) == 0;
    }
    PyObject *target = ready ? PyObject_Call(method, args, keywords) : NULL;
    Py_XDECREF(method);
    Py_XDECREF(args);
    Py_XDECREF(keywords);
    return target;
}

static Py_ssize_t find_term(arguments given) {
    Py_ssize_t i = keyword_count(given);
    while (--i >= 0 && PyUnicode_CompareWithASCIIString(PyTuple_GetItem(given.keywords, i), "term") != 0) {
    }
    return i;
}

/* Returns what a part's target is kept under, or None unless plain integers name the part. */
static PyObject *key_of(part_kind kind, arguments given, Py_ssize_t term_at) {
    PyObject *index = given.positional ? given.values[0] : NULL;
    PyObject *term = term_at >= 0 ? given.values[given.positional + term_at] : NULL;
    if (given.positional != kinds[kind].positional || (index && !PyLong_CheckExact(index)) ||
        (term && !PyLong_CheckExact(term))) {
        return NONE;
    }
    PyObject *number = PyLong_FromLong(kind);
    if (number == NULL || (!index && !term)) {
        return number;
    }
    PyObject *key = PyTuple_Pack(3, number, index ? index : Py_None, term ? term : Py_None);
    Py_DECREF(number);
    return key;
}

static outcome update_claimed(solver *self, part_kind kind, arguments given) {
    const Py_ssize_t term_at = kinds[kind].has_terms ? find_term(given) : -1;
    PyObject *key = key_of(kind, given, term_at);
    if (key == NULL) {
        return FAILED;
    }
    PyObject *target = PyDict_GetItem(self->targets, key);
    outcome result = target ? apply(self, target, given, term_at) : DECLINED;
    if (result == DECLINED) {
        target = call_general(self, kind, given);
        result = target && (key == Py_None || PyDict_SetItem(self->targets, key, target) == 0) ? DONE : FAILED;
        Py_XDECREF(target);
    }
    Py_DECREF(key);
    return result;
}

PyObject *update(solver *self, part_kind kind, arguments given) {
    if (claim(self) < 0) {
        return NULL;
    }
    const outcome result = update_claimed(self, kind, given);
    self->busy = 0;
    return result == DONE ? NONE : NULL;
}
