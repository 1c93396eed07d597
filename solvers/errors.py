"""The two ways work is refused or stopped."""


class InputError(ValueError):
    """Bad input. The message is one line that names the cause."""


class CheckError(RuntimeError):
    """Two methods disagree, or a result contradicts a theorem. The message names the instance."""
