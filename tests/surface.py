"""Lists all that a release promises.

After adding to it: python -m tests.surface > tests/fixtures/surface.txt
"""

import inspect
import typing

import msgspec
import typer.main

import geounc as gu
from geounc.cli.main import _application
from geounc.formats.job.schema import Job
from tests.support import ROOT, geounc

# Objects whose keys are the user's names, or text for people.
_BY_NAME = "points budgets setup_budgets variance_components planned compass_rule by_point"
_FREE_KEYS = {
    *_BY_NAME.split(),
    "assumptions",
    "undetermined",
    "files",
    "budget",
    "limiting_sources",
}
_RUNS = [
    "adjust traverse/job.toml --budget 2",
    "plan tunnel/job.toml --optimise --simulate 1 --compare forced",
    "read traverse/job.toml",
    "budget budget/job.toml --slope 250m --backsight 90m --angle 50gon",
    "budget budget/job.toml --slope 250m",
]


def _arguments(function):
    """Results and errors are not for users to construct, so their arguments are no promise."""
    is_made_by_users = function in (gu.Instrument, gu.Weather, gu.Network)
    if not (inspect.isfunction(function) or inspect.ismethod(function) or is_made_by_users):
        return ""
    parameters = inspect.signature(function).parameters.values()
    bare = [
        each.replace(
            annotation=each.empty, default=each.empty if each.default is each.empty else ...
        )
        for each in parameters
        if each.name not in ("self", "cls")
    ]
    return str(inspect.Signature(bare)).replace("=Ellipsis", "=")


def python_names():
    for module in (gu, gu.models):
        for name in module.__all__:
            found, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path + _arguments(found)
            if found in (
                gu.Adjustment,
                gu.Budget,
                gu.Network,
                gu.Plan,
                gu.SightBudget,
                gu.Uncertain,
            ):
                for member, each in inspect.getmembers(found):
                    if not member.startswith("_"):
                        yield f"{path}.{member}{_arguments(each)}"


def flags():
    for name, command in typer.main.get_command(_application([])).commands.items():
        yield f"command {name}"
        options = (flag for each in command.params for flag in each.opts if flag.startswith("--"))
        yield from (f"command {name} {flag}" for flag in options)


def job_keys(kind=Job, path="job "):
    if inspect.isclass(kind) and issubclass(kind, msgspec.Struct):
        for field in msgspec.structs.fields(kind):
            if (kind, field.name) not in ((Job, "path"), (Job, "lines")):  # set by the loader
                yield path + field.encode_name
                yield from job_keys(field.type, f"{path}{field.encode_name}.")
    for part in typing.get_args(kind):
        yield from job_keys(part, path)


def _keys(value, path, is_free=False):
    if isinstance(value, list):
        for each in value:
            yield from _keys(each, path)
    elif isinstance(value, dict) and is_free:
        for each in value.values():
            yield from _keys(each, f"{path}*.", path.endswith("budgets."))
    elif isinstance(value, dict):
        for key, each in value.items():
            yield path + key
            yield from _keys(each, f"{path}{key}.", key in _FREE_KEYS)


def json_keys():
    for command, path, *options in map(str.split, _RUNS):
        document = geounc(command, ROOT / "examples" / path, *options, "--json").json
        yield from _keys(document, f"json {command} ")


def surface():
    return sorted({*python_names(), *flags(), *job_keys(), *json_keys()})


if __name__ == "__main__":
    print("\n".join(surface()))
