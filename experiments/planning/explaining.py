"""Turn an error from a config, or from the code that it names, into one line for the user."""

import contextlib
from collections.abc import Iterator

from usea.shared.checks import MissingLibraryError
from usea.shared.errors import UserError


@contextlib.contextmanager
def explained(subject: str = "") -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:  # a user's file can raise anything when it is imported
        plain = isinstance(error, ValueError | TypeError | MissingLibraryError | UserError)
        cause = str(error) if plain else f"{type(error).__name__}: {error}"
        raise UserError(f"{subject}: {cause}" if subject else cause) from None
