"""Bring into the site the files that its pages link to outside docs/.

On a git host such a link already works. Here the file is added under its path in the checkout, and
the link loses one "../".
"""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[2]
LINK = re.compile(r"(?<=\]\()(?!https:)[^)#]+")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    pages = list(files.documentation_pages())
    for page in pages:
        for link in LINK.findall(page.content_string):
            target = (Path(str(page.abs_src_path)).parent / link).resolve()
            name = target.relative_to(ROOT).as_posix()
            if target.is_file() and not name.startswith("docs/") and name not in files.src_uris:
                file = File(name, str(ROOT), config.site_dir, config.use_directory_urls)
                files.append(file)
                if file.is_documentation_page():
                    pages.append(file)
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    if page.file.src_dir != config.docs_dir:
        return markdown
    outside = "../" * (page.file.src_uri.count("/") + 1)
    return LINK.sub(lambda link: link[0][3:] if link[0].startswith(outside) else link[0], markdown)
