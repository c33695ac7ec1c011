"""The exact engines behind ``method="auto"``. Each solves one ``Piece``; docs/tsp.md explains them."""
