"""MkDocs' hooks. The pages link to files all over the repository, and the site gets a page for each of those."""

import os
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

ROOT = Path(__file__).parents[1].resolve()
DOCS = ROOT / "docs"
TOP_PAGES = {"index.md": ROOT / "README.md"} | {name: ROOT / name for name in ("CHANGELOG.md", "CONTRIBUTING.md")}
LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")
BINARY = (".png", ".pdf", ".parquet")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for name, path in TOP_PAGES.items():
        files.append(File.generated(config, name, abs_src_path=str(path)))
    pages = [*TOP_PAGES.values(), *DOCS.glob("*.md")]
    linked = {(page.parent / link).resolve() for page in pages for link in LINK.findall(page.read_text("utf-8"))}
    for path in sorted(linked):
        if path.exists() and _place(path).startswith("repository/"):
            files.append(
                File.generated(config, _place(path), content=_content(path), inclusion=InclusionLevel.NOT_IN_NAV)
            )
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    name = page.file.src_uri
    if name.startswith("repository/"):
        return markdown
    folder = ROOT if name in TOP_PAGES else DOCS
    markdown = re.sub(r"`[^`\n]*`", lambda span: span[0].replace("\\|", "|"), markdown)  # which only GitHub needs
    return LINK.sub(lambda link: _place((folder / link[0]).resolve()), markdown)


def _place(path: Path) -> str:
    """Where the site has a file of the repository."""
    for name in (name for name, source in TOP_PAGES.items() if source == path):
        return name
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    name = Path(os.path.relpath(path, ROOT)).as_posix().lstrip(".")
    return f"repository/{name}{'' if path.suffix in BINARY else '.md'}"


def _content(path: Path) -> str | bytes:
    if path.suffix in BINARY:
        return path.read_bytes()
    head = f"---\nsearch: {{exclude: true}}\n---\n# `{path.relative_to(ROOT).as_posix()}`\n\n"
    if path.is_dir():
        names = sorted(item.name for item in path.iterdir() if not item.name.startswith((".", "__")))
        return head + "This folder of the repository holds:\n\n" + "".join(f"- `{name}`\n" for name in names)
    return f"{head}````{path.suffix[1:] or 'text'}\n{path.read_text('utf-8')}````\n"
