"""`python -m ilc_flows` is the `ilc` command."""

from ilc_flows.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
