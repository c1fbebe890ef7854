"""The arguments that name a problem, shared by every command that reads one."""

import argparse

from trimline import Problem, load_problem


def add_problem_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM.json", help="the problem")
    parser.set_defaults(stock=None, settings=None)


def read_problem(arguments: argparse.Namespace) -> Problem:
    return load_problem(arguments.problem)
