"""A file of the errors that should not have happened, to send with a report."""

import logging
import platform
from contextlib import closing
from pathlib import Path

_MOST_BYTES = 1_000_000


def log_error(home: Path, error: BaseException) -> Path | None:
    """Returns the file, or None if it cannot be written."""
    from importlib.metadata import version
    from logging.handlers import RotatingFileHandler

    path = home / "errors.log"
    text = f"seisdesk {version('seisdesk')}, Python {platform.python_version()}, {platform.platform()}"
    record = logging.makeLogRecord({"msg": text, "exc_info": (type(error), error, error.__traceback__)})
    try:
        home.mkdir(parents=True, exist_ok=True)
        with closing(RotatingFileHandler(path, maxBytes=_MOST_BYTES, backupCount=1, encoding="utf-8")) as handler:
            handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
            handler.emit(record)
    except OSError:
        return None
    return path
