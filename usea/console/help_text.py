"""The opening and the closing part of a command's --help, wrapped to the terminal as argparse wraps the rest."""

import argparse
import shutil
import textwrap
from collections.abc import Iterator, Mapping

TERM_WIDTH = 24  # a longer term has its meaning on the next line, as a longer option has
Sections = Mapping[str, Mapping[str, str]]  # heading: term: meaning. A heading without terms is a paragraph.


def parser(name: str, usage: str, description: str, example: str, sections: Sections) -> argparse.ArgumentParser:
    width = max(shutil.get_terminal_size().columns - 2, TERM_WIDTH + 12)
    epilog = "\n\n".join("\n".join(_section(heading, terms, width)) for heading, terms in sections.items())
    return argparse.ArgumentParser(
        name,
        usage=f"{name} {usage}",
        description="\n".join([_wrap(description, width), "", *_section("example", {example: ""}, width)]),
        epilog=epilog,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )


def _section(heading: str, terms: Mapping[str, str], width: int) -> Iterator[str]:
    yield _wrap(f"{heading}:" if terms else heading, width)
    margin = " " * TERM_WIDTH
    for term, meaning in terms.items():
        lead = f"  {term}  ".ljust(TERM_WIDTH)
        if len(lead) > TERM_WIDTH or not meaning:
            yield _wrap(term, width - 2, "  ", "      ").replace("\n", " \\\n")  # a command stays one command
            lead = margin
        if meaning:
            yield _wrap(meaning, width, lead, margin)


def _wrap(text: str, width: int, first: str = "", others: str = "") -> str:
    return textwrap.fill(
        text, width, initial_indent=first, subsequent_indent=others, break_on_hyphens=False, break_long_words=False
    )
