/* Running the user's code so that a STOP, a crash or Ctrl-C becomes a Python exception.

   Each entry into that code sets a guard. A jump to the innermost guard crosses only the user's
   frames. The exception then unwinds the engine's frames as usual, and if it reaches the MINUIT
   routine that the program called, a further jump takes it to the next guard. */

#include "bridge.h"

#include <execinfo.h>
#include <fenv.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <ucontext.h>
#include <unistd.h>
#include <unwind.h>

/* Why the code did not return. `Cause` in endings.py has the same numbers. */
enum { RETURNED, EXITED, SIGNALLED, MISSING, SINGLE_PRECISION, NO_FCN, RAISED };
enum { CLASSIC_COUNT = 100, FRAMES = 256, FRAMES_OF_HANDLER = 3, PAGE = 1 << 16, LEAST_STACK = 1 << 23 };

PyObject *bridge, *routines;

static sigjmp_buf *volatile landing;
static volatile sig_atomic_t in_user_code, is_interrupted;
static volatile struct { int cause, number, depth; } ending, handed_over;
static void *frames[FRAMES];
static struct { Routine *fcn; void *futil; } given, latest;
static int fcn_depth, has_ended, traps;
static struct timeval patience;
static pthread_t own_thread;
static pid_t own_process;
double *minuit_x;  /* of the call of the FCN that is in progress */

/* Passing control */

static void to_user_code(void) {
    if (traps) feclearexcept(traps), feenableexcept(traps);
    is_interrupted = 0, in_user_code = 1;
}

static void from_user_code(void) {
    in_user_code = 0;
    if (traps) fedisableexcept(traps);  /* the engine counts on NaN and infinity */
    if (has_ended) flush_output();      /* the printout no longer goes through the same buffer */
}

__attribute__((noinline)) static void leave(int cause, int number) {
    if (!landing) _exit(1);  /* a C++ constructor has failed while the program was being loaded */
    if (!ending.cause) {     /* else the search for frames has crashed in its turn */
        ending.cause = cause, ending.number = number, ending.depth = 0;
        if (cause != RAISED) ending.depth = backtrace(frames, FRAMES);
        /* Each address lies just after its call. Make the one at which a signal came do so too. */
        if (cause == SIGNALLED) frames[FRAMES_OF_HANDLER]++;
    }
    static volatile int is_abandoning;
    if (!is_abandoning++) abandon_transfers();
    is_abandoning = 0;
    siglongjmp(*landing, 1);
}

/* True if Python has nothing against going on. */
static int explain(void) {
    int lock = PyGILState_Ensure();
    PyObject *trace = PyBytes_FromStringAndSize((char *)frames, ending.depth * sizeof *frames);
    int cause = ending.cause;
    ending.cause = handed_over.cause = RETURNED;
    PyObject *answer = PyObject_CallMethod(bridge, "explain", "iiN", cause, ending.number, trace);
    Py_DecRef(answer);
    PyGILState_Release(lock);
    return answer != NULL;
}

/* False if a Python exception is pending. */
static int guarded(Routine *routine, void *a, void *b, void *c, void *d, void *e, void *f) {
    sigjmp_buf here, *outer = landing;
    int was_in_user_code = in_user_code;  /* so it seems, when HBOOK's routines print */
    if (!sigsetjmp(here, 0)) {
        landing = &here;
        to_user_code();
        routine(a, b, c, d, e, f);
    }
    from_user_code();
    landing = outer, in_user_code = was_in_user_code;
    if (ending.cause == RETURNED) return 1;
    if (ending.cause != RAISED) return explain();
    ending.cause = RETURNED;
    return 0;
}

int enter(void) {
    from_user_code();
    return PyGILState_Ensure();
}

PyObject *ask(int lock, PyObject *whom, const char *method, const char *format, ...) {
    va_list values;
    va_start(values, format);
    PyObject *arguments = Py_VaBuildValue(format, values), *answer = NULL;
    va_end(values);
    PyObject *function = arguments ? PyObject_GetAttrString(whom, method) : NULL;
    if (function) answer = PyObject_CallObject(function, arguments);
    Py_DecRef(function), Py_DecRef(arguments);
    if (!answer) finish(lock, NULL, 0);
    return answer;
}

