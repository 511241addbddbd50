"""What every model's training shares: the run loop, the executor, and cutting up a corpus."""
