"""Reports: findings become a `Page`, which is shown in the terminal or as HTML with figures."""
