"""Previews and loads a file of orders or stock, for the board and the `load` commands."""

import re
from dataclasses import replace
from typing import Any

from fastapi import APIRouter
from fastapi.responses import JSONResponse
from sqlalchemy import select

from trimline import InputError
from trimline.core.collecting import without_collecting
from trimline.tables import File, ReadOptions, Remark, Role, Table
from trimline.tables.lines import in_planners_words
from trimline.tables.problem import unmatched_columns
from trimline.tables.reader import TableReader
from trimline.tables.saved import SavedMapping
from trimline_services.gateway.board import remembered
from trimline_services.gateway.board.preview import consequences, preview
from trimline_services.gateway.board.sent_file import Answers, SentAnswers, SentFile, SentTerms, Terms
from trimline_services.gateway.context import Context
from trimline_services.runtime import metrics
from trimline_services.store import materials, order_intake, stock_intake, tables
from trimline_services.store.rows import among


def router(context: Context) -> APIRouter:
    """The routes under `uploads`."""
    routes = APIRouter()

    @routes.post("/uploads/{role}/preview")
    def preview_file(
        role: Role, file: SentFile, answers: SentAnswers, terms: SentTerms, recall: bool = False
    ) -> JSONResponse:
        """With `recall`, the last answers for these headers are applied, and given as `remembered`."""
        upload = _Upload(context, role, file, answers, terms)
        recalled = upload.recall() if recall else None
        return JSONResponse(upload.report(dry_run=True) | {"remembered": recalled})

    @routes.post("/uploads/{role}/report")
    def load_and_report(role: Role, file: SentFile, answers: SentAnswers, terms: SentTerms) -> JSONResponse:
        """Loads the file, unless it has faults, and answers as a preview does."""
        return JSONResponse(_Upload(context, role, file, answers, terms).report(dry_run=False))

    @routes.post("/uploads/{role}")
    def load_file(role: Role, file: SentFile, answers: SentAnswers, terms: SentTerms) -> dict[str, int]:
        """Loads the file, and remembers the answers."""
        upload = _Upload(context, role, file, answers, terms)
        table = upload.read(validate=False)
        counts: dict[str, int] = upload.post(table, dry_run=False)["changes"]
        upload.remember(table)
        return counts

    return routes


class _Upload:
    """One file on its way to the books."""

    def __init__(self, context: Context, role: Role, file: File, answers: Answers, terms: Terms) -> None:
        self._database, self._role, self._file = context.database, role, file
        self._answers, self._terms = answers, terms
        self._unread: TableReader | None = None
        self._form: str | None = None
        with self._database.reading() as connection:
            self._kinds = {material.id: material.kind for material in materials.views(connection)}

    def recall(self) -> dict[str, Any] | None:
        form = self._key()
        with self._database.reading() as connection:
            values = remembered.recall(connection, form) or {}
        material = values.pop("material", None)
        options = SavedMapping(**values).under(self._answers.options)
        if material in self._kinds and not self._answers.material:
            values["material"] = material
        self._answers = Answers(self._answers.material or values.get("material"), options)
        return values or None

    def remember(self, table: Table) -> None:
        form = self._key()
        with self._database.writing() as connection:
            remembered.remember(connection, form, self._answers, table)

    def report(self, *, dry_run: bool) -> dict[str, Any]:
        """The store applies the kinds' rules anyway, so the reader does so only to place a refusal."""
        table = self.read(validate=False)
        if table.faults:
            return preview(table, self._role)
        try:
            return preview(table, self._role) | self.post(table, dry_run=dry_run)
        except InputError as error:
            faults = self.read(validate=True).faults or [self._placed(fault, table) for fault in error.faults]
        return preview(replace(table, lines=[], rows=[], faults=faults), self._role)

    def read(self, *, validate: bool) -> Table:
        reader = self._reader(self._answers.options)
        reader.read_materials(self._kinds, self._answers.material, validate=validate)
        with self._database.reading() as connection:
            other = remembered.other_profile(connection, self._role, reader.materials)
        if other:
            reader.compare_with(other, may_assume=False)
        table = reader.table()
        if unmatched := [
            Remark(self._file.name, cause) for cause in unmatched_columns(self._terms.expected, [table])
        ]:
            return replace(table, lines=[], rows=[], faults=table.faults + unmatched)
        return table

    @without_collecting()
    def post(self, table: Table, *, dry_run: bool) -> dict[str, Any]:
        lines, terms = table.require(), self._terms
        post = order_intake.post_orders if self._role == "orders" else stock_intake.post_stock
        if self._role == "orders":
            if terms.remaining is not None:
                lines = [line | {"remaining": terms.remaining} for line in lines]
            lines = lines + self._withdrawals(table)
        # With no rows at all, only the chosen material can say whose whole list this is.
        material = None if table.lines else self._answers.material
        answer = post(
            self._database,
            lines,
            dry_run=dry_run,
            snapshot=terms.snapshot,
            as_of=terms.as_of,
            material=material,
        )
        if not dry_run:
            metrics.ORDERS_RECEIVED.labels("http").inc(len(lines) if self._role == "orders" else 0)
            with self._database.writing() as connection:
                remembered.keep_profile(connection, self._role, table)
        return consequences(answer.model_dump(mode="json"))

    def _withdrawals(self, table: Table) -> list[dict[str, Any]]:
        """An order on the books that the file shows as closed, or held, must not be planned any longer."""
        orders = tables.orders.c
        live = select(orders.id).where(orders.state.not_in(("withdrawn", "cut")))
        with self._database.reading() as connection:
            return [
                {"id": row.id, "withdrawn": True} for row in among(connection, live, orders.id, table.closed)
            ]

    def _key(self) -> str:
        if self._form is None:
            self._unread = TableReader(self._file, self._role, ReadOptions())
            self._form = remembered.form_of(self._unread, self._file.content)
        return self._form

    def _reader(self, options: ReadOptions) -> TableReader:
        """A large file is opened only once where it needs no answers."""
        if options != ReadOptions():
            return TableReader(self._file, self._role, options)
        self._key()
        reader, self._unread = self._unread, None
        return reader or TableReader(self._file, self._role, options)

    def _placed(self, fault: str, table: Table) -> Remark:
        """A fault of `orders[3]` is one of the row that gave that line."""
        line = re.match(rf"{self._role}\[([0-9]+)][.: ]*", fault)
        if not line or int(line[1]) >= len(table.rows):
            return Remark(self._file.name, fault)
        kind = self._kinds[table.lines[int(line[1])]["material"]]
        return Remark(self._file.name, in_planners_words(fault[line.end() :], kind), table.rows[int(line[1])])
