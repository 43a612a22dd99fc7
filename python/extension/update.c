/* Updates whose values need no conversion go straight to the library. Any other, and a part's first,
 * goes to a Python method, which converts the values, calls update_converted and describes the target. */
#include "native.h"

/* Above this, checking a matrix can take long enough that other threads should run. */
enum { MOST_ENTRIES_WITH_GIL = 1024 };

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
    int alike = view->format && view->format[0] == 'd' && !view->format[1] && view->ndim == stored->ndim &&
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
static outcome apply(solver *self, PyObject *capsule, arguments given, Py_ssize_t skip) {
    const target *to = PyCapsule_GetPointer(capsule, NULL);
    const target_field *fields[MOST_FIELDS];
    Py_buffer views[MOST_FIELDS];
    equisel_change changes[MOST_FIELDS];
    int count = 0;
    outcome result = DONE;
    for (Py_ssize_t i = 0, keywords = keyword_count(given); i < keywords && result == DONE; i++) {
        if (i == skip) {
            continue;
        }
        const target_field *field = find_field(to, PyTuple_GetItem(given.keywords, i));
        if (field && count < MOST_FIELDS &&
            view_like(given.values[given.positional + i], &field->stored, &views[count])) {
            changes[count] = (equisel_change){field->code, views[count].buf, views[count].len / (int)sizeof(double)};
            fields[count++] = field;
        } else {
            result = DECLINED;
        }
    }
    if (result == DONE && check(self, send(self, to->part, changes, count)) < 0) {
        result = FAILED;
    }
    for (int i = 0; i < count; i++) {
        if (result == DONE) {
            memcpy(fields[i]->stored.buf, views[i].buf, (size_t)views[i].len);
            self->resumable = 0;
        }
        PyBuffer_Release(&views[i]);
    }
    return result;
}

PyObject *update_converted(solver *self, arguments given) {
    PyObject *capsule = new_target(given.positional ? given.values[0] : Py_None);
    const outcome result = capsule ? apply(self, capsule, given, -1) : FAILED;
    Py_XDECREF(capsule);
    if (result == DECLINED) {
        PyErr_SetString(PyExc_SystemError, "an update was not converted to the shape of its field");
    }
    return result == DONE ? NONE : NULL;
}

/* Returns the target that the Python method describes. */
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
    PyObject *description = ready ? PyObject_Call(method, args, keywords) : NULL;
    PyObject *capsule = description ? new_target(description) : NULL;
    Py_XDECREF(description);
    Py_XDECREF(method);
    Py_XDECREF(args);
    Py_XDECREF(keywords);
    return capsule;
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
    int overflow = 0;
    const long long number = index ? PyLong_AsLongLongAndOverflow(index, &overflow) : 0;
    if (overflow || number < INT32_MIN || number > INT32_MAX) {
        return NONE;
    }
    PyObject *part = PyLong_FromLongLong(number * KINDS + kind);
    if (part == NULL || term == NULL) {
        return part;
    }
    PyObject *key = PyTuple_Pack(2, part, term);
    Py_DECREF(part);
    return key;
}

static outcome update_claimed(solver *self, part_kind kind, arguments given) {
    const Py_ssize_t term_at = kinds[kind].has_terms ? find_term(given) : -1;
    PyObject *key = key_of(kind, given, term_at);
    if (key == NULL) {
        return FAILED;
    }
    PyObject *capsule = PyDict_GetItemWithError(self->targets, key); /* integers cannot fail */
    outcome result = capsule ? apply(self, capsule, given, term_at) : DECLINED;
    if (result == DECLINED) {
        capsule = call_general(self, kind, given);
        result = capsule && (key == Py_None || PyDict_SetItem(self->targets, key, capsule) == 0) ? DONE : FAILED;
        Py_XDECREF(capsule);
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
