"""Making independent FCN calls elsewhere: in our own processes, on an executor, or on Dask."""
