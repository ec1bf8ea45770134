"""One fit and one optimum with `reliability`: python rival_script.py FILE [--plots]."""

import sys

import matplotlib
import numpy as np

matplotlib.use("Agg")

import matplotlib.pyplot as plt
from reliability.Fitters import Fit_Weibull_2P
from reliability.Repairable_systems import optimal_replacement_time

plots = "--plots" in sys.argv
times = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)[:, 1]
fit = Fit_Weibull_2P(failures=times, show_probability_plot=plots, print_results=False)
if plots:
    plt.savefig("probability.png")
    plt.close()
best = optimal_replacement_time(
    cost_PM=600,
    cost_CM=3000,
    weibull_alpha=fit.alpha,
    weibull_beta=fit.beta,
    show_time_plot=plots,
    show_ratio_plot=False,
    print_results=False,
)
if plots:
    plt.savefig("cost.png")
print(best.ORT)
