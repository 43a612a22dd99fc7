/* The storage of a Result. Making all its fields would take longer than a small solve,
 * so each becomes an object when it is first read. */
#include "native.h"

enum {
    STATUS, X, OBJECTIVE_VALUE, LOWER_BOUND, RESIDUAL, VIOLATION, CONFLICT, ITERATIONS, CERTIFIED,
    MULTIPLIERS, PRIORITIES, FARKAS_RAY, ROW_NAMES, ENGINE, REASON, FIELDS
};

typedef struct {
    PyObject_HEAD
    PyObject *fields[FIELDS];
    equisel_result raw; /* all zero in a Result that was made in Python */
    double *vectors;    /* holds the arrays of raw */
} result;

static double *keep(equisel_output *output, double *room) {
    /* Without capacity the library gives a count but no values. */
    output->count = output->capacity ? output->count : 0;
    if (output->count) {
        output->values = memcpy(room, output->values, (size_t)output->count * sizeof *room);
    }
    return room + output->count;
}

PyObject *new_result(const equisel_result *raw, PyObject *x, int rows_must_hold, PyObject *row_names) {
    if (raw->wrong_derivative) {
        PyObject *none = PyObject_CallNoArgs(imported.warn_of_derivative);
        if (none == NULL) {
            return NULL;
        }
        Py_DECREF(none);
    }
    result *self = (result *)PyType_GenericAlloc((PyTypeObject *)imported.result_type, 0);
    if (self == NULL) {
        return NULL;
    }
    self->fields[X] = Py_NewRef(x);
    self->fields[ROW_NAMES] = Py_NewRef(row_names);
    self->raw = *raw;
    if (raw->conflict && rows_must_hold) {
        /* This status rests on the conflict alone, however the search for x ended. */
        self->raw.status = EQUISEL_INFEASIBLE;
        strcpy(self->raw.reason, "no point meets all the rows; relax one of those in conflict, or a bound of its variables");
    }
    const int64_t count = raw->multipliers.count + raw->priorities.count + raw->farkas_ray.count;
    if (count) {
        if ((self->vectors = PyMem_Malloc((size_t)count * sizeof(double))) == NULL) {
            Py_DECREF((PyObject *)self);
            return PyErr_NoMemory();
        }
        keep(&self->raw.farkas_ray, keep(&self->raw.priorities, keep(&self->raw.multipliers, self->vectors)));
    }
    return (PyObject *)self;
}

static PyObject *new_array(const equisel_output *output) {
    PyObject *array = PyObject_CallFunction(imported.empty, "L", (long long)output->count);
    if (array != NULL && output->count) {
        Py_buffer view;
        if (PyObject_GetBuffer(array, &view, PyBUF_WRITABLE) < 0) {
            Py_DECREF(array);
            return NULL;
        }
        memcpy(view.buf, output->values, (size_t)view.len);
        PyBuffer_Release(&view);
    }
    return array;
}

static PyObject *new_field(const equisel_result *raw, intptr_t field) {
    switch (raw->struct_size ? field : FIELDS) {
    case STATUS: return Py_XNewRef(PyTuple_GetItem(imported.statuses, raw->status));
    case OBJECTIVE_VALUE: return PyFloat_FromDouble(raw->objective);
    case LOWER_BOUND: return PyFloat_FromDouble(raw->lower_bound);
    case RESIDUAL: return PyFloat_FromDouble(raw->residual);
    case VIOLATION: return PyFloat_FromDouble(raw->violation);
    case CONFLICT: return PyBool_FromLong(raw->conflict);
    case ITERATIONS: return PyLong_FromLongLong(raw->iterations);
    case CERTIFIED: return PyBool_FromLong(raw->certified);
    case ENGINE: return Py_XNewRef(PyTuple_GetItem(imported.engines, raw->engine));
    case REASON: return PyUnicode_FromString(raw->reason);
    case MULTIPLIERS: return new_array(&raw->multipliers);
    case PRIORITIES: return new_array(&raw->priorities);
    case FARKAS_RAY: return new_array(&raw->farkas_ray);
    }
    PyErr_SetString(PyExc_AttributeError, "this field of the result was never set");
    return NULL;
}

static PyObject *get(PyObject *object, void *field) {
    result *self = (result *)object;
    PyObject **slot = &self->fields[(intptr_t)field];
    if (*slot == NULL) {
        PyObject *value = new_field(&self->raw, (intptr_t)field);
        if (value == NULL) {
            return NULL;
        }
        if (*slot == NULL) {
            *slot = value;
        } else { /* another thread read it meanwhile */
            Py_DECREF(value);
        }
    }
    return Py_NewRef(*slot);
}

static int set(PyObject *object, PyObject *value, void *field) {
    PyObject **slot = &((result *)object)->fields[(intptr_t)field], *old = *slot;
    *slot = Py_XNewRef(value);
    Py_XDECREF(old);
    return 0;
}

static int traverse(PyObject *object, visitproc visit, void *arg) {
    Py_VISIT((PyObject *)Py_TYPE(object));
    for (int i = 0; i < FIELDS; i++) {
        Py_VISIT(((result *)object)->fields[i]);
    }
    return 0;
}

static int clear(PyObject *object) {
    for (int i = 0; i < FIELDS; i++) {
        Py_CLEAR(((result *)object)->fields[i]);
    }
    return 0;
}

static void deallocate(PyObject *object) {
    PyObject *type = (PyObject *)Py_TYPE(object);
    PyObject_GC_UnTrack(object);
    clear(object);
    PyMem_Free(((result *)object)->vectors);
    PyObject_GC_Del(object);
    Py_DECREF(type);
}

#define FIELD(name, index) {"_" name, get, set, NULL, (void *)(intptr_t)(index)}

static PyGetSetDef fields[] = {
    FIELD("status", STATUS),
    FIELD("x", X),
    FIELD("objective", OBJECTIVE_VALUE),
    FIELD("lower_bound", LOWER_BOUND),
    FIELD("residual", RESIDUAL),
    FIELD("violation", VIOLATION),
    FIELD("conflict", CONFLICT),
    FIELD("iterations", ITERATIONS),
    FIELD("certified", CERTIFIED),
    FIELD("multipliers", MULTIPLIERS),
    FIELD("priorities", PRIORITIES),
    FIELD("farkas_ray", FARKAS_RAY),
    FIELD("row_names", ROW_NAMES),
    FIELD("engine", ENGINE),
    FIELD("reason", REASON),
    {NULL, NULL, NULL, NULL, NULL},
};

static PyType_Slot slots[] = {
    {Py_tp_getset, fields},      {Py_tp_traverse, traverse}, {Py_tp_clear, clear},
    {Py_tp_dealloc, deallocate}, {0, NULL},
};

PyType_Spec result_spec = {"equisel._native.ResultBase", sizeof(result), 0,
                           Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE | Py_TPFLAGS_HAVE_GC, slots};
