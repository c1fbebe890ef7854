"""`trimline demo`: an example day on the real services."""
