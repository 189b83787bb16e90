"""SOLVE and DIAGNOSE: finding a minimum with no hand-holding, and testing what was found.

Everything here works on the free parameters' external values, and on the FCN in units of ERRORDEF,
called the cost. A rise of 1 is therefore one error.
"""
