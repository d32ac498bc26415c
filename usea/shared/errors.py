"""The error that a command shows as a short message, with no traceback."""


class UserError(Exception):
    """Something that the user can put right. The message names the cause."""


def cause_of(error: Exception) -> str:
    """Return an error's message, without the number that an `OSError` puts first."""
    if not isinstance(error, OSError) or not error.strerror:
        return str(error)
    return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
