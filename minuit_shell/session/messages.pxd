cdef class Subscriber:
    cdef object _owner
    cdef dict _handlers

cdef class MessageBuffer:
    cdef object _latest, _total
    cpdef hold(self, message)

cdef class Messages:
    cdef public list listeners
    cdef public object printing
    cdef readonly MessageBuffer held_warnings, held_notes
    cdef object _wants_notes
