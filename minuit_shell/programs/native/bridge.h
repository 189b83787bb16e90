/* Where a user's program and Python meet. Compiled on the user's machine, without Python's headers. */

#define _GNU_SOURCE
#include <stddef.h>
#include <sys/types.h>

/* From Python's stable ABI. */
typedef struct PyObject PyObject;
int PyGILState_Ensure(void);
void PyGILState_Release(int);
int PyGILState_Check(void);
void *PyEval_SaveThread(void);
void PyEval_RestoreThread(void *);
PyObject *PyObject_GetAttrString(PyObject *, const char *);
PyObject *PyObject_CallMethod(PyObject *, const char *, const char *, ...);
PyObject *PyObject_CallObject(PyObject *, PyObject *);
PyObject *Py_VaBuildValue(const char *, __builtin_va_list);
PyObject *PyBytes_FromStringAndSize(const char *, ssize_t);
int PyArg_Parse(PyObject *, const char *, ...);
void PyErr_Fetch(PyObject **, PyObject **, PyObject **);
void PyErr_NormalizeException(PyObject **, PyObject **, PyObject **);
int PyException_SetTraceback(PyObject *, PyObject *);
void Py_DecRef(PyObject *);

typedef void Routine();

#define INTERNAL __attribute__((visibility("hidden")))

/* The Python objects that answer: a `Bridge`, and the `Routines` of MINUIT. */
INTERNAL extern PyObject *bridge, *routines;

/* A call into Python: `enter`, then `ask`, then `finish`. If Python has raised, `ask` and
   `finish` do not return: the program's frames are abandoned up to the nearest guard. */
INTERNAL int enter(void);
INTERNAL PyObject *ask(int lock, PyObject *whom, const char *method, const char *format, ...);
INTERNAL void finish(int lock, PyObject *answer, int is_sound);

/* The FCN and FUTIL of the command that is about to run. */
INTERNAL void use_fcn(Routine *fcn, void *futil);

INTERNAL void catch_signals(void);
INTERNAL void flush_output(void);
INTERNAL void abandon_transfers(void);
