"""Parameter estimation: maximum likelihood, rank regression, covariates and Bayesian posteriors."""
