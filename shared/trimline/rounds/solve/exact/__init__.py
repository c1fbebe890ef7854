"""How each supply takes one model through the steps, up to the exact search that closes its gap."""
