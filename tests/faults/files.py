"""Small files for the tests of faults."""

import json
from pathlib import Path


def save(name, text):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def text_of(name):
    return Path(name).read_text(encoding="utf-8")


def catalogue(entries, language="fr", flag=""):
    """`entries` maps each msgid to its msgstr. A template has no language."""
    text = f'msgid ""\nmsgstr "Language: {language}\\nContent-Type: text/plain; charset=UTF-8\\n"\n'
    for source, target in entries.items():
        msgid, msgstr = (json.dumps(side, ensure_ascii=False) for side in (source, target))
        text += "\n" + (f"#, {flag}\n" if flag else "") + f"msgid {msgid}\nmsgstr {msgstr}\n"
    return text


def template(*sources, flag=""):
    return catalogue(dict.fromkeys(sources, ""), "", flag)


def xliff(*files):
    """Each file is its target language and its units."""
    body = "".join(
        f'<file original="f{k}" datatype="plaintext" source-language="en" '
        f'target-language="{language}"><body>\n{units}\n</body></file>\n'
        for k, (language, units) in enumerate(files)
    )
    return f'<xliff version="1.2" xmlns="urn:oasis:names:tc:xliff:document:1.2">\n{body}</xliff>\n'


def unit(id, source, target="", attributes=""):
    return f'<trans-unit id="{id}"{attributes}><source>{source}</source>{target}</trans-unit>'


def answer(db, text):
    (result,) = db.translate([text])
    return result.target, result.review
