"""The inventory: verifies solutions, reserves their stock and proposes them as plans."""
