"""Runs each compiled kernel once, on a problem of one order."""

import math

from trimline.coil.book import Book
from trimline.coil.coils import account
from trimline.coil.findings import Question
from trimline.coil.problem import CoilOrder, CoilProblem, CoilSettings, CoilStock
from trimline.coil.solve.bounds.enumeration import list_families
from trimline.coil.solve.bounds.generation import generate
from trimline.coil.solve.exact.exact import search_tree
from trimline.coil.solve.search.annealing.part import Part, Schedule
from trimline.optimise.deadline import Deadline


def run_each_kernel() -> None:
    orders = [CoilOrder(id="strip", width_mm=300, weight_kg=5000)]
    stock = [CoilStock(id="coil", width_mm=1000, length_m=1000)]
    book = Book(CoilProblem(orders=orders, stock=stock, settings=CoilSettings(area_weight_kg_m2=10)))
    question = Question(book, book.orders.least, lambda: -math.inf, Deadline(3600), 0)
    next(search_tree(question, list_families(book, 10) or []))
    Part(book, account(book, []), [], [0], Schedule(0, 1, 1.0, 1.0)).anneal()
    next(generate(question, [], []))
