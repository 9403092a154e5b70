"""Where work runs: worker processes, threads, or a Dask cluster."""
