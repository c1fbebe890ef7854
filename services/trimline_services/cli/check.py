"""`trimline check`: verifies a plan against its problem."""

import argparse
import sys

import trimline
from trimline_services.cli.inputs import add_problem_arguments, read_problem
from trimline_services.cli.outputs import add_output_arguments, check_outputs, write_outputs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_problem_arguments(parser)
    parser.add_argument("plan", metavar="PLAN.json", help="the plan to verify")
    add_output_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    check_outputs(arguments, arguments.problem, arguments.stock, arguments.settings)
    problem = read_problem(arguments)
    checked = trimline.check(problem, arguments.plan)
    messages = sys.stderr if arguments.out == "-" else sys.stdout
    if checked.violations:
        print(f"{arguments.plan} fails the check:", file=messages)
        print(*(f"  {violation}" for violation in checked.violations), sep="\n", file=messages)
    if checked.plan is None:
        return 1
    if checked.violations:
        print("\nIts layouts are legal. Their true figures follow, and --out writes them.\n", file=messages)
    write_outputs(arguments, problem, checked.plan)
    return 0 if checked.ok and checked.plan.status != "partial" else 1
