"""`ilc serve`: the run as a Prefect deployment, started by a schedule, by new files or by hand."""
