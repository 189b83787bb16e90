/* A C main, which declares MINUIT's routines itself and passes its data as FUTIL. */
#include <stdio.h>
#include <stdlib.h>

typedef void Fcn(int *, double *, double *, double *, int *, void *);
void mninit_(int *, int *, int *);
void mnparm_(int *, const char *, double *, double *, double *, double *, int *, int);
void mncomd_(Fcn *, const char *, int *, void *, int);
void mnpout_(int *, char *, double *, double *, double *, double *, int *, int);

static void fcn(int *npar, double *gin, double *f, double *x, int *iflag, void *target) {
    *f = 4 * (x[0] - *(double *)target) * (x[0] - *(double *)target);
}

int main(int argc, char **argv) {
    int in = 5, out = 6, save = 7, one = 1, code;
    double target = atof(argv[1]), value = 0, error = 0.1, zero = 0;
    char name[11] = "";
    printf("before\n");
    mninit_(&in, &out, &save);
    printf("between\n");
    mncomd_(NULL, "SET PRINT -1", &code, NULL, 12);
    mnparm_(&one, "mean", &value, &error, &zero, &zero, &code, 4);
    mncomd_(fcn, "MIGRAD", &code, &target, 6);
    mnpout_(&one, name, &value, &error, &zero, &zero, &code, 10);
    printf("[%s] %.3f %.3f\n", name, value, error);
    return argc - 2;
}
