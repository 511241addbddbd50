"""Each platform's own tool or parser. Each gives the messages that it finds, by their keys."""

import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import usfmtc
from fluent.runtime import FluentBundle, FluentResource
from fluent.syntax import ast

from tests.formats.tools import output_of, require

MANIFEST = '<manifest package="org.example.app"/>'
JAVA = """
public class Read {
    public static void main(String[] arguments) throws Exception {
        var bundle = new java.util.PropertyResourceBundle(System.in);
        var out = new java.io.PrintStream(System.out, true, "UTF-8");
        for (String key : bundle.keySet()) {
            String text = bundle.getString(key);
            if (text.contains("{0")) text = java.text.MessageFormat.format(text, 7, 8, 9);
            out.print(key + "\\0" + text + "\\0");
        }
    }
}
"""
RUBY = "require 'yaml'; require 'json'; puts YAML.unsafe_load($stdin.binmode.read).to_json"


def android(content):
    """What aapt2 compiles and links. A style is not in a text."""
    require(shutil.which("aapt2"), "aapt2")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "values").mkdir()
        Path(folder, "values/strings.xml").write_bytes(content)
        Path(folder, "manifest.xml").write_text(MANIFEST)
        for command in (
            "compile values/strings.xml -o .",
            "link values_strings.arsc.flat --manifest manifest.xml -o app.apk",
            "dump resources app.apk",
        ):
            done = subprocess.run(["aapt2", *command.split()], cwd=folder, capture_output=True)
            assert done.returncode == 0, done.stderr.decode()
    resources = re.split(r"\n +resource 0x\w+ ", done.stdout.decode(errors="replace"))[1:]
    return dict(re.sub(r"\n +type \w+ id=.*", "", one).split("\n", 1) for one in resources)


def java(content):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "Read.java").write_text(JAVA)
        fields = output_of("java", f"{folder}/Read.java", stdin=content).decode().split("\0")
    return dict(zip(fields[::2], fields[1::2], strict=False))


def rails(content):
    return json.loads(output_of("ruby", "-e", RUBY, stdin=content))


def apple(content):
    """GNUstep's parser, since Apple's own runs only on a Mac."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.strings").write_bytes(
            b"\xef\xbb\xbf" + content.removeprefix(b"\xef\xbb\xbf")
        )
        require(shutil.which("sfparse"), "sfparse")
        done = subprocess.run(["sfparse", f"{folder}/a.strings"], capture_output=True, text=True)
    found = re.search(r"seems ok \((\d+) entries\)", done.stdout + done.stderr)
    assert found, done.stdout + done.stderr
    return int(found[1])


def fluent(content, language="fr", **arguments):
    resource = FluentResource(content.decode())
    assert not [entry.content for entry in resource.body if isinstance(entry, ast.Junk)]
    bundle = FluentBundle([language], use_isolating=False)
    bundle.add_resource(resource)
    found = {}
    for entry in resource.body:
        if isinstance(entry, ast.Message):
            message = bundle.get_message(entry.id.name)
            for name, pattern in {"": message.value, **message.attributes}.items():
                if pattern:
                    key = f"{entry.id.name}.{name}".rstrip(".")
                    found[key] = bundle.format_pattern(pattern, arguments)[0]
    return found


def usfm_structure(content):
    """Each element, with its attributes. The styles within a paragraph may be in any order."""
    book = usfmtc.USX.fromUsfm(content.decode("utf-8-sig").replace("\r\n", "\n"), keepparser=True)

    def shape(node):
        attributes = {name: value for name, value in node.attrib.items() if name != "alt"}
        children = [shape(child) for child in node if child.tag != "optbreak"]
        return node.tag, attributes, children if node.tag == "usx" else sorted(children, key=str)

    return shape(book.getroot()), len(book.errors or ())
