"""Lay the site out like the repository, so that the README is its front page and links work in both."""

from __future__ import annotations

from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

PAGES = (
    "README.md",
    "CITATION.cff",
    "LICENSE",
    "docs/**/*.md",
    "docs/*.png",
    "data/*/README.md",
    "notebooks/*.ipynb",
    "paper_replication/*/*.md",
    "paper_replication/*/*.csv",
    "paper_replication/*/*.png",
)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    root = Path(config.docs_dir).parent
    theme = [file for file in files if file.src_dir != config.docs_dir]
    ours = [path.relative_to(root).as_posix() for pattern in PAGES for path in sorted(root.glob(pattern))]
    return Files([*theme, *(File(path, str(root), config.site_dir, config.use_directory_urls) for path in ours)])
