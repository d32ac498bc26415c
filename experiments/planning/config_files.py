"""Find the config files, ours and the user's, and set Hydra up to search them."""

import contextlib
import importlib.resources
import tempfile
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml
from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.hydra import Hydra
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.config_store import ConfigStore
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from usea.shared.checks import MAX_YAML_BYTES, check_yaml_size, unknown
from usea.shared.errors import UserError
from usea.tables.decoding import read_bytes
from usea_experiments.storage.configs import PARTS

RULES = ("selection", "training", "survival")
GROUPS = ("algorithm", *PARTS, "problem", "backend", "experiment")
PRIMARY = "config"
YAML_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class ConfigFiles:
    """The files of each group are in `by_group`, under their names. `folders` are the user's."""

    def __init__(self, folders: Sequence[Path] = ()) -> None:
        self._copies = tempfile.TemporaryDirectory(prefix="usea-")
        self._own = [path for folder in folders for path in folder.glob("*.yaml")]
        self.by_group: dict[str, dict[str, Any]] = {group: {} for group in GROUPS}
        for folder in folders:
            if not folder.is_dir():
                raise UserError(f"--config-dir {folder} is not a folder")
        for root in [importlib.resources.files("usea_conf"), *folders]:
            for group in GROUPS:
                for file in sorted((root / group).iterdir(), key=str) if (root / group).is_dir() else []:
                    self._add(group, file, is_users=root in folders)
        self.hydra = _hydra([*folders, Path(self._copies.name)])

    def _add(self, group: str, file: Any, is_users: bool) -> None:
        name, _, suffix = file.name.rpartition(".")
        if suffix not in ("yaml", "yml"):
            return
        if name in self.by_group[group]:
            raise UserError(f"{file} has the name of another {group}; rename it")
        self.by_group[group][name] = file
        if is_users:
            self._own.append(file)
            with self.explained():
                check_yaml_size(file, read_bytes(file, MAX_YAML_BYTES))
        if suffix == "yml":  # Hydra looks for .yaml files only, so it gets a copy under that name
            copy = Path(self._copies.name, group, f"{name}.yaml")
            copy.parent.mkdir(exist_ok=True)
            copy.write_bytes(file.read_bytes())

    @cached_property
    def members(self) -> dict[str, tuple[str, str]]:
        """Return the suite and the label of each function of a suite, by the name to type, such as bbob_f01."""
        members: dict[str, tuple[str, str]] = {}
        for suite, file in self.by_group["problem"].items():
            with contextlib.suppress(yaml.YAMLError, AttributeError):  # reported if that file is chosen
                names = yaml.load(file.read_bytes(), YAML_LOADER).get("name")
                members |= {typed(name): (suite, name) for name in names} if isinstance(names, list) else {}
        return {name: member for name, member in members.items() if name not in self.by_group["problem"]}

    def offer_members(self) -> None:
        """Make each function an option of Hydra's group `problem`, for defaults lists, `glob` and completion."""
        for name, (suite, label) in self.members.items():
            ConfigStore.instance().store(name, {"defaults": [suite, "_self_"], "name": label}, "problem")

    def users_file(self, group: str, name: str) -> str:
        """Return the path of a user's config, or '' for one of ours."""
        file = self.by_group[group].get(name)
        return str(file) if file in self._own else ""

    def unknown_option(self, group: str, name: object, options: Sequence[str]) -> str:
        """Return the message for a name that a group does not have."""
        if group == "problem":
            usual = [member for member, (suite, _) in self.members.items() if suite in ("lzg", "yll", "cec2011")]
            options = [*self.by_group[group], *usual]
        return unknown(group, name, options)

    @contextlib.contextmanager
    def explained(self) -> Iterator[None]:
        """Turn whatever reading a config raises into one line."""
        try:
            yield
        except UnicodeDecodeError as error:  # which does not name the file
            culprit = next((file for file in self._own if error.object in file.read_bytes()), "a config file")
            raise UserError(f"{culprit} is not UTF-8 text; save it as UTF-8") from None
        except (HydraException, OmegaConfBaseException, yaml.YAMLError, OSError, ValueError) as error:
            paragraph = (str(error) or str(error.__cause__)).partition("\n\n")[0]
            raise UserError(f"cannot read the configuration: {' '.join(paragraph.split())}") from None


def typed(name: object) -> str:
    """Return a problem's label as it is typed in a sweep."""
    return str(name).lower().replace("-", "_")


def _hydra(folders: Sequence[Path]) -> Hydra:
    """Set Hydra up as `hydra.main` does. That itself takes only one --config-dir, and ends the process on an error."""
    version.setbase("1.3")
    OmegaConf.register_new_resolver("run", lambda name: f"${{run:{name}}}", replace=True)  # a worker fills it in
    search_path = create_config_search_path("pkg://usea_conf")
    for folder in folders:
        search_path.prepend("command-line", f"file://{folder}", SearchPathQuery(provider="schema"))
    return Hydra("usea", ConfigLoaderImpl(search_path))
