"""Word's documents keep their styles, their notes and people's work."""

import io
import zipfile

import docx
import pytest

from smtdb._formats.known import word
from tests.formats.app_samples import W
from tests.support import message_of

BOLD = "<w:rPr><w:b/></w:rPr>"


def run(text, style=""):
    return f'<w:r>{style}<w:t xml:space="preserve">{text}</w:t></w:r>'


def saved(path, body, **parts):
    docx.Document().save(empty := io.BytesIO())
    with zipfile.ZipFile(empty) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        files = {name: old.read(name) for name in old.namelist()}
        files["word/document.xml"] = f"<w:document {W}><w:body>{body}</w:body></w:document>"
        for name, content in (files | {f"word/{x}.xml": y for x, y in parts.items()}).items():
            new.writestr(name, content)
    return path


@pytest.fixture
def translated(russian, tmp_path):
    def through(body, **parts):
        russian.translate(saved(tmp_path / "a.docx", body, **parts), tmp_path / "b.docx")
        return tmp_path / "b.docx"

    return through


def part(path, name="document"):
    return zipfile.ZipFile(path).read(f"word/{name}.xml").decode()


def test_a_style_goes_to_the_right_word_however_word_has_cut_the_text(translated):
    cut = f'{run("Pri")}<w:proofErr/><w:bookmarkStart w:id="0"/><w:bookmarkEnd w:id="0"/>'
    english = '<w:rPr><w:lang w:val="en-GB"/></w:rPr>'
    path = translated(f"<w:p>{cut}{run('nt ', english)}{run('li', BOLD)}{run('st', BOLD)}</w:p>")
    (paragraph,) = docx.Document(path).paragraphs
    assert [(x.text, x.bold) for x in paragraph.runs] == [("Печатать ", None), ("список", True)]
    assert "bookmarkEnd" in part(path) and 'w:lang w:val="ru"' in part(path, "styles")


def test_notes_boxes_and_the_text_of_links_are_translated_and_fields_are_not(translated):
    def field(instruction, text):
        stage = '<w:r><w:fldChar w:fldCharType="{}"/></w:r>'.format
        code = f"<w:r><w:instrText>{instruction}</w:instrText></w:r>"
        return stage("begin") + code + stage("separate") + run(text) + stage("end")

    box = (
        f"<w:r><w:pict><w:txbxContent><w:p>{run('Save file')}</w:p></w:txbxContent></w:pict></w:r>"
    )
    mark = '<w:r><w:footnoteReference w:id="2"/></w:r>'
    body = f"<w:p>{box}{run('Open ')}{field('HYPERLINK x', 'report')}{mark}</w:p>"
    body += f"<w:p>{run('Print ')}{field('TITLE', 'text')}</w:p>"
    note = f"<w:footnote><w:p><w:r><w:footnoteRef/></w:r>{run(' Delete list')}</w:p></w:footnote>"
    path = translated(body, footnotes=f"<w:footnotes {W}>{note}</w:footnotes>")
    text = part(path)
    assert all(x in text for x in ("Сохранить файл", "Открыть", ">отчёт<", ">text<", mark))
    assert text.index("HYPERLINK") < text.index("отчёт") < text.index(mark)
    assert run(" Удалить список") in part(path, "footnotes")


def test_a_draft_is_made_anew_until_a_person_saves_it(russian, translated, tmp_path):
    translated(f"<w:p>{run('Open')}</w:p>")
    path = translated(f"<w:p>{run('Save file')}</w:p>")
    document = docx.Document(path)
    assert document.paragraphs[0].text == "Сохранить файл"
    document.core_properties.title = "Моё"
    document.save(path)
    assert "may hold people's work" in message_of(russian.translate, tmp_path / "a.docx", path)


@pytest.mark.parametrize(("surplus", "is_refused"), [(0, False), (1, True)])
def test_the_limit_on_what_it_unpacks_to(russian, tmp_path, monkeypatch, surplus, is_refused):
    path = saved(tmp_path / "a.docx", f"<w:p>{run('Open')}</w:p>")
    size = sum(file.file_size for file in zipfile.ZipFile(path).infolist())
    monkeypatch.setattr(word, "MOST_UNPACKED", size - surplus)
    if is_refused:
        assert "unpacks to over" in message_of(russian.translate, path)
    else:
        assert russian.translate(path)[0].target == "Открыть"
