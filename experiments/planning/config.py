"""Compose one job's settings from the config files and the overrides."""

import copy
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.types import Override
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from usea.shared.checks import unknown
from usea.shared.errors import UserError
from usea_experiments.storage.configs import PARTS

from . import overrides
from .config_files import GROUPS, PRIMARY, RULES, ConfigFiles, typed
from .overrides import Sweep
from .targets import takes

DISPLAY_NAME = "_display_name_"
SWITCHES = ("log", "oracle")
BEST_RULE = {"_target_": "usea.rules.Best"}
SIZES = ("dim", "budget")
OTHER_LAUNCHERS = (
    "USEA takes only the launchers basic and joblib. On Slurm, install the extra dask and pass, for example, "
    "backend=slurm backend.cluster.queue=long backend.jobs=20"
)


@dataclass(frozen=True)
class Job:
    """One combination of a sweep's values."""

    settings: dict[str, Any]
    defaults: dict[str, Any]  # the settings of the groups' own files, from which a label lists the differences
    choices: dict[str, str]  # the chosen file of each group
    linked: frozenset[str]  # the groups, of `PARTS`, that the algorithm takes
    display_name: str  # of the algorithm, if its config sets one. It is taken out of the settings.
    applied: list[Override]  # as Hydra would need them for this job alone
    missed: dict[str, list[str]]  # the keys that this job does not have, each with those that it has in their place


@dataclass(frozen=True)
class _Composition:
    """What Hydra made of some files, before any value is overridden."""

    config: DictConfig  # without the node `hydra`
    choices: dict[str, str]
    mentioned: frozenset[str]  # the top-level keys that an interpolation reads


