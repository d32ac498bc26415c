"""Copy the manual to build/pages, from which Zensical builds the site: python scripts/stage_site.py

The pages link to files all over the repository, and the site gets a page for each of those.
"""

import os
import re
import shutil
from pathlib import Path

ROOT = Path(__file__).parents[1].resolve()
DOCS = ROOT / "docs"
STAGE = ROOT / "build/pages"
TOP_PAGES = {"index.md": ROOT / "README.md"} | {name: ROOT / name for name in ("CHANGELOG.md", "CONTRIBUTING.md")}
LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")
BINARY = (".png", ".pdf", ".parquet")


def main() -> None:
    shutil.rmtree(STAGE, ignore_errors=True)
    shutil.copytree(DOCS, STAGE)
    for page in [*TOP_PAGES.values(), *DOCS.glob("*.md")]:
        (STAGE / _place(page)).write_text(_for_the_site(page), "utf-8")
        for link in LINK.findall(page.read_text("utf-8")):
            if not (path := (page.parent / link).resolve()).exists():
                raise SystemExit(f"{page.name} links to {link}, which does not exist")
            if (place := _place(path)).startswith("repository/"):
                (STAGE / place).parent.mkdir(parents=True, exist_ok=True)
                (STAGE / place).write_bytes(path.read_bytes() if path.suffix in BINARY else _page_about(path).encode())


def _for_the_site(page: Path) -> str:
    """Return a page with its links turned to the site's places, and without the escapes that only GitHub needs."""
    markdown = re.sub(r"`[^`\n]*`", lambda span: span[0].replace("\\|", "|"), page.read_text("utf-8"))
    return LINK.sub(lambda link: _place((page.parent / link[0]).resolve()), markdown)


def _place(path: Path) -> str:
    """Return where the site has a file of the repository."""
    for name in (name for name, source in TOP_PAGES.items() if source == path):
        return name
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    name = Path(os.path.relpath(path, ROOT)).as_posix().lstrip(".")
    return f"repository/{name}{'' if path.suffix in BINARY else '.md'}"


def _page_about(path: Path) -> str:
    head = f"---\nsearch: {{exclude: true}}\n---\n# `{path.relative_to(ROOT).as_posix()}`\n\n"
    if path.is_dir():
        names = sorted(item.name for item in path.iterdir() if not item.name.startswith((".", "__")))
        return head + "This folder of the repository holds:\n\n" + "".join(f"- `{name}`\n" for name in names)
    return f"{head}````{path.suffix[1:] or 'text'}\n{path.read_text('utf-8')}````\n"


if __name__ == "__main__":
    main()
