"""Alembic's entry point."""

from alembic import context

from trimline_services.store.tables import metadata

context.configure(connection=context.config.attributes["connection"], target_metadata=metadata)
context.run_migrations()
