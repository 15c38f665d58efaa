"""Their texts have the place, the cause and the remedy."""


class InputError(ValueError):
    """What was given cannot be used."""


class RunError(RuntimeError):
    """The solution has broken down."""


class RunWarning(UserWarning):
    """A reason to doubt a result."""
