import subprocess
import sys
import zipfile

from tests.support import ROOT, run


def test_the_wheel_runs_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path)
    packed = {path.relative_to(tmp_path / "smtdb/_sql") for path in tmp_path.rglob("*.sql")}
    assert packed == {path.relative_to(ROOT / "sql") for path in (ROOT / "sql").rglob("*.sql")}
    (tmp_path / "smtdb/_sql/inspect/sides.sql").write_text(
        "values ('source', 7, 7), ('target', 7, 7)"
    )
    assert run("train", "db", "smtdb/_demo/corpus.tsv", cwd=tmp_path).returncode == 0
    assert "source: 7 tokens" in run("info", "db", cwd=tmp_path).stdout  # So the wheel's SQL ran.


def test_every_sql_file_is_used():
    code = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "smtdb").rglob("*.py"))
    stems = {path.stem.removesuffix("_contexts") for path in (ROOT / "sql").rglob("*.sql")}
    assert {stem for stem in stems if f'{stem}"' not in code.replace("-", "_")} == set()
