"""`smtdb serve`: HTTP routes and a page, over the public API. It needs the extra of that name."""
