"""The cheapest arcs that meet every directed cut."""

__all__: list[str] = []
