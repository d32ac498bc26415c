"""Read dates and times of day as seconds. One that could mean two things is refused."""

import datetime
import re
from collections.abc import Sequence

_CLOCK = r"(?P<hours>\d{1,3}):(?P<minutes>\d\d)(?::(?P<seconds>\d\d(?:[.,]\d+)?))?(?: ?(?P<half>[AaPp])[Mm])?"
_DAY = r"(?P<first>\d{4}|\d\d?)(?P<mark>[-/.])(?P<second>\d\d?)(?P=mark)(?P<third>\d{4}|\d\d?)"
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = "|".join(_MONTHS)
_NAMED = re.compile(
    rf"(?i)(?:(?P<day>\d\d?)[-. ]+(?P<month>{_MONTH})[a-z]*|(?P<first>{_MONTH})[a-z]*[. ]+(?P<second>\d\d?))"
    r"[-., ]+(?P<year>\d{4})"
)
_MOMENT = re.compile(rf"(?:{_DAY}(?:[T ]+|$))?(?:{_CLOCK}(?P<zone>Z| ?[-+]\d\d:?\d\d)?)?")


def _match(text: str) -> re.Match[str] | None:
    """Match a moment, whose month may have its English name, as in 13-Feb-2031 or February 13, 2031."""
    if named := _NAMED.match(text):
        month = _MONTHS.index((named["month"] or named["first"]).lower()) + 1
        text = f"{named['year']}-{month}-{named['day'] or named['second']}{text[named.end() :]}"
    return _MOMENT.fullmatch(text)


def is_moment(text: str) -> bool:
    return bool(text and _match(text))


def has_day(text: str) -> bool:
    return bool((match := _match(text)) and match["mark"])


def seconds_of(texts: Sequence[str]) -> list[float]:
    """Return the seconds since 1970, or since midnight for times alone. The whole column decides what 03/04 means."""
    matches = []
    for text in texts:
        if not (text and (match := _match(text))):
            raise ValueError(f"{text[:40]!r} is no date or time")
        matches.append(match)
    unclear = [match for match in matches if match["mark"] in ("/", "-") and len(match["first"]) < 4]
    day_first, month_first = (any(int(match[part]) > 12 for match in unclear) for part in ("first", "second"))
    if unclear and day_first == month_first:
        raise ValueError(f"{unclear[0][0]!r} may have the day or the month first; write it as year-month-day")
    return [_day(match, month_first) + _clock(match) for match in matches]


def _day(match: re.Match[str], month_first: bool) -> float:
    if not match["mark"]:
        return 0.0
    year, month, day = (int(match[part]) for part in ("first", "second", "third"))
    if len(match["first"]) < 4:
        if len(match["third"]) < 4:
            raise ValueError(f"{match[0]!r} needs a year of four digits")
        year, month, day = (day, year, month) if month_first else (day, month, year)
    try:
        return datetime.datetime(year, month, day, tzinfo=datetime.UTC).timestamp()
    except ValueError as error:
        raise ValueError(f"{match[0]!r} is no date: {error}") from None


def _clock(match: re.Match[str]) -> float:
    if not match["hours"]:
        return 0.0
    hours = int(match["hours"]) % 12 + 12 * (match["half"] in "Pp") if match["half"] else int(match["hours"])
    zone = re.sub(r"[Z: ]", "", match["zone"] or "")
    ahead = int(zone[0] + "1") * (3600 * int(zone[1:3]) + 60 * int(zone[3:])) if zone else 0
    return 3600 * hours + 60 * int(match["minutes"]) + float((match["seconds"] or "0").replace(",", ".")) - ahead
