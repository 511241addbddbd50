"""Self-contained HTML pages. Every text goes through `tag`, which escapes it."""

import base64
import hashlib
from collections.abc import Iterable
from html import escape
from typing import TextIO

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2530; margin: 2em auto; padding: 0 1em;
  max-width: 70em }
h1 { font-size: 1.5em } h2 { font-size: 1.1em; margin: 1.8em 0 .4em }
p { margin: .3em 0 } p[dir] { text-align: left } .note { color: #5a6675 }
section { overflow-x: auto } table { border-collapse: collapse; margin: .6em 0 }
th, td { padding: .2em .7em; text-align: left; border-bottom: 1px solid #dfe4ea }
.number { text-align: right; font-variant-numeric: tabular-nums }
.map th { font-weight: normal; border: 0; white-space: nowrap; text-align: right; padding: 0 .5em }
.map .top { vertical-align: bottom; padding: .5em 0; text-align: center }
.map .top bdi { writing-mode: vertical-rl; text-orientation: sideways; rotate: 180deg }
.map .top .upright { text-orientation: mixed; rotate: none }
.map td { min-width: 22px; width: 22px; height: 22px; padding: 0; border: 1px solid #dfe4ea }
.map .link { outline: 2px solid #10223a; outline-offset: -2px }
.sides { width: 100%; table-layout: fixed } .sides td { vertical-align: top; text-align: start }
.sides .note { width: 7.5em } .doubtful { background: #ffeeb8 }
.alone, .untranslated { background: #eef1f4 }
article { border-top: 1px solid #dfe4ea; padding: .5em 0; content-visibility: auto }
.both { display: grid; grid-template-columns: 1fr 1fr; gap: 1.5em; white-space: pre-wrap }
.both p { overflow-wrap: anywhere } mark { background: #ffdf8a }
b.error { color: #b3261e } b.warning { color: #8a5a00 }
figure { display: inline-block; margin: .5em 1.5em .5em 0 }
input { font: inherit; padding: .4em; width: 20em; max-width: 90%; position: sticky; top: .5em;
  z-index: 1 }
dl { display: flex; flex-direction: column } dl > div[hidden] { display: none }
.glossed { display: flex; flex-wrap: wrap; gap: .4em .9em; margin: .4em 0 }
.glossed > span { display: flex; flex-direction: column; align-items: start }
dl > div { margin: .35em 0; content-visibility: auto } dt { font-size: 1.1em }
svg text { font-size: 11px; fill: #5a6675 }
"""


class Markup(str):
    """Text that is safe to put in a page as it is."""


def tag(name: str, *content: object, **attributes: object) -> Markup:
    """An element. Write `class_` for class, and `aria_label` for aria-label."""
    start = name
    for keyword, value in attributes.items():
        if value != "":
            attribute = keyword.strip("_").replace("_", "-")
            start += f' {attribute}="{escape(str(value))}"'
    if name == "input":  # It has no content and no end tag.
        return Markup(f"<{start}>")
    inside = "".join(item if isinstance(item, Markup) else escape(str(item)) for item in content)
    return Markup(f"<{start}>{inside}</{name}>")


def write_page(file: TextIO, title: str, parts: Iterable[Markup], script: str = "") -> None:
    """Write a page that fetches nothing, and in which no script but this one may run."""
    policy = "default-src 'none'; style-src 'unsafe-inline'"
    if script:
        digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
        policy += f"; script-src 'sha256-{digest}'"
    file.write('<!doctype html>\n<html lang="en"><meta charset="utf-8">\n')
    file.write(f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n')
    file.write('<meta name="viewport" content="width=device-width">\n')
    file.write(f"{tag('title', title)}<style>{_STYLE}</style>{tag('h1', title)}\n")
    file.writelines(part + "\n" for part in parts)
    if script:
        file.write(f"<script>{script}</script>")
    file.write("</html>\n")
