"""How pages show values, tables and charts."""
