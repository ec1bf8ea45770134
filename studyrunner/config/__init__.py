"""From study files and overrides, through Hydra and validation, to a frozen Study."""
