"""A reader for each format of corpus. They yield rows, and report bad lines through Faults."""
