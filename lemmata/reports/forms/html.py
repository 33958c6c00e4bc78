"""One HTML file that needs no script and no network. The filter by verdict is plain CSS."""

import re
from base64 import b64encode
from collections.abc import Iterable
from html import escape
from importlib.resources import files

from lemmata.reports.content.blocks import (
    Aside,
    Block,
    Bullets,
    Card,
    Code,
    Display,
    Inline,
    Math,
    Paragraph,
    Phrase,
    Picture,
    Report,
    Table,
    prose,
)
from lemmata.reports.formulas.line_breaks import lines, pieces
from lemmata.reports.formulas.mathml import to_mathml
from lemmata.reports.formulas.tree import NotTypeset, Row, parse

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def to_html(report: Report, kind: str = "audit") -> str:
    """Only an audit has contents, and a filter for its findings."""
    page = _Page()
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    for verdict, _ in report.counts:
        hidden = f".card:not(.{verdict}), section:not(:has(.{verdict})), section > :not(h2, .card)"
        style += f"@media screen {{ body:has(#only-{verdict}:checked) .findings :is({hidden}) {{ display: none; }} }}\n"
    opening, *sections = (
        f'<section id="section-{place}">\n<h2>{escape(section.title)}</h2>\n{page.blocks(section.blocks)}\n</section>'
        for place, section in enumerate(report.sections)
    )
    contents = (f'<a href="#section-{k}">{escape(s.title)}</a>' for k, s in enumerate(report.sections) if k)
    choices = [("all", sum(count for _, count in report.counts)), *report.counts]
    buttons = (
        f'<label><input type="radio" name="only" id="only-{name}"{" checked" * (name == "all")}> {name} {count}</label>'
        for name, count in choices
    )
    body = "\n".join(
        [
            f'<header>\n<p class="minor">A Lemmata {kind}</p>\n<h1>{page.phrase(prose(report.title))}</h1>',
            f"<p>{page.phrase(prose(report.source))}</p>\n</header>\n<main>",
            opening,
            (kind == "audit") * f'<nav aria-label="Contents">{" ".join(contents)}</nav>',
            (kind == "audit")
            * f'<div class="filter" role="radiogroup" aria-label="Show findings by verdict">{"".join(buttons)}</div>',
            '<div class="findings">',
            *sections,
            "</div>\n</main>",
        ]
    )
    body = re.sub(r'<a href="#(at-[^"]*)">', lambda link: link[0] if link[1] in page.anchors else "<a>", body)
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{kind.capitalize()}: {escape(report.title)}</title>\n<style>\n{style}</style>\n</head>\n"
        f"<body>\n{body}\n</body>\n</html>\n"
    )


def _math(math: Math, display: bool) -> str:
    """Set each piece as a formula of its own, so that the browser wraps between them."""
    try:
        found = lines(parse(math.latex, math.mark))
    except NotTypeset:
        return f"<code>{escape(math.latex)}</code>"
    tag = '<math displaystyle="true">' if display else "<math>"

    def term(row: Row) -> str:
        parts = [f"{tag}{to_mathml(piece)}</math>" for piece in pieces(row)]
        return parts[0] if len(parts) == 1 else f'<span class="term">{"<wbr>".join(parts)}</span>'

    rows = ("<wbr>".join(map(term, line)) for line in found)
    return "".join(f"<div>{row}</div>" for row in rows) if display else " ".join(rows)


class _Page:
    def __init__(self) -> None:
        self.anchors: set[str] = set()

    def phrase(self, content: Phrase) -> str:
        return "".join(map(self.inline, content))

    def inline(self, inline: Inline) -> str:
        if isinstance(inline, str):
            return escape(inline)
        if isinstance(inline, Math):
            return _math(inline, display=False)
        if inline.style == "link":
            return f'<a href="#{inline.anchor}">{escape(inline.text)}</a>'
        tag = "strong" if inline.style == "strong" else "mark"
        return f"<{tag}>{escape(inline.text)}</{tag}>"

    def blocks(self, blocks: Iterable[Block]) -> str:
        return "\n".join(map(self.block, blocks))

    def block(self, block: Block) -> str:
        match block:
            case Paragraph(content, minor):
                return ('<p class="minor">' if minor else "<p>") + f"{self.phrase(content)}</p>"
            case Display(math, caption):
                label = f'<span class="caption">{escape(caption)}</span>' if caption else ""
                kind = "display corrected" if caption == "Corrected" else "display"
                return (
                    f'<div class="{kind}">{label}<div class="formula">{_math(math, display=True)}</div></div>'
                )
            case Code(source):
                return f"<pre>{escape(source)}</pre>"
            case Bullets(items):
                return f"<ul>{''.join(f'<li>{self.phrase(item)}</li>' for item in items)}</ul>"
            case Table():
                return self.table(block)
            case Picture(figure):
                drawn = b64encode(figure.render("svg")).decode()
                image = f'<img alt="{escape(figure.title)}" src="data:image/svg+xml;base64,{drawn}">'
                caption = f"<strong>{self.phrase(prose(figure.title))}.</strong> {self.phrase(prose(figure.caption))}"
                return f"<figure>{image}<figcaption>{caption}</figcaption></figure>"
            case Aside(title, blocks):
                return f"<details><summary>{escape(title)}</summary>\n{self.blocks(blocks)}</details>"
            case Card():
                return self.card(block)

    def card(self, card: Card) -> str:
        anchor = f' id="{card.anchor}"' if card.anchor and card.anchor not in self.anchors else ""
        self.anchors.add(card.anchor)
        badge = f' <span class="badge">{escape(card.badge)}</span>' if card.badge else ""
        heading = f"<h3><span>{self.phrase(card.title)}</span>{badge}</h3>"
        classes = escape(" ".join(("card", *card.verdicts)))
        return f'<article class="{classes}"{anchor}>\n{heading}\n{self.blocks(card.blocks)}\n</article>'

    def table(self, table: Table) -> str:
        head = "".join(f'<th scope="col">{self.phrase(cell)}</th>' for cell in table.header)
        rows = "\n".join(
            f"<tr>{''.join(f'<td>{self.phrase(cell)}</td>' for cell in row)}</tr>" for row in table.rows
        )
        kind = "prose" if table.shares else "numbers"
        inner = f"<thead><tr>{head}</tr></thead><tbody>\n{rows}</tbody>"
        return f'<div class="table"><table class="{kind}">{inner}</table></div>'
