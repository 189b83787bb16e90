from minuit_shell.engine cimport machine
from minuit_shell.engine.objective cimport Function
from minuit_shell.fcn.pointers cimport ClassicRoutine

cdef Py_ssize_t _EVALUATE

cdef class Caller:
    cdef object _role, _function
    cdef bint _is_python, _takes_all, _takes_array, _is_ambiguous
    cdef list _positions, _spare
    cdef dict _keywords
    cpdef call(self, point)

cdef double _as_value(result, point) except? -1

cdef class _Result:
    cdef public object value

cdef class UserFunction(Function):
    cdef readonly object definition, signature, columns
    cdef readonly bint keeps_state, is_bound, has_gradient, has_residuals
    cdef public object spreader, residual_count
    cdef bint _has_many
    cdef dict _callers
    cdef object _withheld, _points_sent
    cdef Caller _fcn
    cdef object __weakref__
    cpdef double value(self, point, Py_ssize_t free_count) except? -1
    cpdef signal(self, point, Py_ssize_t flag, Py_ssize_t free_count)

cdef class FiveArgumentFunction(UserFunction):
    cdef object _derivatives, _count, _remote
    cpdef double value(self, point, Py_ssize_t free_count) except? -1
    cpdef signal(self, point, Py_ssize_t flag, Py_ssize_t free_count)

cdef class ClassicFunction(FiveArgumentFunction):
    cdef ClassicRoutine _routine
    cpdef signal(self, point, Py_ssize_t flag, Py_ssize_t free_count)
