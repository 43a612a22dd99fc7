/* Python describes a target as (part, {name: (field, memoryview)}). Reading that at
 * every update would cost as much as the library's own work, so it is read once. */
#include "native.h"

static void release(PyObject *capsule) {
    target *self = PyCapsule_GetPointer(capsule, NULL);
    for (int i = 0; i < self->count; i++) {
        Py_DECREF(self->fields[i].name);
        PyBuffer_Release(&self->fields[i].stored);
    }
    PyMem_Free(self);
}

static int fill(target *self, PyObject *description) {
    PyObject *fields, *name, *entry, *stored;
    if (!PyArg_Parse(description, "(LO!)", &self->part, &PyDict_Type, &fields)) {
        return -1;
    }
    for (Py_ssize_t position = 0; PyDict_Next(fields, &position, &name, &entry); self->count++) {
        if (self->count == MOST_FIELDS) {
            PyErr_SetString(PyExc_ValueError, "a part has too many fields");
            return -1;
        }
        target_field *field = &self->fields[self->count];
        if (!PyArg_Parse(entry, "(iO)", &field->code, &stored) ||
            PyObject_GetBuffer(stored, &field->stored, PyBUF_CONTIG) < 0) {
            return -1;
        }
        field->name = Py_NewRef(name);
    }
    return 0;
}

PyObject *new_target(PyObject *description) {
    target *self = PyMem_Calloc(1, sizeof *self);
    if (self == NULL) {
        return PyErr_NoMemory();
    }
    PyObject *capsule = PyCapsule_New(self, NULL, release);
    if (capsule == NULL) {
        PyMem_Free(self);
    } else if (fill(self, description) < 0) {
        Py_CLEAR(capsule);
    }
    return capsule;
}

const target_field *find_field(const target *self, PyObject *name) {
    /* A keyword that is written in the source is the very same string. */
    for (int i = 0; i < self->count; i++) {
        if (self->fields[i].name == name) {
            return &self->fields[i];
        }
    }
    for (int i = 0; i < self->count; i++) {
        if (PyUnicode_Compare(self->fields[i].name, name) == 0) {
            return &self->fields[i];
        }
    }
    return NULL;
}
