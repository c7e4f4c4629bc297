"""What can go wrong through no fault of the program. Each message names the cause and the cure."""


class SimTandemError(Exception):
    """An input or a setting with which no search is possible."""


class InputNotFound(SimTandemError):
    pass


class InputNotReadable(SimTandemError):
    pass


class InputCorrupt(SimTandemError):
    pass


class InputEmpty(SimTandemError):
    pass


class IncompatibleInput(SimTandemError):
    """A sound file that lacks what the tool needs."""


class CannotWrite(SimTandemError):
    pass


class IllegalParameter(SimTandemError, ValueError):
    pass


class MissingParameter(SimTandemError):
    pass


class WorkerDied(SimTandemError):
    """A worker process ended in the middle of a task."""
