"""TOPP's exit codes."""

from simtandem_adapter import errors

EXECUTION_OK = 0
ILLEGAL_PARAMETERS = 6
UNKNOWN_ERROR = 8

_BY_ERROR: dict[type[BaseException], int] = {
    errors.InputNotFound: 1,
    errors.InputNotReadable: 2,
    errors.InputCorrupt: 3,
    errors.InputEmpty: 4,
    errors.CannotWrite: 5,
    errors.IllegalParameter: ILLEGAL_PARAMETERS,
    errors.MissingParameter: 7,
    errors.IncompatibleInput: 11,
}


def exit_code(error: BaseException) -> int:
    return _BY_ERROR.get(type(error), UNKNOWN_ERROR)
