import numba

from simtandem_adapter.runtime.compiled import routine


def test_a_routine_is_compiled_once_for_all_constants():
    @routine
    def scaled(value, factor):
        return value * factor

    assert numba.njit(lambda value: scaled(value, 2) + scaled(value, 3) + scaled(1, value))(7) == 42
    assert len(scaled.signatures) == 1
