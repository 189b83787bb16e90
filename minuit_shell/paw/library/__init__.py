"""The hosted routines of CERNLIB, for CALL, $CALL and Fortran. Each module declares some."""
