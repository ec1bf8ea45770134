"""A log's rows as work orders: what was done in each, what it cost, and how it was read."""
