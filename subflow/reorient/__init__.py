"""The problem behind orientations and dicut covers, and its engines. See docs/algorithms.md."""