class Composer:
    """Hydra merges each combination of files once, which is slow. A job's values are then set on a copy."""

    def __init__(self, folders: Sequence[Path] = (), primary: str = PRIMARY) -> None:
        self.files = ConfigFiles(folders)
        self.primary = primary.removesuffix(".yaml")
        self._options: dict[str, list[str]] = {}
        self._compositions: dict[tuple[str, ...], _Composition] = {}
        self._copies: dict[tuple[str, ...], DictConfig] = {}
        self._defaults: dict[tuple[str, ...], dict[str, Any]] = {}
        if self.primary != PRIMARY:
            self.files.offer_members()

    def whole(self, chosen: Sequence[Override], primary: str | None = None) -> DictConfig:
        """Return Hydra's own composition, with its node `hydra`."""
        with self.files.explained():
            return self.files.hydra.compose_config(
                primary or self.primary, list(map(overrides.as_text, chosen)), RunMode.RUN
            )

    def compose(self, job: Sweep) -> Job:
        """Return a job's settings. An override of a key that the job does not have is left out, and listed."""
        groups, values = self._separate(job)
        with self.files.explained():
            composition, used = self._compose_used(groups)
            missed: dict[str, list[str]] = {key: [] for key in groups if key not in used}
            config = self._copy(composition, values)
            applied = list(used.values())
            for key, override in values.items():
                others = None if key.startswith("hydra.") else _apply(config, override, composition.mentioned)
                if others is None:
                    applied.append(override)
                else:
                    missed[key] = others
            if "seeds" not in values and not OmegaConf.is_interpolation(config, "seed"):  # a file names one seed
                config.seeds = [config.seed]
            config.seed = "${run:seed}"
            raw = cast(dict[str, Any], OmegaConf.to_container(config.algorithm))
            linked = frozenset(group for group in PARTS if f"${{{group}}}" in raw.values())
            settings = _resolve(config)
            defaults = self._group_defaults(composition, used, settings)
        _drop_usual_options(settings["algorithm"], defaults["algorithm"])
        defaults["algorithm"].pop(DISPLAY_NAME, None)
        name = settings["algorithm"].pop(DISPLAY_NAME, None)
        if isinstance(name, dict | list):
            raise UserError(f"algorithm.{DISPLAY_NAME} must be text, not {name}; put it in quotes")
        name = "" if name is None else " ".join(str(name).split())
        return Job(settings, defaults, composition.choices, linked, name, applied, missed)

    def options(self, group: str, job: Sweep) -> list[str]:
        """Return the names of a group's files, or nothing for a key that is not a group."""
        if group not in self._options:
            searched = list(map(overrides.as_text, job.get("hydra.searchpath", [])))
            with self.files.explained():
                loader = self.files.hydra.config_loader
                self._options[group] = loader.get_group_options(group, config_name=self.primary, overrides=searched)
        return self._options[group]

    def _copy(self, composition: _Composition, values: dict[str, Override]) -> DictConfig:
        """Return a config to set values on. Jobs that set the same keys to plain values share one, to save time."""
        if any(one.is_delete() or isinstance(one.value(), dict | list) for one in values.values()):
            return copy.deepcopy(composition.config)
        key = (str(id(composition)), *values)
        if key not in self._copies:
            self._copies[key] = copy.deepcopy(composition.config)
        return self._copies[key]

    def _separate(self, job: Sweep) -> tuple[dict[str, Override], dict[str, Override]]:
        """Return the overrides that decide which files are merged, and those that set values."""
        groups: dict[str, Override] = {}
        values: dict[str, Override] = {}
        for key, (override,) in job.items():
            options = self.options(override.key_or_group, job)
            if not options and key not in ("hydra.searchpath", "hydra/launcher"):
                values[key] = override
                continue
            name = override.value()
            if key == "problem" and name not in self.files.by_group[key]:
                # A function is its suite with another `name`, so that all of a suite's share one composition.
                name, label = self.files.members.get(typed(name), (name if name in options else typed(name), None))
                if label is not None:
                    values["problem.name"] = overrides.choice("problem.name", label)
            if key == "hydra/launcher" and name not in ("basic", "joblib"):
                raise UserError(f"{override.input_line}: {OTHER_LAUNCHERS}")
            if key in GROUPS and str(name) not in options:
                raise UserError(self.files.unknown_option(key, override.value(), options))
            groups[key] = overrides.choice(key, str(name)) if key in GROUPS else override
        return groups, values

    def _compose_used(self, groups: dict[str, Override]) -> tuple[_Composition, dict[str, Override]]:
        """Compose without the parts that nothing reads, such as an operator for SAMSO. Return also what is left."""
        used = {key: override for key, override in groups.items() if key not in PARTS}
        while True:
            composition = self._compose(self.primary, used)
            further = {key: groups[key] for key in PARTS if key in groups and key in composition.mentioned}
            if further.keys() <= used.keys():
                return composition, used
            used |= further

    def _compose(self, primary: str, groups: dict[str, Override]) -> _Composition:
        key = (primary, *sorted(map(overrides.as_text, groups.values())))
        if key in self._compositions:
            return self._compositions[key]
        config = self.whole(list(groups.values()), primary)
        if not HydraConfig.initialized():  # for ${hydra:…}
            HydraConfig.instance().set_config(copy.deepcopy(config))
        choices = {group: name for group in GROUPS if (name := config.hydra.runtime.choices.get(group))}
        OmegaConf.set_struct(config, False)
        del config["hydra"]
        mentioned = _mentioned(config)
        if primary != PRIMARY or "experiment" in choices:
            self._complete(config, choices, mentioned)
        for group in ("algorithm", "problem"):
            if not isinstance(config.get(group), DictConfig):
                raise UserError(f"the {group} config {choices[group]} must hold keys, `_target_` among them")
        self._compositions[key] = _Composition(config, choices, _mentioned(config))
        return self._compositions[key]

    def _complete(self, config: DictConfig, choices: dict[str, str], mentioned: frozenset[str]) -> None:
        """Add the usual settings that a user's primary config leaves out, and refuse any that nothing reads."""
        usual = self._compose(PRIMARY, {})
        for key in config:
            if key not in usual.config and key not in {*mentioned, "experiment", "description"}:
                file = choices.get("experiment", self.primary)
                raise UserError(f"the config {file} has an {unknown('key', key, map(str, usual.config))}")
        for key, value in cast(dict[str, Any], OmegaConf.to_container(usual.config)).items():
            if key in GROUPS and key not in choices:  # a group that the file spells out is named after the file
                choices[key] = self.primary if key in config else usual.choices[key]
            if key not in config:
                config[key] = value

    def _group_defaults(self, composition: _Composition, used: dict[str, Override], settings: dict[str, Any]) -> Any:
        """Return the algorithm and the problem as their own files have them, without an experiment's changes.

        They follow `dim` and `budget`, so a setting that depends on those does not show in a label.
        """
        sizes = {size: settings[size] for size in SIZES}
        key = (str(id(composition)), json.dumps(sizes))
        if key not in self._defaults:
            config = copy.deepcopy(composition.config)
            if self.primary != PRIMARY or "experiment" in composition.choices:
                files = {group: name for group, name in composition.choices.items() if name != self.primary}
                chosen = {
                    group: overrides.choice(group, name) for group, name in files.items() if group != "experiment"
                }
                searched = {key: override for key, override in used.items() if key == "hydra.searchpath"}
                plain = self._compose(PRIMARY, chosen | searched).config
                for group in chosen:
                    config[group] = plain[group]
            config.update(sizes | {"seed": "${run:seed}"})
            for name in composition.mentioned - set(config):  # a key that only the command adds
                config[name] = settings.get(name)
            self._defaults[key] = {group: _resolve(config[group]) for group in ("algorithm", "problem")}
        return {group: dict(node) for group, node in self._defaults[key].items()}


