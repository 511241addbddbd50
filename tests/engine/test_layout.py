import ast
import re
from collections import Counter
from graphlib import TopologicalSorter

import pytest

from smtdb._pipeline import registry
from smtdb._store import steps
from tests.support import ROOT, links_of, t_of

# Each may import only from those after it.
LAYERS = [
    "opusfilter",
    "_cli",
    "_server",
    "_trying",
    "_database",
    "_jobs",
    "_pages",
    "_pipeline",
    "_decoding",
    "_models",
    "_aligning",
    "_em",
    "_corrections",
    "_corpus",
    "_formats",
    "_text",
    "_cluster",
    "_store",
]
SOURCES = {path: path.read_text(encoding="utf-8") for path in (ROOT / "smtdb").rglob("*.py")}


def layer_of(name):
    return LAYERS.index(name) if name in LAYERS else len(LAYERS)


def test_imports_point_one_way():
    upwards = []
    seen = 0
    for path, text in SOURCES.items():
        package = path.relative_to(ROOT / "smtdb").parts[0].removesuffix(".py")
        for other in re.findall(r"\bsmtdb(?:\.| import )(_[a-z]\w*)", text):
            seen += 1
            if not package.startswith("__") and layer_of(other) < layer_of(package):
                upwards.append((path.name, other))
    folders = {
        path.name for path in (ROOT / "smtdb").glob("_[a-z]*/__init__.py") for path in [path.parent]
    }
    assert seen > 300 and folders <= set(LAYERS) and upwards == []


def module_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def imports_in(text, modules):
    """Wherever they stand, even within a function or for type checking."""
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.ImportFrom):
            for name in node.names:
                inner = f"{node.module}.{name.name}"
                yield inner if inner in modules else node.module


def test_no_modules_import_each_other_in_a_circle():
    texts = {module_of(path): text for path, text in SOURCES.items()}
    del texts["smtdb"]  # It only gathers the public names.
    graph = {module: set(imports_in(text, texts)) for module, text in texts.items()}
    order = list(TopologicalSorter(graph).static_order())  # It raises CycleError.
    assert order.index("smtdb._store.engine") < order.index("smtdb._store.workspace")


def test_no_two_classes_have_the_same_name():
    names = Counter(re.findall(r"(?m)^class _?(\w+)", "".join(SOURCES.values())))
    assert names["Database"] == 1
    assert [name for name, count in names.items() if count > 1] == []


def test_every_step_is_defined_once_and_named_in_full_where_it_is_used():
    folders = [path.name for path in steps.SQL_FOLDER.iterdir() if path.is_dir()]
    defined = [
        (path.parent.name, name)
        for path in steps.SQL_FOLDER.rglob("*.sql")
        for name in re.findall(r"(?m)^-- (\w+/\w+):", path.read_text(encoding="utf-8"))
    ]
    used = re.findall(rf'"((?:{"|".join(folders)})/\w+)"', "".join(SOURCES.values()))
    assert sorted(name for _, name in defined) == sorted(set(used))
    assert all(name.startswith(f"{folder}/") for folder, name in defined)


@pytest.mark.parametrize("model", ["model1", "model2"])
def test_the_ibm_models_folders_hold_only_their_maths(model):
    files = sorted((ROOT / "sql" / model).iterdir())
    assert [path.name for path in files] == ["expect.sql", "maximise.sql", "start.sql"]
    code = re.sub(r"--.*", "", "".join(path.read_text(encoding="utf-8") for path in files))
    assert not re.search(r"stripe|shard|parquet|copy|coded|model_id", code)


def test_only_the_registry_and_their_own_packages_name_the_models():
    names = set(registry.MODELS) - {
        "lexicon",
        "phrase",
        "ibm2",
    }  # Also file kinds, and the default.
    naming = {
        path.relative_to(ROOT / "smtdb").parts[:2]
        for path, text in SOURCES.items()
        if any(isinstance(x, ast.Constant) and x.value in names for x in ast.walk(ast.parse(text)))
    }
    assert naming == {("_options.py",), ("_pipeline", "registry.py"), ("_models", "ibm345")}


def test_a_new_aligner_needs_one_package_and_one_entry(db, tmp_path, monkeypatch):
    toy = "tests.engine.toy"
    entry = registry.Model("toy", f"{toy}:Meetings", f"{toy}:MeetingsAligner", iterations=1)
    monkeypatch.setitem(registry.MODELS, "toy", entry)
    db.train(["a b", "b c", "c a"], ["y x", "y z", "z x"], model="toy", direction="both")
    assert t_of(db, "toy")["a", "x"] == t_of(db, "toy", "reverse")["a", "x"] == 0.5
    assert links_of(db) == ["0-1 1-0", "0-0 1-1", "0-0 1-1"]
    assert all(pair.forward < 0 for pair in db.score())
    assert db.lookup("a")[0]["translations"][0]["word"] == "x"
    db.export("alignments", tmp_path / "links", model="toy")
    db.export("lexicon", tmp_path / "words", top=1)
    assert (tmp_path / "links").read_text().startswith("0-1 1-0\n")
    assert "\nb\ty\t0.5\t" in (tmp_path / "words").read_text()
    assert ("toy", "forward", "sharpness", "2") in list(db.sql("from constants"))
