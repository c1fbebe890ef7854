"""The order book and the inventory in SQL. Each function works within its caller's transaction."""
