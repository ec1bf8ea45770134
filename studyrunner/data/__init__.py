"""Files to tables, and tables and maintenance logs to lives."""
