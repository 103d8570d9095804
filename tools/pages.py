"""The nbdev processor that turns a notebook into a page of the site (`doc_procs` in pyproject.toml)."""

import ast
import json
import os
import re
from pathlib import Path

from fastcore.nbio import NbCell, mk_cell
from nbdev.process import Processor

from tools import api, katex, moved_pages
from tools.cells import (
    BIBLIOGRAPHY,
    NOTEBOOKS,
    REFERENCE,
    PageError,
    alt_text,
    is_exported,
    is_hidden,
    is_imports,
    lessons,
    rewrite_links,
    set_off_maths,
    shows_source,
)
from tools.run_notebooks import DATA

OPENING = re.compile(r"# (?P<title>[^\n]+)\s*(?P<summary>(?:^>[^\n]*\n?)*)(?P<rest>.*)", re.M | re.S)


class Page(Processor):
    "Give the page its title, alt texts, API signatures and links, and drop what is hidden."

    def begin(self) -> None:
        self.path = Path(os.path.relpath(self.nb.path_))
        self.is_lesson = self.path in lessons()
        front = self.front_matter()
        self.check_blocks()
        if self.is_lesson:
            self.place_references()
        self.nb.cells = [front, *(shown for cell in self.nb.cells for shown in self.shown(cell))]

    def front_matter(self) -> NbCell:
        "Move the title and the summary out of the first cell, keeping any prose after them."
        opening = OPENING.match(self.nb.cells[0].source) if self.nb.cells else None
        if not opening or self.nb.cells[0].cell_type != "markdown":
            raise PageError(f"{self.path}: the first cell must be Markdown that starts with `# Title`")
        if "$" in opening["title"]:
            raise PageError(f"{self.path}: write the title without maths, which menus and search cannot show")
        self.nb.cells[0].source = opening["rest"]
        summary = " ".join(line[1:].strip() for line in opening["summary"].splitlines())
        depth = len(self.path.relative_to(NOTEBOOKS).parts) - 1
        front: dict[str, object] = {"title": opening["title"].strip(), "description": summary}
        front["html-math-method"] = katex.maths_method(depth)
        if self.is_lesson:
            front["appendix-style"] = "none"  # or the references would move to the foot of the page
            front["bibliography"] = "../" * depth + BIBLIOGRAPHY.name
            if any("{#refs}" in cell.source for cell in self.nb.cells):
                front["nocite"] = "@*"
        if old := moved_pages.to(self.path):
            front["aliases"] = [f"/{page}.html" for page in old]
        if self.path == REFERENCE:
            front |= {"toc-depth": 3, "toc-expand": True, "body-classes": "reference"}
        return mk_cell(f"---\n{json.dumps(front, ensure_ascii=False)}\n---\n", "raw")

    def place_references(self) -> None:
        "List the works that a lesson cites under its further reading."
        last = self.nb.cells[-1]
        if "## Further reading" in last.source:
            reading, link, title = last.source.partition("\nNext: ")
            last.source = f"{reading}\n\n::: {{#refs}}\n:::\n{link}{title}"

    def check_blocks(self) -> None:
        "Refuse a `:::` block that is never closed, since it would fold away the rest of the page."
        prose = "\n".join(cell.source for cell in self.nb.cells if cell.cell_type == "markdown")
        fences = re.findall(r"^ *:{3,}(.*)", prose, flags=re.M)
        opened = sum(bool(rest.strip()) for rest in fences)
        if 2 * opened != len(fences):
            raise PageError(
                f"{self.path}: {opened} `:::` blocks open but {len(fences) - opened} close; "
                "a closing `:::` stands alone on its line"
            )

    def shown(self, cell: NbCell) -> list[NbCell]:
        "The cells that stand for `cell` on the page."
        if cell.cell_type != "code":
            return [self.prose(cell.source)] if cell.cell_type == "markdown" else [cell]
        if is_hidden(cell):
            return []
        if is_exported(cell) and self.is_lesson and is_imports(cell):
            return [mk_cell(re.sub(r"^(#\||# isort).*\n", "", cell.source, flags=re.M))]
        if is_exported(cell):
            return self.definitions(cell)
        if self.path == REFERENCE:  # headings inside an output would not reach the table of contents
            return [self.entries("".join(output["data"]["text/markdown"])) for output in cell.outputs]
        options = {key: value for key, value in cell.directives.items() if key not in DATA}
        if alt := alt_text(cell, self.path):  # quoted, or a colon in it would spoil the cell's YAML
            options["fig-alt"] = json.dumps(alt, ensure_ascii=False)
            if self.is_lesson:
                options |= {"code-fold": "true", "code-summary": '"Code for the figure"'}
        cell.directives = options
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            if markdown := data.get("text/markdown"):
                data["text/markdown"] = self.prose("".join(markdown)).source
            elif html := data.pop("text/html", None):  # for HTML, Quarto would fetch jQuery from a CDN
                data["text/markdown"] = f"```{{=html}}\n{''.join(html)}\n```"
        return [cell]

    def definitions(self, cell: NbCell) -> list[NbCell]:
        "An exported cell as anchors, followed by its source or else by its signatures."
        names = dict.fromkeys(api.shown_names(cell))
        anchors = "".join(f'<span id="{api.anchor(name)}"></span>' for name in names)
        before = [mk_cell(f'<div class="api-anchors">{anchors}</div>', "markdown")] if names else []
        if not shows_source(cell):
            nodes = api.definitions(ast.parse(cell.source).body)
            return before + [self.prose(api.card(node, cell.source, self.path)) for node in nodes]
        source = mk_cell(api.abridged(re.sub(r"^#\|.*\n", "", cell.source, flags=re.M)))
        return [*before, mk_cell("::: {.exported}", "markdown"), source, mk_cell(":::", "markdown")]

    def entries(self, markdown: str) -> NbCell:
        "Entries of the reference page, each with an anchor and a link to its source."

        def heading(found: re.Match[str]) -> str:
            name = found["name"]
            (place,) = api.index()[f"{api.PACKAGE}.{name}"]
            return (
                f"{found[0]} {{#{api.anchor(name)}}}\n\n[[source]({api.link(place, self.path)})]{{.source}}"
            )

        return self.prose(api.ENTRY.sub(heading, markdown))

    def prose(self, markdown: str) -> NbCell:
        "A Markdown cell with API names linked, and plain text for links to files that the site lacks."

        def keep_inside(link: re.Match[str]) -> str:
            target = (self.path.parent / link["target"].partition("#")[0]).resolve()
            outside = target.exists() and not target.is_relative_to(NOTEBOOKS.resolve())
            return link["text"] if outside else link[0]

        markdown = rewrite_links(set_off_maths(markdown), keep_inside)
        return mk_cell(api.link_names(markdown, self.path), "markdown")
