"""A folder for each analysis, sweeps over any of them, and what they share."""
