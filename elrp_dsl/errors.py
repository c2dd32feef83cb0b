"""The error that bad input raises, everywhere outside the language's front end."""


class InputError(Exception):
    """A fault in what the user gave. The message names the file, the place and the cause."""

    def __init__(self, message: str, remedy: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.message}\nhelp: {self.remedy}" if self.remedy else self.message


class TooLargeError(InputError):
    """A model that would not fit in memory, or in a solver's licence."""


class InputWarning(UserWarning):
    """A file was read under an assumption that the user should know of."""
