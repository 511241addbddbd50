"""Write the tables of options, and each example's output, into the manual. Read the diff.

python -m tests.manual.refresh [PAGE ...]
"""

import sys
import tempfile
from pathlib import Path

from tests.manual import examples, options


def refresh(page):
    text = page.read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        results = list(examples.run_page(page, Path(folder)))
    for example, printed in reversed(results):
        output_end = example.output_start + len(example.shown)
        text = text[: example.output_start] + printed + text[output_end:]
    page.write_text(options.with_tables(text), encoding="utf-8")


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]] or examples.pages():
        refresh(page)
