"""`python -m smtdb` is the `smtdb` command."""

from smtdb._cli import main

main()
