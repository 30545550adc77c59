"""A fit multiplies thousands of small matrices, and BLAS's threads spin between them.

On two cores that doubled the processor time of a long series, and gained nothing.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from threadpoolctl import threadpool_limits


@contextmanager
def one_blas_thread() -> Iterator[None]:
    with threadpool_limits(limits=1, user_api="blas"):
        yield
