# What machine.py describes, in C.

ctypedef Py_ssize_t Int

cdef extern from "minuit_shell/engine/machine.h":
    const Py_ssize_t QUICK_LOOP "1000"
    double get "ms_get"(object point, Py_ssize_t column) except? -1
    int put "ms_put"(object point, Py_ssize_t column, double value) except -1
    int put_first "ms_put_first"(object array, object numbers) except -1
    double to_single "(float)"(double value)
    object in_rows "ms_in_rows"(object array)
    double* cells "ms_cells"(object matrix, Py_ssize_t count) except NULL
    object copy_of "ms_copy_of"(object array)
    object recycled "ms_recycled"(list spare, object numbers)
    object call_with "ms_call_with"(object function, object point, list columns)
    object row_of "ms_row_of"(list spare, object array, Py_ssize_t row)
    object as_array "ms_as_array"(list numbers)
    object zeros "ms_zeros"(Py_ssize_t rows, Py_ssize_t columns)
    object displaced "ms_displaced"(object point, list columns, list moved, Py_ssize_t each)
    double call_classic "ms_call_classic"(
        size_t routine, int npar, size_t gin, double f, size_t x, int iflag, size_t futil, bint single
    )
    double call_on_array "ms_call_on_array"(size_t routine, object point, bint count_first) except? -1
