"""The numerical toolbox for plugins. Everything here works on whole arrays."""

from fourfold.kernel.counts import Bools, Floats, Ints
from fourfold.kernel.method import OverBudgetError
from fourfold.kernel.progress import track
from fourfold.numerics.chain import Chain, Link, likely_counts
from fourfold.numerics.crosstabs import centred, concordance, independence
from fourfold.numerics.discrete import Discrete
from fourfold.numerics.exact_intervals import exact_limits, tilted_limits, window_width
from fourfold.numerics.exact_tests import exact_p
from fourfold.numerics.factorials import LogFactorials
from fourfold.numerics.inversion import invert, no_information
from fourfold.numerics.mass import binomial_log_pmf, deviance_term, poisson_log_pmf, reach
from fourfold.numerics.network import Arcs, Network, mass_below, spans
from fourfold.numerics.normal import (
    chi_square_p,
    chi_square_test,
    normal_p,
    signed_root_test,
    student_p,
    tail_p,
    with_z_test,
    z_test,
)
from fourfold.numerics.ordering import Ordering, by_design
from fourfold.numerics.peaks import peak_heights
from fourfold.numerics.proportions import (
    beta_quantile,
    binomial_signed_root,
    clopper_pearson_limits,
    wilson_limits,
)
from fourfold.numerics.rational import as_fraction
from fourfold.numerics.restricted import (
    rarer_pair_count,
    rarer_pair_share,
    restricted_groups,
    restricted_pairs,
    tango_z,
)
from fourfold.numerics.roots import find_crossing, find_root, first_true
from fourfold.numerics.scores import (
    Score,
    difference_score,
    fitted_cells,
    informative,
    mantel_haenszel_score,
    pooled_z,
    ratio_score,
    standardise,
    unpooled_z,
)
from fourfold.numerics.shortcuts import Monotone, Ranked
from fourfold.numerics.supremum import binomial_supremum
from fourfold.numerics.unconditional_intervals import unconditional_interval
from fourfold.numerics.unconditional_tests import unconditional_p
from fourfold.numerics.wald import log_wald_interval, wald_interval, zero_error

__all__ = [
    "Arcs",
    "Bools",
    "Chain",
    "Discrete",
    "Floats",
    "Ints",
    "Link",
    "LogFactorials",
    "Monotone",
    "Network",
    "Ordering",
    "OverBudgetError",
    "Ranked",
    "Score",
    "as_fraction",
    "beta_quantile",
    "binomial_log_pmf",
    "binomial_signed_root",
    "binomial_supremum",
    "by_design",
    "centred",
    "chi_square_p",
    "chi_square_test",
    "clopper_pearson_limits",
    "concordance",
    "deviance_term",
    "difference_score",
    "exact_limits",
    "exact_p",
    "find_crossing",
    "find_root",
    "first_true",
    "fitted_cells",
    "independence",
    "informative",
    "invert",
    "likely_counts",
    "log_wald_interval",
    "mantel_haenszel_score",
    "mass_below",
    "no_information",
    "normal_p",
    "peak_heights",
    "poisson_log_pmf",
    "pooled_z",
    "rarer_pair_count",
    "rarer_pair_share",
    "ratio_score",
    "reach",
    "restricted_groups",
    "restricted_pairs",
    "signed_root_test",
    "spans",
    "standardise",
    "student_p",
    "tail_p",
    "tango_z",
    "tilted_limits",
    "track",
    "unconditional_interval",
    "unconditional_p",
    "unpooled_z",
    "wald_interval",
    "wilson_limits",
    "window_width",
    "with_z_test",
    "z_test",
    "zero_error",
]
