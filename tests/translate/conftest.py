import pytest

from smtdb import Database

MEMORY = r"""msgid ""
msgstr ""
"Language: ru\n"
"Content-Type: text/plain; charset=UTF-8\n"
"Plural-Forms: nplurals=3; plural=(n%10==1 && n%100!=11 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2);\n"

msgid "Open"
msgstr "Открыть"

msgctxt "state"
msgid "Open"
msgstr "Открыто"

msgid "  Two\tlines\n"
msgstr "  Две\tстроки\n"

#, python-format
msgid "%d file"
msgid_plural "%d files"
msgstr[0] "%d файл"
msgstr[1] "%d файла"
msgstr[2] "%d файлов"
"""  # noqa: E501
VERBS = {"Open": "Открыть", "Save": "Сохранить", "Delete": "Удалить", "Print": "Печатать"}
NOUNS = {"file": "файл", "report": "отчёт", "list": "список", "text": "текст"}


@pytest.fixture(scope="session")
def russian(tmp_path_factory):
    """English to Russian, from one catalogue. Tests must not change it."""
    folder = tmp_path_factory.mktemp("russian")
    pairs = dict(NOUNS)
    pairs |= {f"{v} {n}": f"{VERBS[v]} {NOUNS[n]}" for v in VERBS for n in NOUNS}
    pairs |= {f"{v} this file right now": f"{VERBS[v]} этот файл немедленно" for v in VERBS}
    del pairs["Print list"]
    entries = "".join(f'\nmsgid "{f}"\nmsgstr "{e}"\n' for f, e in pairs.items())
    (folder / "ru.po").write_text(MEMORY + entries, encoding="utf-8")
    with Database(folder / "en-ru.duckdb") as db:
        db.train(folder / "ru.po", model="phrase", languages="en,ru")
        yield db
