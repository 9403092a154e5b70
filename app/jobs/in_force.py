"""A book in force through the chunk loop, for HTTP and the command line alike."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from app.engine.arrays import Floats
from app.errors import Fault, Refusal
from app.jobs.chunks import PolicyList, Task
from app.jobs.workers.executors import Workers
from app.pricing.context import Context
from app.pricing.explain.workings import record
from app.pricing.in_force.book import ValuedRows
from app.pricing.in_force.doubts import request_doubts
from app.pricing.in_force.resolved import InForceUses, resolve_valuation
from app.pricing.in_force.totals import Ledger, projection
from app.pricing.policies.policy import ResolvedPolicy
from app.pricing.policies.rows import PolicyChunk, Rows
from app.schemas.base import MAX_NAME
from app.schemas.in_force.request import MAX_GROUPS, Valuation, ValuationTerms
from app.schemas.policies.portfolio import PolicyFileOptions, PortfolioOptions
from app.schemas.workings import Basis


class BookRun:
    """Refuses a request that is wrong as a whole when it is made."""

    def __init__(
        self,
        terms: ValuationTerms,
        source: list[dict[str, Any]] | bytes | Path,
        options: PortfolioOptions,
        context: Context,
    ) -> None:
        uses, self.ledger, self._chosen = InForceUses.of(terms, context), Ledger(), list[Rows]()
        if isinstance(source, list):
            self.policies = PolicyList.from_json(source, options, uses, partial(self._resolve, uses))
        else:
            assert isinstance(options, PolicyFileOptions)
            self.policies = PolicyList.from_file(source, options, uses, partial(self._resolve, uses))

    @property
    def record(self) -> Basis:
        """Of the request without its policies."""
        terms = {name: getattr(self.valuation.terms, name) for name in Valuation.model_fields}
        return record(Valuation.model_construct(**terms), self.valuation.tables)

    def _resolve(self, uses: InForceUses, columns: Mapping[str, str]) -> ResolvedPolicy:
        self.valuation, self._columns = resolve_valuation(uses, columns), list(columns)
        return self.valuation.policy

    def chunks(self, size: int) -> Iterator[PolicyChunk]:
        """Their rows have a number for each group."""
        for chunk in self.policies.chunks(size):
            if "group" in chunk.texts:
                chunk.rows.columns["group"] = self._numbered(chunk)
            yield chunk

    def value(
        self,
        tasks: Iterable[Task[ValuedRows]],
        write: Callable[[PolicyChunk, ValuedRows], None],
        workers: Workers | None = None,
    ) -> None:
        wanted = self.valuation.terms.projection_of

        def take(chunk: PolicyChunk, valued: ValuedRows) -> None:
            write(chunk, valued)
            self.ledger.add(valued)
            if wanted is not None:
                ids = np.array(chunk.ids, object) if isinstance(chunk.ids, list) else chunk.ids
                self._chosen += map(chunk.rows.one, np.flatnonzero(np.asarray(ids == wanted))[:2].tolist())

        self.ledger.close(request_doubts(self.valuation, self._columns, self.policies.run(tasks, take, workers)))
        if wanted is not None:
            if not self._chosen:
                raise Refusal.at("/projection_of", "unknown_id", "No row has this id. Check its spelling.")
            if len(self._chosen) > 1:
                raise Refusal.at("/projection_of", "repeated_id", "Several rows have this id. Give each its own.")
            self.ledger.projection = projection(self.valuation, self._chosen[0])

    def _numbered(self, chunk: PolicyChunk) -> Floats:
        texts, names = chunk.texts["group"], self.ledger.names
        if isinstance(texts, list):
            own = list(dict.fromkeys(texts := [text or "" for text in texts]))
        else:
            own = (texts := texts.fill_null("")).unique(maintain_order=True).head(MAX_GROUPS + 1).to_list()
        for name in own:
            names.setdefault(name, len(names))
        if len(names) > MAX_GROUPS or max(map(len, own)) > MAX_NAME:
            detail = f"A book has at most {MAX_GROUPS:,} groups, with names of {MAX_NAME} characters. Check `group`."
            raise Refusal([Fault("" if self.policies.report else "/policies", "too_many", detail)])
        if isinstance(texts, list):
            return np.array([names[text] for text in texts], np.float64)
        return texts.replace_strict(own, [float(names[name]) for name in own], return_dtype=float).to_numpy()