void finish(int lock, PyObject *answer, int is_sound) {
    Py_DecRef(answer);
    PyGILState_Release(lock);
    if (!is_sound) leave(RAISED, 0);
    to_user_code();
}

/* The ways in which code ends */

static int can_leave(void) {
    return in_user_code && getpid() == own_process && pthread_equal(pthread_self(), own_thread);
}

/* Only our own thread can jump to the guard, so another thread of the program's hands over. */
static void hand_over(int cause, int number) {
    if (!in_user_code || getpid() != own_process) return;
    handed_over.cause = cause, handed_over.number = number;
    pthread_kill(own_thread, SIGABRT);
    for (;;) pause();
}

/* STOP and the run-time errors of Fortran all end in exit(). A handler serves only once. */
static void on_program_exit(int status, void *unused) {
    if (!in_user_code || getpid() != own_process) return;
    on_exit(on_program_exit, NULL);
    if (can_leave()) leave(EXITED, status & 0xff);
    hand_over(EXITED, status & 0xff);
}

void minuit_missing(int index) { leave(MISSING, index); }

static const int FAULTS[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP, SIGPIPE};
static const int INTERRUPTS[] = {SIGINT, SIGTERM, SIGHUP};
static void (*python_handlers[NSIG])(int);

static void handle(int number, void (*handler)(int)) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_ONSTACK | SA_NODEFER};
    sigaction(number, &action, NULL);
}

static void on_fault(int number) {
    if (can_leave() && handed_over.cause) leave(handed_over.cause, handed_over.number);
    if (can_leave()) leave(SIGNALLED, number);
    if (number == SIGPIPE) return;  /* Python sees the failed write */
    hand_over(SIGNALLED, number);
    signal(number, SIG_DFL);
    raise(number);
}

static void on_impatience(int number) {
    if (!pthread_equal(pthread_self(), own_thread)) pthread_kill(own_thread, number);
    else if (is_interrupted && can_leave() && !PyGILState_Check()) leave(SIGNALLED, SIGINT);
}

/* Python acts on it once it has control. Code that does not hand over soon is abandoned. */
static void on_interrupt(int number) {
    struct itimerval timer = {.it_value = {.tv_usec = 100000}};
    if (fcn_depth && !is_interrupted) timer.it_value = patience;
    python_handlers[number](number);
    if (!in_user_code) return;
    is_interrupted = 1;
    handle(SIGALRM, on_impatience);
    setitimer(ITIMER_REAL, &timer, NULL);
}

void catch_signals(void) {
    for (size_t i = 0; i < sizeof FAULTS / sizeof *FAULTS; i++) handle(FAULTS[i], on_fault);
    traps = fegetexcept();
}

static void catch_interrupts(void) {
    for (size_t i = 0; i < sizeof INTERRUPTS / sizeof *INTERRUPTS; i++) {
        struct sigaction old;
        sigaction(INTERRUPTS[i], NULL, &old);
        if (old.sa_handler == SIG_IGN || old.sa_handler == SIG_DFL) continue;
        python_handlers[INTERRUPTS[i]] = old.sa_handler;
        handle(INTERRUPTS[i], on_interrupt);
    }
}

/* What Python calls */

void minuit_attach(PyObject *own_bridge, PyObject *own_routines, int seconds) {
    static char room_for_handlers[1 << 18];  /* the fault may be a full stack */
    bridge = own_bridge, routines = own_routines, patience.tv_sec = seconds;
    own_thread = pthread_self(), own_process = getpid();
    backtrace(frames, 1);  /* it loads a library, which a signal handler must not */
    sigaltstack(&(stack_t){.ss_sp = room_for_handlers, .ss_size = sizeof room_for_handlers}, NULL);
    catch_signals();
    catch_interrupts();
    on_exit(on_program_exit, NULL);
}

