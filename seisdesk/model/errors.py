"""The one exception that stands for a user's mistake rather than ours."""

from os import PathLike


class InputError(ValueError):
    """Bad input. The message names the file and line, where there are any, and the cause."""

    def __init__(self, cause: str, path: str | PathLike[str] | None = None, line: int | None = None) -> None:
        place = "" if path is None else f"{path}: " if line is None else f"{path}, line {line}: "
        super().__init__(place + cause)
        self.cause, self.path, self.line = cause, path, line
