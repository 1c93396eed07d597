"""A spec, written as an entry of a study file or as a command."""

import re
from math import inf

import yaml

from pipeline.core.spec import Spec, command_line
from pipeline.storage.manifest import Json

_SECTIONS = {"sweep": "sweeps", "search": "searches", "extremal": "extremal", "series": "series"}
_HEADING = "# This repeats the study: cliquegap run study.yaml --out DIR\n"


def settings_of(spec: Spec, changes: Json) -> Json:
    """Defaults are spelled out, since a later release may have others."""
    settings = spec.model_dump(mode="json") | changes
    if span := settings.pop("span", None):
        settings["n"], settings["omega"] = span
    if not (where := settings.get("where") or "").isprintable():
        settings["where"] = " ".join(re.sub(r"(?<!\S)--.*", "", where).split())
    return {key: value for key, value in settings.items() if value not in (None, [])}


def entry(kind: str, name: str, settings: Json) -> Json:
    """A list stands under the key that makes no grid of it."""
    plural = {
        "sweep": {"solver": "solvers", "claim": "claims"},
        "search": {"n": "sizes", "omega": "omegas"},
    }.get(kind, {})
    keys = sorted(settings, key=lambda key: key != "family")
    return {"name": name} | {
        plural.get(key, key) if isinstance(settings[key], list) else key: settings[key]
        for key in keys
    }


def sections(entries: list[tuple[str, Json]]) -> Json:
    content: Json = {}
    for kind, each in entries:
        content.setdefault(_SECTIONS[kind], []).append(each)
    return content


def study_text(content: Json) -> str:
    return _HEADING + yaml.safe_dump(content, sort_keys=False, allow_unicode=True, width=inf)


def command(kind: str, settings: Json) -> str:
    """What a call from Python amounts to."""
    flags = {key: value for key, value in settings.items() if value is not False or key == "header"}
    words = [flags.pop(key) for key in ("family", "file") if key in flags]
    if words and ".py:" in words[0]:
        words.insert(0, "--family")
    for key, value in flags.items():
        if isinstance(value, list):
            flags[key] = ",".join(map(str, value)) if key in ("n", "omega") else tuple(value)
    flags["class"], flags["invariant"] = flags.pop("classes", ()), flags.pop("invariants", ())
    if solvers := flags.pop("solvers", None):
        flags["solver"] = solvers
    return command_line([kind, *words], flags)
