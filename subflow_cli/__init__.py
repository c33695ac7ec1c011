"""The `subflow` command. docs/cli.md describes it; nothing here is public as a Python name."""
