# Taken as `math`, so that these names mean C's. Python's own call the same library.
# Any other name, such as hypot, which Python computes in its own way, stays Python's.

cdef extern from "<math.h>":
    const double inf "((double)INFINITY)"
    const double nan "((double)NAN)"
    bint isfinite(double)
    bint isnan(double)
    double asin(double)
    double copysign(double, double)
    double cos(double)
    double exp(double)
    double fabs(double)
    double log(double)
    double sin(double)
    double sqrt(double)
