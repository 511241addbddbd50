"""Whatever happens to a file, reading it gives pairs or one clear message."""

import gzip
import io
import os
import random
import re
import zipfile

import pytest

from smtdb import SmtError
from smtdb._formats.lines import is_encodable
from smtdb._formats.links import read_links
from tests.corpus.test_formats import READ_AS_TWO, with_shared_strings
from tests.corpus.writers import PAIRS, WRITERS, read, zipped

ROUNDS = int(os.environ.get("SMTDB_FUZZ", 150))
SEEDS = {name: write(PAIRS) for name, write in WRITERS.items()} | READ_AS_TWO
SEEDS |= {
    "shared strings": with_shared_strings("a"),
    "gzip": gzip.compress(SEEDS["csv"].encode(), mtime=0),
    "plural": 'msgid ""\nmsgstr "Language: ru\\nContent-Type: text/plain; charset=UTF-8\\n'
    'Plural-Forms: plural=n%10==1?0:1;\\n"\n#, fuzzy\nmsgctxt "c"\nmsgid "a"\nmsgid_plural "b"\n'
    'msgstr[0] "\\303\\251"\nmsgstr[1] "y"\n\nmsgid "c"\nmsgstr "d"\n',
    "sgml": '<srcset>\n<doc docid="d">\n<seg id="1">a</seg>\n<seg id="2">b</seg></doc></srcset>',
    "naacl": "<s snum=1> a </s>\n<s snum=2> b </s>\n",
    "europarl": "<CHAPTER ID=1>\na\n<P>\nb\n",
}
BITS = [
    *(c.encode() for c in '"\\<>&;[]{},:\t\n\r |#=/0\0é²'),
    b"\xff",
    b"\\ud800",
    b"9" * 30,
    b"null",
]
OPTIONS = [{}, {}, {"on_error": "blank"}, {"source_column": "fr"}, {"header": True}]


def damaged(content, rng):
    if content.startswith(b"PK") and rng.random() < 0.6:
        archive = zipfile.ZipFile(io.BytesIO(content))
        members = {name: archive.read(name) for name in archive.namelist()}
        name = rng.choice([name for name in members if not re.search("theme|styles|Props", name)])
        return zipped(members | {name: damaged(members[name], rng)})
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(content) + 1)
        end = at + rng.choice([0, 1, 1, 5, 30, 10**6 * (rng.random() < 0.3)])
        other = rng.randrange(len(content) + 1)
        new = rng.choice([b"", rng.choice(BITS), content[other : other + 12], rng.randbytes(1)])
        content = content[:at] + new + content[end:]
    return content


@pytest.mark.parametrize("name", SEEDS)
def test_a_damaged_corpus_gives_pairs_or_a_message(tmp_path, name):
    rng = random.Random(name)
    seed = SEEDS[name]
    outcomes = set()
    seed = seed if isinstance(seed, bytes) else seed.encode()
    partner = [seed] * (name in ("sgml", "naacl", "europarl"))
    for content in [seed, *(damaged(seed, rng) for _ in range(ROUNDS))]:
        try:
            rows = read(tmp_path, content, *partner, **rng.choice(OPTIONS) if outcomes else {})
        except SmtError as error:
            assert "file[" in error.message or "--" in error.message, content
            outcomes.add("message")
        else:
            assert all(
                is_encodable("".join(row[1:])) and "\n" not in row[1] + row[2] for row in rows
            ), content
            outcomes.add("pairs")
    assert outcomes == {"message", "pairs"}


@pytest.mark.parametrize(
    "seed",
    [
        b"0-0 1?2 ||| -3.5\n\na\tb\t1-1\n",
        b"0008 1 1 S\n0009 2 2 P 0.5\n",
        b"# Sentence pair (1) x\na b\nNULL ({ }) x ({ 1 2 })\n",
    ],
)
def test_damaged_links_give_links_or_a_message(tmp_path, seed):
    rng = random.Random(seed)
    outcomes = set()
    for _ in range(ROUNDS):
        (tmp_path / "links").write_bytes(damaged(seed, rng))
        try:
            sets = list(read_links(tmp_path / "links", size=lambda: 2))
        except SmtError as error:
            outcomes.add("links" in str(error))
        else:
            outcomes.add(
                all(min(link) >= 0 for link_set in sets for link in link_set.possible) and "read"
            )
    assert outcomes == {True, "read"}


def test_a_zip_whose_file_has_lost_its_name_is_damaged(tmp_path):
    content = zipped({"pairs.tsv": "a\tb\n"}).replace(b"pairs.tsv", b"\0airs.tsv")
    with pytest.raises(SmtError, match="a file in it has no name"):
        read(tmp_path, content)
