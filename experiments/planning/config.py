"""Compose one job's settings from the Hydra groups and the overrides."""

import contextlib
import copy
import importlib.resources
import json
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, cast

import hydra
import yaml
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from usea.shared.checks import MAX_YAML_BYTES, check_yaml_size, unknown
from usea.shared.errors import UserError
from usea.tables.decoding import read_bytes

from .overrides import Override

RULES = ("selection", "training", "survival")
PARTS = ("operator", "surrogate", *RULES)  # the groups that an algorithm can take as options
GROUPS = ("algorithm", *PARTS, "problem", "dim", "backend", "experiment")
DISPLAY_NAME = "_display_name_"
SWITCHES = ("log", "oracle")
BEST_RULE = {"_target_": "usea.rules.Best"}


@dataclass(frozen=True)
class Job:
    """Resolved settings, the same before any value was overridden, and the chosen file of each group."""

    settings: dict[str, Any]
    defaults: dict[str, Any]
    choices: dict[str, str]
    linked: frozenset[str]  # the groups, of `PARTS`, that the algorithm takes
    display_name: str  # of the algorithm, if its config sets one. It is taken out of the settings.


class Composer:
    """Hydra merges each combination of files once; values, such as any `dim`, are then set on a copy."""

    def __init__(self, folders: Sequence[Path] = ()) -> None:
        self._folders = folders
        self._copies: tempfile.TemporaryDirectory[str] | None = None
        self._composed: dict[tuple[str, ...], tuple[DictConfig, dict[str, str]]] = {}
        self.files: dict[str, dict[str, Any]] = {group: {} for group in GROUPS}
        for folder in folders:
            if not folder.is_dir():
                raise UserError(f"--config-dir {folder} is not a folder")
        for root in [importlib.resources.files("usea_conf"), *folders]:
            for group, files in self.files.items():
                for file in sorted((root / group).iterdir(), key=str) if (root / group).is_dir() else []:
                    name, _, suffix = file.name.rpartition(".")
                    if suffix not in ("yaml", "yml"):
                        continue
                    if name in files:
                        raise UserError(f"{file} has the name of another {group}; rename it")
                    files[name] = file
                    if root in folders:
                        _check_size(Path(str(file)))
                    if suffix == "yml":
                        self._offer_as_yaml(group, name, file.read_bytes())

    def _offer_as_yaml(self, group: str, name: str, content: bytes) -> None:
        """Hydra looks for .yaml files only, so it gets a copy under that name."""
        if self._copies is None:
            self._copies = tempfile.TemporaryDirectory(prefix="usea-")
            self._folders = [*self._folders, Path(self._copies.name)]
        folder = Path(self._copies.name, group)
        folder.mkdir(exist_ok=True)
        (folder / f"{name}.yaml").write_bytes(content)

    @cached_property
    def members(self) -> dict[str, tuple[str, str]]:
        """For each function of a suite, by the name to type (ackley, bbob_f01): its suite and its label."""
        members: dict[str, tuple[str, str]] = {}
        for suite, file in self.files["problem"].items():
            with contextlib.suppress(yaml.YAMLError, AttributeError):  # reported if that file is chosen
                names = yaml.safe_load(file.read_bytes()).get("name")
                members |= {_typed(name): (suite, name) for name in names} if isinstance(names, list) else {}
        return members

    def compose(self, overrides: dict[str, Override]) -> Job:
        groups, values = self._separate(overrides)
        with _explained():
            composed, choices = self._compose(groups)
            config = copy.deepcopy(composed)
            # Defaults follow these two, so a setting that depends on them does not show in the label.
            for override in (values.pop(key) for key in ("dim", "budget") if key in values):
                _apply(config, override)
            defaults = _resolve(config)
            for override in values.values():
                _apply(config, override)
            raw = cast(dict[str, Any], OmegaConf.to_container(config))["algorithm"]
            linked = frozenset(group for group in PARTS if f"${{{group}}}" in raw.values())
            settings = _resolve(config)
        _drop_usual_options(settings["algorithm"], defaults["algorithm"])
        defaults["algorithm"].pop(DISPLAY_NAME, None)
        name = settings["algorithm"].pop(DISPLAY_NAME, None)
        if isinstance(name, dict | list):
            raise UserError(f"algorithm.{DISPLAY_NAME} must be text, not {name}; put it in quotes")
        return Job(settings, defaults, choices, linked, "" if name is None else " ".join(str(name).split()))

    def _separate(self, overrides: dict[str, Override]) -> tuple[tuple[str, ...], dict[str, Override]]:
        groups = []
        values = {}
        for key, override in overrides.items():
            name = override.values[0]
            if key not in GROUPS or (key == "dim" and not (isinstance(name, str) and name in self.files[key])):
                values[key] = override
                continue
            if key == "problem" and str(name) not in self.files[key]:
                name = _typed(name)
                if name not in self.files[key] and name in self.members:
                    name, label = self.members[name]
                    values["problem.name"] = Override("problem.name", "", [label])
            if str(name) not in self.files[key]:
                choices = list(self.files[key])
                if key == "problem":
                    choices += [
                        member for member in self.members if self.members[member][0] in ("lzg", "yll", "cec2011")
                    ]
                raise UserError(unknown(key, override.values[0], choices))
            groups.append(f"{key}={json.dumps(str(name), ensure_ascii=False)}")
        return tuple(sorted(groups)), values

    def _compose(self, groups: tuple[str, ...]) -> tuple[DictConfig, dict[str, str]]:
        if groups not in self._composed:
            path = json.dumps([f"file://{folder}" for folder in self._folders], ensure_ascii=False)
            try:
                with hydra.initialize_config_module("usea_conf", version_base="1.3"):
                    config = hydra.compose("config", [*groups, f"hydra.searchpath={path}"], return_hydra_config=True)
            except UnicodeDecodeError as error:  # which does not name the file
                files = (file for files in self.files.values() for file in files.values())
                culprit = next((file for file in files if error.object in file.read_bytes()), "a config file")
                raise UserError(f"{culprit} is not UTF-8 text; save it as UTF-8") from None
            choices = {group: config.hydra.runtime.choices[group] for group in GROUPS}
            OmegaConf.set_struct(config, False)
            del config["hydra"]
            for group in ("algorithm", "problem"):
                if not isinstance(config.get(group), DictConfig):
                    raise UserError(f"the {group} config {choices[group]} must hold keys, `_target_` among them")
            self._composed[groups] = config, choices
        return self._composed[groups]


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


