"""Speed and memory, each measured beside a baseline. Run a module with ``python -m``."""
