/* MINUIT's routines, as the linker knows them. Each hands its arguments to the method of
   `Routines` that has its name, and stores the results. Inputs may be constants, and one variable
   may receive several results. */

#include "bridge.h"

#include <stdint.h>
#include <string.h>
#include <unistd.h>

/* C callers pass a text's length as an int, so the upper half of its word means nothing. */
typedef unsigned Length;
enum { NAME_LENGTH = 10, MOST_ARGUMENTS = 30, LONGEST_TEXT = 4096 };

#define ASK(...) \
    int lock = enter(); \
    PyObject *answer = ask(lock, routines, __func__, __VA_ARGS__)
#define STORE(...) finish(lock, answer, PyArg_Parse(answer, __VA_ARGS__))
#define DONE finish(lock, answer, 1)

static PyObject *text_of(const char *text, Length length) {
    return PyBytes_FromStringAndSize(text, strnlen(text, length));
}

/* With an argument too many or too few, the length is wild. */
static void store_text(char *variable, Length length, const char *text) {
    if (length > LONGEST_TEXT) length = NAME_LENGTH;
    memset(variable, ' ', length);
    memcpy(variable, text, strnlen(text, length));
}

/* If FUTIL is left off, the length of the text comes in its place. */
static Length length_after(void *futil, Length length) {
    return futil && (uintptr_t)futil < LONGEST_TEXT ? (uintptr_t)futil : length;
}

/* Setting up */

void mninit_(int *input, int *output, int *save) { ASK("(iii)", *input, *output, *save); DONE; }

void mintio_(int *input, int *output, int *save) { ASK("(iii)", *input, *output, *save); DONE; }

void mnseti_(char *title, Length length) { ASK("(N)", text_of(title, length)); DONE; }

void mnvers_(char *variable, Length length) {
    const char *version;
    ASK("()");
    if (PyArg_Parse(answer, "y", &version)) store_text(variable, length, version);
    DONE;
}

void mnparm_(int *number, char *name, double *value, double *step, double *lower, double *upper,
             int *code, Length length) {
    if (length > NAME_LENGTH) length = NAME_LENGTH;
    ASK("(iNnndddd)", *number, text_of(name, length), lower, upper, *value, *step, *lower, *upper);
    STORE("i", code);
}

void mnpars_(char *line, int *code, Length length) {
    ASK("(N)", text_of(line, length));
    STORE("i", code);
}

/* Commands */

void mnexcm_(Routine *fcn, char *text, double *numbers, int *count, int *code, void *futil,
             Length length) {
    int taken = *count < 0 ? 0 : *count > MOST_ARGUMENTS ? MOST_ARGUMENTS : *count;
    use_fcn(fcn, futil);
    ASK("(NNi)", text_of(text, length_after(futil, length)),
        PyBytes_FromStringAndSize((char *)numbers, taken * sizeof *numbers), *count);
    STORE("i", code);
}

void mncomd_(Routine *fcn, char *line, int *code, void *futil, Length length) {
    use_fcn(fcn, futil);
    ASK("(N)", text_of(line, length_after(futil, length)));
    STORE("i", code);
}

void mncont_(Routine *fcn, int *first, int *second, int *count, double *x, double *y, int *found,
             void *futil) {
    use_fcn(fcn, futil);
    ASK("(iiinn)", *first, *second, *count, x, y);
    STORE("i", found);
}

void minuit_(Routine *fcn, void *futil) { use_fcn(fcn, futil); ASK("()"); DONE; }

void mnintr_(Routine *fcn, void *futil) { use_fcn(fcn, futil); ASK("()"); DONE; }

void mninpu_(int *unit, int *code) { ASK("(i)", *unit); STORE("i", code); }

/* Results */

void mnstat_(double *fmin, double *edm, double *errordef, int *free, int *highest, int *quality) {
    ASK("()");
    STORE("(dddiii)", fmin, edm, errordef, free, highest, quality);
}

void mnpout_(int *number, char *variable, double *value, double *error, double *lower,
             double *upper, int *index, Length length) {
    const char *name;
    ASK("(i)", *number);
    int is_sound = PyArg_Parse(answer, "(yddddi)", &name, value, error, lower, upper, index);
    if (is_sound) store_text(variable, length, name);
    finish(lock, answer, is_sound);
}

void mnerrs_(int *number, double *plus, double *minus, double *parabolic, double *correlation) {
    ASK("(i)", *number);
    STORE("(dddd)", plus, minus, parabolic, correlation);
}

void mnemat_(double *matrix, int *dimension) { ASK("(ni)", matrix, *dimension); DONE; }

/* Inner routines that programs call all the same */

void mncler_(void) { ASK("()"); DONE; }

void mnprin_(int *kind, double *fval) { ASK("(id)", *kind, *fval); DONE; }

void mnmatu_(int *kind) { ASK("(i)", *kind); DONE; }

void mnsave_(void) { ASK("()"); DONE; }

void mnwerr_(void) {} /* the errors are always up to date */

static void work(const char *command, Routine *fcn, void *futil) {
    use_fcn(fcn, futil);
    int lock = enter();
    finish(lock, ask(lock, routines, "work", "(s)", command), 1);
}

void mnmigr_(Routine *fcn, void *futil) { work("MIGRAD", fcn, futil); }

void mnsimp_(Routine *fcn, void *futil) { work("SIMPLEX", fcn, futil); }

void mnseek_(Routine *fcn, void *futil) { work("SEEK", fcn, futil); }

void mnimpr_(Routine *fcn, void *futil) { work("IMPROVE", fcn, futil); }

void mnhess_(Routine *fcn, void *futil) { work("HESSE", fcn, futil); }

void mnmnos_(Routine *fcn, void *futil) { work("MINOS", fcn, futil); }

void mnfixp_(int *slot, int *code) { ASK("(i)", *slot); STORE("i", code); }

void mnfree_(int *which) { ASK("(i)", *which); DONE; }

/* Those that a program may replace */

int intrac_(void) { return isatty(STDIN_FILENO); }

void stand_(void) {}

void minuit_ask_mode(int (*intrac)(double *), int *is_interactive) {
    *is_interactive = intrac(&(double){0});
}