void minuit_call(Routine *routine, void *a, void *b, void *c, void *d, void *e, void *f) {
    void *thread = PyEval_SaveThread();
    guarded(routine, a, b, c, d, e, f);
    PyEval_RestoreThread(thread);
}

/* A Fortran 0 comes as the address of a zero, with which no routine begins. */
void use_fcn(Routine *fcn, void *futil) {
    given.fcn = fcn && *(int *)fcn ? fcn : NULL, given.futil = futil;
    if (given.fcn) latest = given;
}

/* A C++ exception must not unwind Python's frames. Refused here, it ends in std::terminate. */
__attribute__((used)) static int refuse_unwinding(void) { return _URC_FATAL_PHASE1_ERROR; }

static void call_fcn(int *npar, double *gin, double *f, double *x, int *iflag) {
#ifdef __GCC_HAVE_DWARF2_CFI_ASM
    __asm__(".cfi_personality 0x1b, refuse_unwinding");
#endif
    double x_before[CLASSIC_COUNT];
    uint64_t before, after;
    if (!given.fcn) leave(NO_FCN, 0);
    memcpy(x_before, x, sizeof x_before), memcpy(&before, f, sizeof before);
    given.fcn(npar, gin, f, x, iflag, given.futil);
    memcpy(&after, f, sizeof after);
    /* A routine that takes F for a REAL changes only half of it. */
    if (after != before && after >> 32 == before >> 32) leave(SINGLE_PRECISION, 0);
    if (memcmp(x_before, x, sizeof x_before)) {
        int lock = enter();
        finish(lock, ask(lock, routines, "adopt_x", "()"), 1);
    }
}

/* Stands for the program's FCN, which may give commands with another. */
void minuit_fcn(int *npar, double *gin, double *f, double *x, int *iflag) {
    __typeof__(given) own = given;
    minuit_x = x, fcn_depth++;
    int has_returned = guarded(call_fcn, npar, gin, f, x, iflag, NULL);
    given = own, fcn_depth--;
    if (has_returned) return;
    int lock = PyGILState_Ensure();
    for (int attempt = 0; attempt < 2; attempt++) {  /* Ctrl-C may fall on the first */
        PyObject *kind, *error, *traceback;
        PyErr_Fetch(&kind, &error, &traceback);
        PyErr_NormalizeException(&kind, &error, &traceback);
        if (traceback) PyException_SetTraceback(error, traceback);
        Py_DecRef(kind), Py_DecRef(traceback);
        if (PyObject_CallMethod(bridge, "fail", "(N)", error)) break;
    }
    PyGILState_Release(lock);
}

static struct { int (*main)(int, char **, char **); int argc; char **argv; int status; } program;

static void call_main(void) { program.status = program.main(program.argc, program.argv, environ); }

static void run_main(void) { guarded(call_main, NULL, NULL, NULL, NULL, NULL, NULL); }

/* The program has a stack of its own, which outlives it: FUTIL may point into it, and gfortran
   builds there the code by which an internal procedure is passed as the FCN. */
int minuit_run(int (*main)(int, char **, char **), int argc, char **argv, size_t size) {
    const int kind = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    ucontext_t ours, theirs;
    char *stack;
    while ((stack = mmap(NULL, size, PROT_READ | PROT_WRITE, kind, -1, 0)) == MAP_FAILED)
        if ((size /= 2) < LEAST_STACK) return -1;
    mprotect(stack, size, PROT_READ | PROT_WRITE | PROT_EXEC);
    mprotect(stack, PAGE, PROT_NONE);
    program.main = main, program.argc = argc, program.argv = argv;
    getcontext(&theirs);
    theirs.uc_stack = (stack_t){.ss_sp = stack, .ss_size = size}, theirs.uc_link = &ours;
    makecontext(&theirs, run_main, 0);
    void *thread = PyEval_SaveThread();
    swapcontext(&ours, &theirs);
    PyEval_RestoreThread(thread);
    flush_output();
    has_ended = 1;
    given = latest;
    return program.status & 0xff;
}