def _typed(name: object) -> str:
    return str(name).lower().replace("-", "_")


def _resolve(config: DictConfig) -> dict[str, Any]:
    return cast(dict[str, Any], OmegaConf.to_container(config, resolve=True))


def _apply(config: DictConfig, override: Override) -> None:
    *parents, leaf = parts = override.key.split(".")
    node = config
    for depth, part in enumerate(parts):
        keys = [str(key) for key in node] if isinstance(node, DictConfig) else []
        if part not in keys:
            if override.prefix == "+" and depth and isinstance(node, DictConfig):
                break
            choices = [".".join([*parts[:depth], key]) for key in keys if not key.startswith("_")]
            if depth == 0:
                choices.append("experiment")
            raise UserError(unknown("key", override.key, choices))
        if depth < len(parents):
            node = node[part]
    if override.prefix != "~":
        OmegaConf.update(config, override.key, override.values[0], force_add=True)
    elif parents and parents[0] != "backend":
        del node[leaf]
    else:
        raise UserError(f"{override.key} cannot be deleted")


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, OSError, ValueError) as error:
        text = " ".join(str(error).split("\n\n")[0].split())
        raise UserError(f"cannot read the configuration: {text}") from None


def _check_size(path: Path) -> None:
    try:
        check_yaml_size(path, read_bytes(path, MAX_YAML_BYTES))
    except ValueError as error:
        raise UserError(str(error)) from None
