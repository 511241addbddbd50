"""Write sql/checksums.json, by which smtdb tells an edited step from a released one."""

import json

from smtdb._models.lm import saved
from smtdb._pipeline import registry
from smtdb._store import steps

PATH = steps.SQL_FOLDER / "checksums.json"


def current():
    prefixes = [prefix for model in registry.MODELS.values() for prefix in model.sql]
    return steps.checksums([*prefixes, *saved.SQL])


if __name__ == "__main__":
    PATH.write_text(json.dumps(current(), indent=0, sort_keys=True) + "\n", encoding="utf-8")
