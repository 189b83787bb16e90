/* What machine.py describes, in C. */

#define NPY_NO_DEPRECATED_API NPY_2_0_API_VERSION
#include <numpy/arrayobject.h>

/* The array, if its numbers are doubles that lie side by side. Otherwise it raises. */
static inline PyArrayObject *ms_array(PyObject *object) {
    PyArrayObject *array = (PyArrayObject *)object;
    if (PyArray_ImportNumPyAPI() < 0) return NULL;
    if (PyArray_Check(object) && PyArray_TYPE(array) == NPY_DOUBLE && PyArray_ISCARRAY_RO(array))
        return array;
    PyErr_SetString(PyExc_TypeError, "the engine needs a contiguous array of doubles");
    return NULL;
}

static inline double *ms_cells(PyObject *object, Py_ssize_t count) {
    PyArrayObject *array = ms_array(object);
    if (!array) return NULL;
    if ((size_t)PyArray_NBYTES(array) == count * sizeof(double)) return PyArray_DATA(array);
    PyErr_SetString(PyExc_ValueError, "a matrix of the wrong size");
    return NULL;
}

static inline double *ms_cell(PyObject *object, Py_ssize_t column) {
    PyArrayObject *point = ms_array(object);
    if (!point) return NULL;
    if (PyArray_NDIM(point) == 1 && 0 <= column && column < PyArray_DIM(point, 0))
        return (double *)PyArray_DATA(point) + column;
    PyErr_SetString(PyExc_IndexError, "a point has no such column");
    return NULL;
}

static inline double ms_get(PyObject *point, Py_ssize_t column) {
    double *cell = ms_cell(point, column);
    return cell ? *cell : -1;
}

static inline int ms_put(PyObject *point, Py_ssize_t column, double value) {
    double *cell = ms_cell(point, column);
    if (cell) *cell = value;
    return cell ? 0 : -1;
}

static inline int ms_put_first(PyObject *object, PyObject *numbers) {
    PyArrayObject *from = ms_array(numbers), *to = from ? ms_array(object) : NULL;
    if (!to) return -1;
    memcpy(PyArray_DATA(to), PyArray_DATA(from), Py_MIN(PyArray_NBYTES(to), PyArray_NBYTES(from)));
    return 0;
}

static inline PyObject *ms_in_rows(PyObject *object) {
    if (ms_array(object)) return Py_NewRef(object);
    PyErr_Clear();
    return PyArray_FROMANY(object, NPY_DOUBLE, 0, 0, NPY_ARRAY_CARRAY_RO);
}

static inline PyObject *ms_filled(int rank, npy_intp *shape, const void *numbers) {
    PyArrayObject *made = (PyArrayObject *)PyArray_SimpleNew(rank, shape, NPY_DOUBLE);
    if (made) memcpy(PyArray_DATA(made), numbers, PyArray_NBYTES(made));
    return (PyObject *)made;
}

static inline PyObject *ms_copy_of(PyObject *object) {
    PyArrayObject *array = ms_array(object);
    if (array) return ms_filled(PyArray_NDIM(array), PyArray_DIMS(array), PyArray_DATA(array));
    PyErr_Clear();
    return PyArray_FROMANY(object, NPY_DOUBLE, 0, 0, NPY_ARRAY_CARRAY | NPY_ARRAY_ENSURECOPY);
}

static inline PyObject *ms_refilled(PyObject *spare, const void *numbers, npy_intp count) {
    if (PyList_GET_SIZE(spare)) {
        PyArrayObject *old = (PyArrayObject *)PyList_GET_ITEM(spare, 0);
        /* Whoever had it last may have changed its type, shape or flags in place. */
        if (Py_REFCNT(old) == 1 && !((PyArrayObject_fields *)old)->weakreflist
            && PyArray_TYPE(old) == NPY_DOUBLE && PyArray_ISCARRAY(old)
            && PyArray_NDIM(old) == 1 && PyArray_DIM(old, 0) == count) {
            memcpy(PyArray_DATA(old), numbers, sizeof(double) * count);
            return Py_NewRef(old);
        }
    }
    PyObject *made = ms_filled(1, &count, numbers);
    if (made && (PyList_SetSlice(spare, 0, 1, NULL) < 0 || PyList_Append(spare, made) < 0))
        Py_CLEAR(made);
    return made;
}

