"""The routines of CERNLIB, written from their definitions.

*Native* routines are Fortran, in the files beside this one. *Hosted* routines, such as HBOOK's, are
Python functions in `paw/library`; Fortran reaches them through generated stubs and a `Bridge`.
"""
