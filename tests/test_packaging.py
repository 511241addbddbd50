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
    info = tmp_path / "smtdb/_sql/inspect/info.sql"
    info.write_text(info.read_text().replace("coalesce(sum(count), 0)", "7"))
    assert run("train", "db", "smtdb/_demo/corpus.tsv", cwd=tmp_path).returncode == 0
    assert "source: 7 tokens" in run("info", "db", cwd=tmp_path).stdout  # So the wheel's SQL ran.
