"""The HTTP gateway: the API and the planning board."""
