/* The entries of gfortran's run-time library that we watch. The program finds these first. */

#include "bridge.h"

#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#define ORIGINAL(...)                                              \
    do {                                                           \
        static Routine *original;                                  \
        if (!original) original = (Routine *)dlsym(RTLD_NEXT, __func__); \
        original(__VA_ARGS__);                                     \
    } while (0)

/* How every I/O statement's record of arguments begins. */
typedef struct { int flags, unit; } Statement;
enum { HAS_FAILED = 1, LIST_DIRECTED = 1 << 7, HAS_FORMAT = 1 << 12, ON_A_STRING = 1 << 14 };
enum { DEEPEST = 16, UNIT_SLOTS = 256, STANDARD_OUTPUT = 6 };

int minuit_failed_write[2];  /* the first unit whose bytes were lost, or -1; and errno */

static struct { Statement *statement; void (*end)(Statement *); } transfers[DEEPEST];
static int depth;
static int units_read[UNIT_SLOTS];  /* each plus 1, since the latest OPEN */

static void begin(Statement *statement, void (*end)(Statement *)) {
    if (depth < DEEPEST) transfers[depth].statement = statement, transfers[depth].end = end;
    depth++;
}

/* A READ or WRITE in progress holds the lock of its unit, for which the next would wait for ever. */
void abandon_transfers(void) {
    while (depth > 0 && depth <= DEEPEST) {
        Statement *statement = transfers[depth - 1].statement;
        statement->flags = (statement->flags & ~3) | HAS_FAILED;
        transfers[depth - 1].end(statement);
    }
}

/* The library reports no failure to write out a buffer, but errno shows it. */
#define WRITING(unit, ...) do { int number = unit; errno = 0; __VA_ARGS__; watch(number); } while (0)

static void watch(int unit) {
    if (!minuit_failed_write[1] && (errno == ENOSPC || errno == EDQUOT || errno == EFBIG))
        minuit_failed_write[0] = unit, minuit_failed_write[1] = errno;
}

void _gfortran_flush_i4(int *unit) { WRITING(unit ? *unit : -1, ORIGINAL(unit)); }

void flush_output(void) {
    if (!depth) _gfortran_flush_i4(&(int){STANDARD_OUTPUT});
    WRITING(STANDARD_OUTPUT, fflush(stdout));
}

void minuit_flush_units(void) { _gfortran_flush_i4(NULL); WRITING(-1, fflush(NULL)); }

void _gfortran_st_flush(Statement *statement) { WRITING(statement->unit, ORIGINAL(statement)); }

void _gfortran_st_close(Statement *statement) { WRITING(statement->unit, ORIGINAL(statement)); }

void _gfortran_st_read_done(Statement *statement) { ORIGINAL(statement); depth--; }

void _gfortran_st_write_done(Statement *statement) {
    WRITING(statement->unit, ORIGINAL(statement));
    depth--;
}

void _gfortran_st_write(Statement *statement) {
    begin(statement, _gfortran_st_write_done);
    ORIGINAL(statement);
}

/* Before text is first read from a unit, Python has a look at its encoding. */
void _gfortran_st_read(Statement *statement) {
    int unit = statement->unit, *seen = &units_read[(unsigned)unit % UNIT_SLOTS];
    int is_text = statement->flags & (LIST_DIRECTED | HAS_FORMAT);
    if (is_text && !(statement->flags & ON_A_STRING) && *seen != unit + 1 && !depth) {
        int lock = enter();
        *seen = unit + 1;
        finish(lock, ask(lock, bridge, "prepare_input", "(i)", unit), 1);
    }
    begin(statement, _gfortran_st_read_done);
    ORIGINAL(statement);
}

void _gfortran_st_open(Statement *statement) {
    memset(units_read, 0, sizeof units_read);
    ORIGINAL(statement);
}

/* A Fortran main program begins with these. They set signal handlers and floating-point traps. */
void _gfortran_set_options(int count, int *options) { ORIGINAL(count, options); catch_signals(); }

void _gfortran_set_fpe(int traps) { ORIGINAL(traps); catch_signals(); }
