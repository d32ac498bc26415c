"""The error that a command shows as a short message, with no traceback."""


class UserError(Exception):
    """Something that the user can put right. The message names the cause."""
