"""The cheapest way to direct a network's edges so that it is k-arc-connected."""

__all__: list[str] = []
