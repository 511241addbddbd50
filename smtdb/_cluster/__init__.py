"""`--cluster`: tasks on the workers of a Dask scheduler. It needs the extra of that name."""
