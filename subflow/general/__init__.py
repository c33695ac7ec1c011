"""Minimum-cost submodular flows for any set function. See docs/submodular-flows.md."""
