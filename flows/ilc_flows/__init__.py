"""The command line and the Prefect flow. Nothing here is a Python interface."""

__all__: list[str] = []
