"""The exceptions."""


class Error(Exception):
    """Any failure of aspkern. `file` and `line` say where the cause is, if it has a place."""

    def __init__(self, message: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(message, file, line)
        self.message = message
        self.file = file
        self.line = line

    def __str__(self) -> str:
        return self.message if self.file is None else f"{self.file}:{self.line}: {self.message}"


class InputError(Error):
    """The program is malformed, unreadable, or outside what the operation takes."""


class ProbabilisticInput(InputError):
    """Private: the program has probabilities, so it must be loaded another way."""


class UsageError(Error, ValueError):
    """The arguments do not make sense."""


class BudgetError(Error):
    """A time, memory or size limit ran out before the answer was known."""
