import trimline
from tests.coil.problems import coil, order, problem
from trimline.coil.book import Book
from trimline.coil.coils import Cut, smallest_coil
from trimline.coil.incumbent import Draft
from trimline.coil.solve.exact.recombination import ClusterPool, recombine
from trimline.optimise.deadline import Deadline


def recombined(snug_coils):
    """Each order fits a snug coil or a wide one; the pool has met each on a snug one, in different plans."""
    stock = [coil("snug", 1000, 1000, count=snug_coils), coil("wide", 1200, 1000)]
    book = Book(trimline.load_problem(problem([order("a", 1000, 10_000), order("b", 500, 10_000)], stock)))

    def made(position, mother):
        return smallest_coil(book, mother, 1, [Cut(((position, position + 1),), 1000, 1)])

    pool = ClusterPool(book)
    pool.add([made(0, 0), made(1, 1)], {0, 1})
    pool.add([made(0, 1), made(1, 0)], {0, 1})
    coils = recombine(Draft.of(book, [made(0, 1), made(1, 1)]), pool.take(), 0, Deadline(600))
    assert Draft.of(book, coils).totals.complete
    return sorted(made.mother for made in coils)


def test_the_best_clusters_of_different_plans_are_joined():
    assert recombined(snug_coils=2) == [0, 0]


def test_joined_clusters_keep_within_the_stock():
    assert recombined(snug_coils=1) == [0, 1]
