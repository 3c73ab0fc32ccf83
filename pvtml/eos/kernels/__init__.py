"""The compiled part. Only `layout` is imported when the machine code is already in the cache.

Kernels allocate nothing and raise nothing: they work in the records of `layout`. That is what lets
their machine code run without Numba. They import nothing from outside this folder, whose text is the
key of the cache.
"""
