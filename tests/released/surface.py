"""Lists everything that a program may be written against. `python -m tests.released.surface` prints it."""

import argparse
import inspect
import tempfile
import typing
from importlib import import_module

from pydantic import BaseModel

import trimline
from trimline.kinds import KIND_NAMES, kind_named
from trimline_services.cli.main import COMMANDS
from trimline_services.gateway.app import create_app
from trimline_services.runtime import topics
from trimline_services.runtime.settings import Settings


def library():
    for name in trimline.__all__:
        yield f"python {name}"
        if inspect.isfunction(value := getattr(trimline, name)):
            for parameter in inspect.signature(value).parameters.values():
                yield f"python {name}({parameter})".split(":")[0].rstrip(")") + ")"


def flags(words, parser):
    yield words
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for verb, inner in action.choices.items():
                yield from flags(f"{words} {verb}", inner)
        else:
            yield from (f"{words} {flag}" for flag in action.option_strings if flag not in ("-h", "--help"))


def commands():
    for name, (module, _) in COMMANDS.items():
        parser = argparse.ArgumentParser()
        import_module(f"trimline_services.cli.{module}").add_arguments(parser)
        yield from flags(f"trimline {name}", parser)


def fields(place, hint):
    if inspect.isclass(hint) and not typing.get_args(hint) and issubclass(hint, BaseModel):
        for name, field in hint.model_fields.items():
            yield f"{place}.{field.alias or name}"
            yield from fields(f"{place}.{field.alias or name}", field.annotation)
    for inner in typing.get_args(hint):
        yield from fields(place, inner)


def documents():
    for kind in map(kind_named, KIND_NAMES):
        yield from (f"method {kind.name} {method}" for method in kind.methods)
        yield from fields(f"field {kind.name} problem", kind.problem_type)
        yield from fields(f"field {kind.name} plan", kind.plan_type)


def services():
    yield from (f"topic {topic}" for topic in topics.ALL)
    yield from (f"variable TRIMLINE_{name.upper()}" for name in Settings.model_fields)
    with tempfile.TemporaryDirectory() as folder:
        paths = create_app(Settings(database_url=f"sqlite:///{folder}/trimline.db")).openapi()["paths"]
    for path, operations in paths.items():
        for method, operation in operations.items():
            route = f"route {method.upper()} " + "/".join(
                "*" if "{" in one else one for one in path.split("/")
            )
            yield route
            yield from (
                f"{route} ?{one['name']}" for one in operation.get("parameters", ()) if one["in"] == "query"
            )


def surface():
    return sorted({*library(), *commands(), *documents(), *services()})


if __name__ == "__main__":
    print(*surface(), sep="\n")
