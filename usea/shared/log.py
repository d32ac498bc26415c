"""The library's logger. Its messages are warnings, which Python shows unless a program has set logging up otherwise."""

import logging

log = logging.getLogger("usea")
