#include "native.h"

imports imported;

static PyObject *define_results(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *type, *statuses, *engines, *warn;
    if (!PyArg_ParseTuple(args, "O!O!O!O", &PyType_Type, &type, &PyTuple_Type, &statuses, &PyTuple_Type, &engines,
                          &warn)) {
        return NULL;
    }
    imported.result_type = Py_NewRef(type);
    imported.statuses = Py_NewRef(statuses);
    imported.engines = Py_NewRef(engines);
    imported.warn_of_derivative = Py_NewRef(warn);
    return NONE;
}

static PyObject *translate(PyObject *Py_UNUSED(module), PyObject *args) {
    Py_buffer raw;
    PyObject *x, *row_names;
    int rows_must_hold;
    if (!PyArg_ParseTuple(args, "y*OpO", &raw, &x, &rows_must_hold, &row_names)) {
        return NULL;
    }
    PyObject *result = new_result(raw.buf, x, rows_must_hold, row_names);
    PyBuffer_Release(&raw);
    return result;
}

static PyMethodDef functions[] = {
    {"define_results", define_results, METH_VARARGS, NULL},
    {"translate", translate, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, .m_name = "equisel._native", .m_size = -1, .m_methods = functions};

static int add_type(PyObject *module, PyType_Spec *spec) {
    PyObject *type = PyType_FromSpec(spec);
    const int failed = type == NULL || PyModule_AddType(module, (PyTypeObject *)type) < 0;
    Py_XDECREF(type);
    return failed ? -1 : 0;
}

PyMODINIT_FUNC PyInit__native(void) {
    PyObject *numpy = PyImport_ImportModule("numpy"), *module = NULL;
    if (numpy == NULL || (imported.ndarray = PyObject_GetAttrString(numpy, "ndarray")) == NULL ||
        (imported.empty = PyObject_GetAttrString(numpy, "empty")) == NULL ||
        (module = PyModule_Create(&definition)) == NULL || add_type(module, &result_spec) < 0 ||
        add_type(module, &solver_spec) < 0) {
        Py_CLEAR(module);
    }
    Py_XDECREF(numpy);
    return module;
}
