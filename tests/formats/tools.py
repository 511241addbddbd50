"""Each format's own tool. A test skips without it, but fails if SMTDB_TOOLS is set."""

import json
import os
import re
import shutil
import subprocess
from collections import Counter
from functools import cache
from pathlib import Path

import html5lib
import jsonschema
import pytest
from icu4py.messageformat import MessageFormat
from lxml import etree

FOLDER = os.environ.get("SMTDB_TOOLS")


def require(is_there, name):
    if not is_there:
        (pytest.fail if FOLDER else pytest.skip)(f"needs {name}: run tests/tools.sh")


def output_of(program, *arguments, stdin):
    require(shutil.which(program), program)
    result = subprocess.run([program, *arguments], input=stdin, capture_output=True)
    assert result.returncode == 0, [x for x in result.stderr.splitlines() if b"warning" not in x]
    return result.stdout


def msgfmt(content):
    """Drafts are checked too, since a reviewer may approve them as they are."""
    output_of("msgfmt", "--check", "--use-fuzzy", "-o", os.devnull, "-", stdin=content)


@cache
def _schema(version):
    found = list(Path(FOLDER or "/nowhere").rglob(f"xliff-core-{version}*.xsd"))
    require(found, "the XLIFF schemas")
    xml_schema = found[0].with_name("xml.xsd").as_uri()
    text = re.sub(
        r'schemaLocation="[^"]*xml\.xsd"', f'schemaLocation="{xml_schema}"', found[0].read_text()
    )
    return etree.XMLSchema(etree.fromstring(text.encode()))


def sarif_log(content):
    found = list(Path(FOLDER or "/nowhere").rglob("sarif-2.1.0*.json"))
    require(found, "the SARIF schema")
    log = json.loads(content)
    jsonschema.validate(log, json.loads(found[0].read_text()))
    return log


def xliff_errors(content):
    root = etree.fromstring(content)
    schema = _schema("2.0" if root.get("version", "").startswith("2") else "1.2")
    schema.validate(root)
    return [error.message for error in schema.error_log]


def icu(message, language="fr", **arguments):
    return MessageFormat(message, language).format(arguments)


def commonmark_tree(content):
    """Without its text. A translation may put the inline elements of one parent in any order."""
    content = content.replace(b"\x01", b"?")  # The tool would copy it into its XML.
    tree = output_of("cmark-gfm", "-e", "table", "-e", "strikethrough", "-t", "xml", stdin=content)

    def shape(node):
        name = etree.QName(node).localname
        children = [shape(child) for child in node if not child.tag.endswith(("text", "softbreak"))]
        text = node.text if name in ("code", "code_block") else ""
        if name in ("html_block", "html_inline"):
            text = sorted(re.findall(r"</?\w+|(?:href|src)=\S+", node.text))
        is_inline = name in ("paragraph", "heading", "table_cell", "emph", "strong", "link")
        return name, dict(node.items()), text, sorted(children, key=str) if is_inline else children

    return shape(etree.fromstring(tree))


def html_elements(content):
    """Each element of the page as a browser builds it, with its parent and its addresses."""
    root = html5lib.parse(content.decode(), namespaceHTMLElements=False)
    return Counter(
        (str(parent.tag), str(child.tag), child.get("href"), child.get("src"))
        for parent in root.iter()
        for child in parent
    )
