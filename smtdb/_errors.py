"""The one exception that smtdb raises on purpose."""


class SmtError(Exception):
    """A problem that the user can put right. The message says what is wrong and what to do."""
