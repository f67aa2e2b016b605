"""Running jobs: hand tiles to threads or to a Dask cluster, and their results to memory or a store."""
