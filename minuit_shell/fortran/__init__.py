"""Fortran as users have it: PAW's COMIS routines, the classic FCN, and CERNLIB for both."""
