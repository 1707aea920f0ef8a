"""The READMEs and the manual: each `$` line prints what it shows, and each link leads somewhere.

`python -m tests.test_manual` writes the outputs anew, as after a change to the model.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[1]
READMES = [ROOT / "README.md", ROOT / "README.zh.md"]
PAGES = [*READMES, ROOT / "examples" / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
SESSION = re.compile(r"(?<=^```console\n).*?(?=^```$)", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ (.*)", re.MULTILINE)


def read(page):
    return page.read_text("utf-8")


def each_of(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


def with_true_outputs(text, folder):
    """The page's commands run in turn, in a folder that has the examples and nothing else."""
    (folder / "examples").symlink_to(ROOT / "examples")
    environment = {k: v for k, v in os.environ.items() if not k.startswith("NEWWORDS_")} | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "TMPDIR": str(folder),  # jieba keeps a cache there.
        "PYTHONUTF8": "1",
    }

    def run(command):
        shell = ["bash", "-o", "pipefail", "-c", command]
        output = subprocess.check_output(shell, cwd=folder, env=environment, encoding="utf-8")
        return "".join(f"{line.rstrip()}\n" for line in [f"$ {command}", *output.splitlines()])

    return SESSION.sub(lambda session: "".join(map(run, COMMAND.findall(session[0]))), text)


@each_of([page for page in PAGES if page in READMES or COMMAND.search(read(page))])
def test_each_command_prints_what_it_shows(page, tmp_path):
    text = read(page)
    assert COMMAND.search(text)
    assert not COMMAND.search(SESSION.sub("", text)), "a `$` line belongs in a `console` block"
    assert text == with_true_outputs(text, tmp_path)


def anchors_of(page):
    """As GitHub makes them."""
    tokens = MarkdownIt().parse(read(page))
    titles = (tokens[at + 1].content for at, t in enumerate(tokens) if t.type == "heading_open")
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def links_of(page):
    """The file and the anchor of each link or picture within the project."""
    for block in MarkdownIt().parse(read(page)):
        for token in block.children or []:
            address = token.attrs.get("href") or token.attrs.get("src")
            if address and not (parts := urlsplit(address)).scheme:
                target = page.parent / unquote(parts.path) if parts.path else page
                yield target.resolve(), unquote(parts.fragment)


@each_of(PAGES)
def test_links_lead_somewhere(page):
    broken = [
        f"{target}#{anchor}"
        for target, anchor in links_of(page)
        if not target.exists() or (anchor and anchor not in anchors_of(target))
    ]
    assert broken == []


def test_a_readme_leads_to_every_page():
    linked = {target for readme in READMES for target, _ in links_of(readme)}
    assert set(ROOT.resolve().glob("docs/**/*.md")) - linked == set()


@each_of(sorted(ROOT.glob("docs/zh/*.md")))
def test_a_chinese_page_has_the_code_of_the_english_one(page):
    def code_of(page):
        fences = (token for token in MarkdownIt().parse(read(page)) if token.type == "fence")
        return [re.sub(r" +# .*", "", fence.content) for fence in fences]

    assert code_of(page) == code_of(ROOT / "docs" / page.name)


if __name__ == "__main__":
    for page in PAGES:
        with tempfile.TemporaryDirectory() as folder:
            page.write_text(with_true_outputs(read(page), Path(folder)), "utf-8")
