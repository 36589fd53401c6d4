"""The names of release 1.0, and the commands and formats that are older than their hooks.

No other plugin can take them, and nothing is ever added here. Any name that came later gives way to
an outside plugin that claims it.
"""

_FAMILIES = (
    "association chi_square clopper_pearson fisher impact mantel_haenszel mcnemar melded score "
    "test_based trend unconditional wald "
)
_TARGETS = (
    "afe association departure homogeneity nnt or paf par partition pf proportion rd residual rr "
    "slope test "
)
_COMMANDS = "batch check compare evaluate methods new-plugin plan plugins published"
_FORMATS = "bibtex csv docx html json latex markdown text"
_KEYS = {
    "binomial": (
        "proportion.agresti-coull proportion.arcsine proportion.blaker "
        "proportion.clopper-pearson proportion.jeffreys proportion.likelihood-ratio "
        "proportion.logit proportion.mid-p proportion.wald proportion.wald-cc proportion.wilson "
        "proportion.wilson-cc test.blaker test.exact test.exact-central test.likelihood-ratio "
        "test.mid-p test.score test.score-cc test.wald "
    ),
    "one_way": (
        "proportion.goodman proportion.quesenberry-hurst test.exact test.likelihood-ratio "
        "test.mid-p test.pearson "
    ),
    "paired": (
        "or.blaker or.clopper-pearson or.mid-p or.test-based or.wald or.wilson rd.agresti-min "
        "rd.bonett-price rd.newcombe rd.tango rd.wald rd.wald-cc rr.bonett-price rr.mover-wilson "
        "rr.tang rr.wald test.mcnemar test.mcnemar-cc test.mcnemar-exact test.mcnemar-mid-p "
        "test.mcnemar-unconditional "
    ),
    "r_by_c": (
        "association.contingency-coefficient association.cramers-v association.gamma "
        "association.kendall-tau-b association.phi association.somers-d partition.lancaster "
        "residual.adjusted residual.pearson test.fisher test.fisher-mid-p "
        "test.fisher-monte-carlo test.jonckheere-terpstra test.kruskal-wallis "
        "test.likelihood-ratio test.linear-by-linear test.pearson "
    ),
    "stratified": (
        "homogeneity.breslow-day homogeneity.tarone homogeneity.woolf "
        "homogeneity.woolf-corrected homogeneity.zelen or.crude or.exact or.inverse-variance "
        "or.mantel-haenszel or.peto or.test-based rd.crude rd.inverse-variance "
        "rd.mantel-haenszel rd.mantel-haenszel-gr rd.miettinen-nurminen rd.test-based rr.crude "
        "rr.inverse-variance rr.mantel-haenszel rr.test-based test.cmh test.cmh-cc test.exact "
        "test.mid-p "
    ),
    "trend": (
        "departure.pearson slope.wald test.cochran-armitage test.cochran-armitage-exact "
        "test.cochran-armitage-mid-p test.linear-by-linear "
    ),
    "two_by_two": (
        "afe.katz afe.koopman nnt.miettinen-nurminen nnt.newcombe nnt.wald or.baptista-pike "
        "or.baptista-pike-mid-p or.blaker or.cornfield or.fisher or.gart "
        "or.independence-smoothed or.inverse-sinh or.mid-p or.miettinen-nurminen or.mover-wilson "
        "or.profile-likelihood or.score or.skew-corrected-score or.test-based or.woolf paf.wald "
        "par.wald pf.katz pf.koopman rd.agresti-caffo rd.agresti-min rd.chan-zhang "
        "rd.hauck-anderson rd.mee rd.melded rd.miettinen-nurminen rd.newcombe rd.newcombe-cc "
        "rd.santner-snell rd.skew-corrected-score rd.test-based rd.wald rd.wald-cc "
        "rr.adjusted-log rr.agresti-min rr.chan-zhang rr.inverse-sinh rr.katz rr.koopman "
        "rr.melded rr.miettinen-nurminen rr.mover-wilson rr.price-bonett rr.skew-corrected-score "
        "rr.test-based test.barnard test.barnard-berger-boos test.barnard-csm "
        "test.barnard-unpooled test.blaker test.boschloo test.fisher test.fisher-central "
        "test.fisher-mid-p test.likelihood-ratio test.n-minus-1 test.pearson test.santner-snell "
        "test.yates test.z-pooled test.z-pooled-cc test.z-unpooled "
    ),
}

NAMES = frozenset(
    [
        *(f"family {name}" for name in _FAMILIES.split()),
        *(f"target {name}" for name in _TARGETS.split()),
        *(f"command {name}" for name in _COMMANDS.split()),
        *(f"format {name}" for name in _FORMATS.split()),
        *(f"kind {kind}" for kind in _KEYS),
        *(f"key {kind} {key}" for kind, keys in _KEYS.items() for key in keys.split()),
    ]
)
