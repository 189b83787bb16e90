"""Fortran as users have it: PAW's COMIS routines, and the classic FCN. Import this late.

For PAW, keep one `Comis` for the whole run::

    comis = Comis(find_vector, create_vector)
    comis.load_file("bw.f")                   # afresh; returns the names of its routines
    comis.load(lines)                         # the `Place`s of an APPLICATION COMIS block
    "bw" in comis                             # names are matched in any case
    function = comis.function("bw")           # a `FitFunction`
    curve = function(points, parameters, double=False, derivatives=False)
    curve.values, curve.derivatives           # float64: (points,), and (points, parameters) or None
    comis.call("setup", [3, 1.5, "text", vector])  # a function's value, or None
    comis.close()                             # optional

`points` has the shape (n,) or (n, k): a row reaches F(X,Y) as two numbers and F(X) as an array.
`double` is option U and `derivatives` option D. Points and parameters are rounded to single here.

`find_vector(NAME)` returns the vector itself or None, and `create_vector(NAME, shape, integer)`
makes one, for a VECTOR declaration. Vectors are numpy arrays with V(i,j) at [i-1, j-1]. What the
Fortran assigns to them, or to an array given to `call`, is written into them.

Text that does not compile, an unknown name and the lack of gfortran raise `InputError`. A STOP, a
run-time error, a crash and a call of a missing routine raise `FcnError`, and the `Comis` stays
usable: the code runs in a process of its own. What it prints goes to `sys.stdout`.
"""

from minuit_shell.fortran.comis import Comis, Curve, FitFunction

__all__ = ["Comis", "Curve", "FitFunction"]
