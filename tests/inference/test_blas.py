import pytest
import threadpoolctl

from poxfit.inference.blas import one_blas_thread


def test_openblas_has_one_thread_within_a_fit_and_its_own_number_after_an_error():
    pytest.importorskip("scipy.linalg")
    pools = threadpoolctl.ThreadpoolController().select(internal_api="openblas")

    def threads():
        return [pool["num_threads"] for pool in pools.info()]

    with pools.limit(limits=2):
        before = threads()
        with pytest.raises(KeyError), one_blas_thread():
            assert threads() == [1] * len(before)
            raise KeyError
        assert threads() == before
