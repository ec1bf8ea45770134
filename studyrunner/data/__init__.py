"""Read data files into tables, and tables and maintenance logs into lifetimes."""
