"""`--output`, for the commands that only print."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout

import smtdb


@contextmanager
def printing_to(
    db: "smtdb.Database", output: str | None, like: Sequence[str], *inputs: object
) -> Iterator[None]:
    """The output may be named `like` any of these files, or else as plain text is."""
    if output is None:
        yield
        return
    from smtdb._formats.recognising import by_ending, named_for_output

    named_for_output(output, [entry for name in like for entry in by_ending(name)])
    with db._handle.outputs(*inputs) as outputs, redirect_stdout(outputs.text(output)):
        yield