def _mentioned(config: DictConfig) -> frozenset[str]:
    text = str(OmegaConf.to_container(config))
    return frozenset(re.findall(r"\$\{(?:oc\.[\w.]+:)?\s*(\w+)(?=[.,\[}])", text))


def _apply(config: DictConfig, override: Override, mentioned: frozenset[str]) -> list[str] | None:
    """Set or delete a value. If the job has no such key, return the keys that it has in that place."""
    *parents, leaf = parts = override.key_or_group.split(".")
    if parts[0] in PARTS and parts[0] not in mentioned:
        return []
    node: Any = config
    for depth, part in enumerate(parts):
        keys = [str(key) for key in node] if isinstance(node, DictConfig) else []
        if part not in keys:
            is_added = (override.is_add() or override.is_force_add()) and isinstance(node, DictConfig)
            if is_added and (takes(node.get("_target_"), part) if depth else part in mentioned):
                break
            others = [key for key in keys if not key.startswith("_")] + ["experiment"] * (depth == 0)
            return [".".join([*parts[:depth], key]) for key in others] or [".".join(parts[:depth])]
        if depth < len(parents):
            node = node[part]
    if not override.is_delete():
        OmegaConf.update(config, override.key_or_group, override.value(), force_add=True)
    elif parents and parents[0] != "backend":
        del node[leaf]
    else:
        raise UserError(f"{override.key_or_group} cannot be deleted")
    return None


def _drop_usual_options(algorithm: dict[str, Any], defaults: dict[str, Any]) -> None:
    """Leave out USEA's rules and diagnostics where they are as in the paper.

    Stored runs were identified without these keys, and a config that builds on `usea` may name a class that lacks them.
    """
    if not algorithm.keys() >= {*RULES, *SWITCHES}:
        return
    usual = dict.fromkeys(RULES, (BEST_RULE, "best")) | dict.fromkeys(SWITCHES, (False,))
    for key, values in usual.items():
        for settings in (algorithm, defaults):
            if settings.get(key) in values:
                del settings[key]


def _resolve(config: DictConfig) -> dict[str, Any]:
    return cast(dict[str, Any], OmegaConf.to_container(config, resolve=True, throw_on_missing=True))
