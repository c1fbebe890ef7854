"""Roll-bars worth cutting, and bounds on the reel area."""
