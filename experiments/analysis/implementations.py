"""What each built-in column is called and whose code is behind it, so that no table passes ours off as its authors'."""

import collections
import re
from collections.abc import Iterable, Mapping, Sequence

INFERRED = "in a reading that was inferred from the paper's published figures"
IMPORTED, PUBLISHED = " (imported)", " (published)"  # the ends of the labels of results from elsewhere
ELSEWHERE = {IMPORTED: "runs that were imported", PUBLISHED: "published means and deviations"}
VARIANT = "the library DDMTOLab, whose variants are other algorithms than their authors'"
WITH_OWN_PARTS = "the USEA harness's loop, with parts from outside it"
# the config's name: the name in tables and figures, and whose code it is
BUILT_IN = {
    "usea": ("USEA", "our version of USEA"),
    "usea_al": ("USEA-AL", "our version of USEA-AL"),
    "usea_ns": ("USEA-NS", "our version of USEA-NS"),
    "usea_plus": ("USEA+", "our extension of USEA"),
    "hebo_fast": ("HEBO (fast)", "our version of HEBO"),
    "skopt_fast": ("Skopt (fast)", "our version of scikit-optimize"),
    "bot_fast": ("BOT (fast)", "our version of BayesianOptimization"),
    "hebo": ("HEBO", "the library HEBO"),
    "skopt": ("Skopt", "the library scikit-optimize"),
    "bot": ("BOT", "the library BayesianOptimization"),
    "samso_platemo": ("SAMSO (PlatEMO)", "our version of PlatEMO's SAMSO"),
    "samso": ("SAMSO", "our version of SAMSO as its authors describe it"),
    "edals_paper": ("EDA/LS (inferred)", f"our version of EDA/LS, {INFERRED}"),
    "fcps_paper": ("FCPS-CoDE (inferred)", f"our version of FCPS-CoDE, {INFERRED}"),
    "edals": ("EDA/LS", "our version of EDA/LS"),
    "fcps": ("FCPS-CoDE", "our version of FCPS-CoDE"),
    "dycors": ("DYCORS", "the library soogo, with its schedule repaired"),
    "lq_cma": ("lq-CMA-ES", "the library cma"),
    "cobyqa": ("COBYQA", "the library scipy"),
    "optuna": ("Optuna", "the library Optuna"),
    "optuna_gp": ("Optuna GP", "the library Optuna"),
    "bads": ("BADS", "the library PyBADS"),
    "lsade": ("LSADE (DDMTOLab)", VARIANT),
    "autosaea": ("AutoSAEA (DDMTOLab)", VARIANT),
    "lsade_authors": ("LSADE", "our version of LSADE as its authors' code has it"),
    "nomad": ("NOMAD", "the library PyNomad"),
    "turbo": ("TuRBO-1", "our version of TuRBO-1, on BoTorch"),
    "botorch": ("BoTorch", "the library BoTorch"),
    "ax": ("Ax", "the library Ax"),
    "baybe": ("BayBE", "the library BayBE"),
    "warm_start": ("USEA+ (warm start)", "our extension of USEA"),
    "program": ("program", ""),
    "dfols": ("DFO-LS", "the library DFO-LS"),
    "least_squares": ("SciPy least_squares", "the library scipy"),
    "nsga2": ("NSGA-II", "the library pymoo"),
    "krvea": ("K-RVEA", "the library DDMTOLab, whose ports are not their authors' code"),
    "egobox": ("EGObox", "the library EGObox"),
    "pymoo": ("pymoo", "the library pymoo"),
    "scipy": ("SciPy", "the library scipy"),
    "random": ("Random search", ""),
}
DOMAIN_REDUCTION = {"bot": True, "bot_fast": False}  # as their configs have it
# The operators and surrogates that follow it in a label.
PARTS = {name: name.upper() for name in ("eda", "de", "ga", "gp", "xgb", "rbf")} | {"sklearn_rf": "sklearn"}
PARTS |= {name: name for name in ("quadratic", "ranker", "classifier", "relation")}
INFERRED_OPERATORS = {"de_paper": "DE (inferred)"}
PARTS |= INFERRED_OPERATORS
RULES = {"best", "distance", "nearest", "random", "recent", "aged", "uniform", "tournament"}  # the last two are GA's


