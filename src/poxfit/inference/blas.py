"""A fit multiplies thousands of small matrices, and OpenBLAS's threads spin between them.

On two cores that doubled the processor time of a long series, and gained nothing.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from ctypes import CDLL
from importlib import import_module
from itertools import product

# Extensions that link to numpy's and scipy's BLAS, and the names in their wheels and elsewhere.
EXTENSIONS = ("numpy.linalg.lapack_lite", "scipy.linalg.cython_blas")
NAMES = ("scipy_openblas_{}64_", "scipy_openblas_{}", "openblas_{}")


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Any other BLAS is left as it is."""
    with ExitStack() as restore:
        for extension, name in product(EXTENSIONS, NAMES):
            with suppress(ImportError, OSError, AttributeError):
                library = CDLL(import_module(extension).__file__)
                if (threads := library[name.format("get_num_threads")]()) > 1:
                    set_threads = library[name.format("set_num_threads")]
                    set_threads(1)
                    restore.callback(set_threads, threads)
        yield