static inline PyObject *ms_recycled(PyObject *spare, PyObject *object) {
    PyArrayObject *array = ms_array(object);
    if (array && PyArray_NDIM(array) == 1)
        return ms_refilled(spare, PyArray_DATA(array), PyArray_DIM(array, 0));
    PyErr_Clear();
    return ms_copy_of(object);
}

static inline PyObject *ms_call_with(PyObject *function, PyObject *point, PyObject *columns) {
    Py_ssize_t count = PyList_GET_SIZE(columns), made;
    PyObject *result = NULL, *arguments[count + 1];
    for (made = 0; made < count; made++) {
        double *cell = ms_cell(point, PyLong_AsSsize_t(PyList_GET_ITEM(columns, made)));
        if (!cell || !(arguments[made] = PyFloat_FromDouble(*cell))) break;
    }
    if (made == count) result = PyObject_Vectorcall(function, arguments, count, NULL);
    while (made--) Py_DECREF(arguments[made]);
    return result;
}

static inline PyObject *ms_row_of(PyObject *spare, PyObject *object, Py_ssize_t row) {
    PyArrayObject *array = ms_array(object);
    if (array) return ms_refilled(spare, PyArray_GETPTR1(array, row), PyArray_DIM(array, 1));
    PyErr_Clear();
    PyObject *view = PySequence_GetItem(object, row), *made = view ? ms_copy_of(view) : NULL;
    Py_XDECREF(view);
    return made;
}

static inline PyObject *ms_as_array(PyObject *numbers) {
    npy_intp count = PyList_GET_SIZE(numbers);
    PyObject *made = PyArray_ImportNumPyAPI() < 0 ? NULL : PyArray_SimpleNew(1, &count, NPY_DOUBLE);
    for (npy_intp at = 0; made && at < count; at++)
        *ms_cell(made, at) = PyFloat_AsDouble(PyList_GET_ITEM(numbers, at));
    return made;
}

static inline PyObject *ms_zeros(Py_ssize_t rows, Py_ssize_t columns) {
    npy_intp shape[] = {rows, columns};
    return PyArray_ImportNumPyAPI() < 0 ? NULL : PyArray_ZEROS(2, shape, NPY_DOUBLE, 0);
}

static inline PyObject *ms_displaced(
    PyObject *object, PyObject *columns, PyObject *moved, Py_ssize_t each
) {
    PyArrayObject *point = ms_array(object), *made;
    if (!point) return NULL;
    npy_intp shape[] = {PyList_GET_SIZE(moved) / each, PyArray_SIZE(point)};
    made = (PyArrayObject *)PyArray_SimpleNew(2, shape, NPY_DOUBLE);
    for (Py_ssize_t row = 0; made && row < shape[0]; row++) {
        double *cells = memcpy(PyArray_GETPTR1(made, row), PyArray_DATA(point), 8 * shape[1]);
        for (Py_ssize_t at = row * each; at < (row + 1) * each; at++) {
            PyObject *number = PyList_GetItem(columns, at);
            Py_ssize_t column = number ? PyLong_AsSsize_t(number) : -1;
            if ((size_t)column >= (size_t)shape[1] && !ms_cell(object, column)) {
                Py_DECREF(made);
                return NULL;
            }
            cells[column] = PyFloat_AsDouble(PyList_GET_ITEM(moved, at));
        }
    }
    return (PyObject *)made;
}

static inline double ms_call_classic(
    size_t routine, int npar, size_t gin, double f, size_t x, int iflag, size_t futil, int single
) {
    typedef void (*Classic)(int *, void *, void *, void *, int *, void *);
    float short_f = (float)f;
    void *result = single ? (void *)&short_f : (void *)&f;
    Py_BEGIN_ALLOW_THREADS
    ((Classic)routine)(&npar, (void *)gin, result, (void *)x, &iflag, (void *)futil);
    Py_END_ALLOW_THREADS
    return single ? short_f : f;
}

/* Both arguments travel in registers, so an integer of any width receives the count. */
static inline double ms_call_on_array(size_t routine, PyObject *object, int count_first) {
    PyArrayObject *point = ms_array(object);
    if (!point) return -1;
    size_t x = (size_t)PyArray_DATA(point), count = PyArray_SIZE(point);
    double value;
    Py_BEGIN_ALLOW_THREADS
    value = ((double (*)(size_t, size_t))routine)(count_first ? count : x, count_first ? x : count);
    Py_END_ALLOW_THREADS
    return value;
}
