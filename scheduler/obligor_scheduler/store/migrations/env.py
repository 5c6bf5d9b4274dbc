"""Alembic's entry point. Migrations run inside the transaction that `Database` opened."""

from alembic import context

context.configure(
    connection=context.config.attributes["connection"],
    version_table="obligor_version",
    transactional_ddl=True,
)
context.run_migrations()
