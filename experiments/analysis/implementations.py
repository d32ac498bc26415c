"""Whose code is behind each built-in column, so that no table passes our version off as its authors'."""

from collections.abc import Iterable

IMPLEMENTATIONS = {
    "hebo_fast": "our version of HEBO",
    "skopt_fast": "our version of scikit-optimize",
    "bot_fast": "our version of BayesianOptimization",
    "hebo": "the library HEBO",
    "skopt": "the library scikit-optimize",
    "bot": "the library BayesianOptimization",
    "samso_platemo": "our version of PlatEMO's SAMSO",
    "samso": "our version of SAMSO as its authors describe it",
    "edals": "our version of EDA/LS",
    "fcps": "our version of FCPS-CoDE",
    "dycors": "the library soogo, with its schedule repaired",
    "lq_cma": "the library cma",
    "cobyqa": "the library scipy",
    "optuna": "the library Optuna",
    "optuna_gp": "the library Optuna",
    "bads": "the library PyBADS",
    "usea_plus": "our extension of USEA",
    "usea": "our version of USEA",
    "usea_al": "our version of USEA-AL",
    "usea_ns": "our version of USEA-NS",
}


def implementation(label: str) -> str:
    """Nothing for a user's own algorithm."""
    return IMPLEMENTATIONS.get(label.partition("[")[0].partition("@")[0].partition("-")[0], "")


def implementations_note(labels: Iterable[str]) -> str:
    by_text: dict[str, list[str]] = {}
    for label in labels:
        if text := implementation(label):
            by_text.setdefault(text, []).append(label)
    parts = [f"{', '.join(names)}: {text}" for text, names in by_text.items()]
    return f"Implementations. {'; '.join(parts)}." if parts else ""