def _parse(label: str) -> tuple[str, list[str], str]:
    """The config's name, its operator and surrogate, and then any options and version."""
    if label.endswith(tuple(ELSEWHERE)):
        return label, [], ""
    stem = re.split(r"[\[@]", label)[0]
    config, *parts = stem.split("-")
    if parts and not config.startswith("usea"):  # a user's own config, such as optuna-mine
        return stem, [], label.removeprefix(stem)
    return config, parts, label.removeprefix(stem)


def implementation(label: str) -> str:
    """Nothing for a user's own algorithm."""
    for ending, what in ELSEWHERE.items():
        if label.endswith(ending):
            return what
    if "sampler=usea" in label:
        return "our sampler, in the library Optuna"
    config, parts, options = _parse(label)
    chosen = re.findall(r"[\[,](?:selection|training|survival)=([^,\]]*)", options)
    outside = set(parts) - PARTS.keys() or set(chosen) - RULES or re.search(r"_target_=(?!usea\.|~)", options)
    if outside and config in ("usea", "usea_al", "usea_ns"):
        return WITH_OWN_PARTS
    whose = BUILT_IN.get(config, ("", ""))[1]
    return f"{whose}, {INFERRED}" if whose and INFERRED_OPERATORS.keys() & set(parts) else whose


def display_names(labels: Iterable[str], chosen: Mapping[str, str] | None = None) -> dict[str, str]:
    """Each label's name: the one that its config has `chosen`, a built-in one, or the label. No two are the same."""
    names = {}
    for label in labels:
        config, parts, rest = _parse(label)
        names[label] = label
        if chosen and label in chosen:
            names[label] = chosen[label]
        elif config in BUILT_IN:
            names[label] = "-".join([BUILT_IN[config][0], *(PARTS.get(part, part) for part in parts)]) + rest
    uses = collections.Counter(names.values())
    return {label: name if uses[name] == 1 else f"{name} ({label})" for label, name in names.items()}


def implementations_note(labels: Sequence[str], names: Mapping[str, str] | None = None) -> str:
    """Whose code the columns are, and then their `cautions`."""
    by_source: dict[str, list[str]] = {}
    for label in labels:
        if text := implementation(label):
            by_source.setdefault(_source(text), []).append(names[label] if names else label)
    sources = [f"{source}: {', '.join(columns)}." for source, columns in by_source.items()]
    return " ".join(sources + cautions(labels, names))


def cautions(labels: Sequence[str], names: Mapping[str, str] | None = None) -> list[str]:
    """What a reader would not guess from the columns' names."""

    def shown(chosen: Iterable[str]) -> str:
        return ", ".join(names[label] if names else label for label in chosen)

    notes = []
    if inferred := [label for label in labels if INFERRED in implementation(label)]:
        notes.append(f"{shown(inferred)}: {INFERRED.removeprefix('in ')}, and that no source confirms.")
    bots = [label for label in labels if _parse(label)[0] in DOMAIN_REDUCTION]
    reducing = [label for label in bots if _reduces_domain(label)]
    if len({_parse(label)[0] for label in bots}) > 1 and 0 < len(reducing) < len(bots):
        notes.append(
            f"Domain reduction is on in {shown(reducing)} and off in {shown(b for b in bots if b not in reducing)}, so "
            "these are different algorithms. Set algorithm.domain_reduction to compare like with like."
        )
    return notes


def _reduces_domain(label: str) -> bool:
    config, _, options = _parse(label)
    changed = re.search(r"domain_reduction=(\w+)", options)
    return changed[1] in ("true", "1") if changed else DOMAIN_REDUCTION[config]


def _source(implementation: str) -> str:
    """Without "our", which in a user's own paper would mean that paper's authors."""
    if implementation in ELSEWHERE.values():
        return f"Not measured here, but {implementation}"
    if implementation.startswith("our version"):
        return "The USEA harness's own versions, not their authors' code"
    if implementation.startswith("our "):
        return f"The USEA harness's own {implementation.removeprefix('our ')}"
    return f"From {implementation}"
