"""The services, the gateway and the command line around the Trimline library."""
