"""The requests that benchmarks/service.py sends."""

import json
import math
import random
from collections.abc import Callable, Sequence
from typing import Any

from app.schemas.aggregate.request import MAX_MEMBER_ROWS
from app.schemas.copulas.fits import MAX_ROWS
from app.schemas.policies.grid import MAX_CELLS
from app.schemas.policies.portfolio import MAX_JSON_POLICIES, MAX_UPLOADED_POLICIES
from app.settings import Settings
from benchmarks.service_load import Call

PRICE = "/v1/policies/price"
AGGREGATE = "/v1/aggregate-claims/distribution"
GRID = "/v1/policies/grid"
PORTFOLIO = "/v1/portfolios/price"
FIT = "/v1/copulas/fit"
PROFIT = "/v1/profit-tests/run"
STATES = "/v1/multi-state/price"

Body = dict[str, Any]  # keyword arguments for httpx's `post`


def as_json(request: Any) -> Body:
    content = request if isinstance(request, bytes) else json.dumps(request).encode()
    return {"content": content, "headers": {"Content-Type": "application/json"}}


def quote(generator: random.Random, detail: str) -> dict[str, Any]:
    return {
        "lives": [
            {"age": generator.randint(20, 65), "sex": sex, "mortality": "tmi-2019"} for sex in ("male", "female")
        ],
        "dependence": {"family": "frank", "theta": 3.367},
        "interest": 0.06,
        "term": 20,
        "sum_assured": generator.randint(10, 1000) * 1_000_000,
        "benefits": [{"type": "death"}],
        "detail": detail,
    }


def book(count: int, detail: str = "summary", seed: int = 0) -> dict[str, Any]:
    generator = random.Random(seed)
    members = [
        {
            "q": round(math.exp(generator.uniform(math.log(0.0003), math.log(0.05))), 6),
            "benefit": generator.randint(1, 500) * 1_000_000,
            "class": f"site {number % 50}",
        }
        for number in range(count)
    ]
    return {"members": members, "retentions": [count * 3e6], "levels": [0.995], "detail": detail}


def shocked_book(count: int) -> dict[str, Any]:
    shocks = {"global": 1e-5, "classes": {f"site {number}": 1e-4 for number in range(50)}}
    return book(count, "full") | {"shocks": shocks, "q_includes_shocks": False}


def family(term: int) -> dict[str, Any]:
    """Eight lives, with monthly payments, a benefit paid at once, and reserves."""
    return {
        "lives": [{"age": age, "sex": "female", "mortality": "tmi-2019"} for age in range(8)],
        "dependence": {"family": "gaussian", "theta": 0.5},
        "interest": 0.06,
        "term": term,
        "status": {"at_least": 4},
        "sum_assured": 100_000_000,
        "benefits": [{"type": "death", "timing": "immediate"}, {"type": "annuity", "frequency": 12}],
        "premium": {"frequency": 12},
    }


def annuities(count: int) -> dict[str, Any]:
    """The longest answer of one policy: monthly payments for life, from birth."""
    life = {"age": 0, "mortality": {"type": "gompertz", "b": 1e-6, "c": 1.08}}
    benefits = [{"type": "annuity", "annual_amount": 1 + number, "frequency": 12} for number in range(count)]
    return {"lives": [life], "interest": 0.06, "benefits": benefits, "premium": {"frequency": 12}}


def grid(cells: int) -> Body:
    """Every cell has its own copula, so that no two are priced together."""
    axis = {"path": "/dependence/theta", "values": [1 + number / cells for number in range(cells)]}
    return as_json({"policy": quote(random.Random(0), "summary"), "axes": [axis]})


def age_by_term(ages: int, terms: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """The same policies as a grid and as a portfolio."""
    policy, by_age, by_term = quote(random.Random(0), "summary"), range(18, 18 + ages), range(1, terms + 1)
    axes = [{"path": "/lives/0/age", "values": [*by_age]}, {"path": "/term", "values": [*by_term]}]
    rows = [{"age_1": age, "term": term} for age in by_age for term in by_term]
    return {"policy": policy, "axes": axes, "detail": "summary"}, {
        "product": policy,
        "policies": rows,
        "detail": "summary",
    }


def bank_card() -> dict[str, Any]:
    """Credit life for a single premium."""
    policy = {
        "lives": [{"sex": "male", "mortality": "tmi-2019"}],
        "interest": 0.05,
        "sum_assured": 100_000_000,
        "benefits": [{"type": "death", "share": {"type": "loan", "rate": 0.12}}],
        "premium": {"term": 1},
        "expenses": {"premium_share": [0.3]},
    }
    axes = [{"path": "/lives/0/age", "values": [*range(18, 68)]}, {"path": "/term_months", "values": [*range(1, 301)]}]
    return {"policy": policy, "axes": axes}


def _policies(count: int) -> list[dict[str, Any]]:
    """Every policy has its own rating, so that no two share a risk."""
    return [
        {
            "id": f"P{n}",
            "age_1": 20 + n % 45,
            "age_2": 20 + n % 43,
            "term": 5 + n % 26,
            "per_mille_1": n % 99991 / 10**5,
        }
        for n in range(count)
    ]


def portfolio(count: int) -> Body:
    return as_json({"product": quote(random.Random(0), "full"), "policies": _policies(count)})


def portfolio_upload(count: int) -> Body:
    policies = _policies(count)
    lines = [",".join(policies[0]), *(",".join(map(str, policy.values())) for policy in policies)]
    form = {"product": json.dumps(quote(random.Random(0), "full")), "term_unit": "years"}
    return {"files": {"file": ("policies.csv", "\n".join(lines).encode())}, "data": form}


def pairs(count: int) -> Body:
    generator = random.Random(0)
    first = [generator.gauss(75, 8) for _ in range(count)]
    return as_json({"x": first, "y": [age + generator.gauss(3, 12) for age in first], "method": "pseudo_likelihood"})


def mixed_calls(generator: random.Random) -> list[Call]:
    """Each round brings new products, laws, rates and paths, so that any cache without a bound grows."""
    calls: list[Call] = []
    for number in range(400):
        law = {"type": "makeham", "a": generator.uniform(0, 1e-3), "b": 3e-5, "c": generator.uniform(1.05, 1.11)}
        copula = {"family": generator.choice(["frank", "gaussian"]), "tau": generator.uniform(0.1, 0.5)}
        own_basis = {"lives": [{"age": 40, "mortality": law}] * 2, "interest": generator.uniform(0, 0.1)}
        benefits = [
            {"type": "death", "share": generator.random()},
            {"type": "annuity", "frequency": 12, "status": "joint_life"},
        ]
        own_product = {"benefits": benefits, "expenses": {"per_policy": [generator.random()]}}
        calls += [
            *((PRICE, quote(generator, "summary")) for _ in range(2)),
            (PRICE, quote(generator, "summary") | own_product),
            (PRICE, quote(generator, "summary") | own_product | {"term": generator.randint(1, 40)}),
            (PRICE, quote(generator, "full") | {"term": generator.randint(1, 40)}),
            (PRICE, quote(generator, "summary") | own_basis | {"dependence": copula}),
            (PRICE, quote(generator, "full") | {"interest": 6}),
            ("/v1/tables/tmi-2019", None),
            (f"/{generator.random()}", None),
            (AGGREGATE, book(400, seed=generator.randrange(10**9))) if number % 50 == 0 else ("/health", None),
        ]
    return calls


def _filled(start: bytes, item: bytes, end: bytes, megabytes: int) -> Body:
    return as_json(start + item * ((megabytes * 10**6 - len(start + end)) // len(item)) + end)


def _shrinking(largest: int) -> list[int]:
    return sorted({math.ceil(largest * 0.8**step) for step in range(30)}, reverse=True)


_BODY_MB = [int(Settings().max_body_mb)]

HEAVY: list[tuple[str, Callable[[], Body]]] = [
    (AGGREGATE, lambda: as_json(book(200_000))),
    (PORTFOLIO, lambda: portfolio_upload(100_000)),
    (PRICE, lambda: as_json(family(10))),
]

_ONE_LIFE = {
    "lives": [{"age": 35, "sex": "female", "mortality": "tmi-2019"}],
    "interest": 0.06,
    "term": 15,
    "sum_assured": 5e7,
    "benefits": [{"type": "death"}],
}


def _law(number: int) -> dict[str, Any]:
    return {"type": "makeham", "a": 1e-4, "b": (2000 + number) / 1e8, "c": 1.09}


def _misspelt_states(seed: int) -> dict[str, Any]:
    generator = random.Random(seed)
    names = ["".join(generator.choices("ab", k=100)) for _ in range(130)]
    moves = [{"from": names[at], "to": names[at + 1], "rates": [0]} for at in range(30, 130, 2)]
    benefits = [{"type": "transition", "to": names[1:2]}]
    return {"states": names[:30], "transitions": moves, "benefits": benefits, "term": 1, "interest": 0.06}


# Small requests that cost much for their size. Each is a path, and its body for the nth call.
AWKWARD: dict[str, tuple[str, Callable[[int], Any]]] = {
    "a grid whose policy has 100 unknown fields": (
        GRID,
        lambda _: {
            "policy": _ONE_LIFE | {f"f{number}": 1 for number in range(100)},
            "axes": [{"path": "/term", "values": [*range(1, 12)]}],
        },
    ),
    "3,800 NaNs, 195 lists deep": (PRICE, lambda _: b"[" * 195 + b",".join([b"NaN"] * 3800) + b"]" * 195),
    "600 NaNs, 195 lists deep": (PRICE, lambda _: b"[" * 195 + b",".join([b"NaN"] * 600) + b"]" * 195),
    "150 members, each with a law": (
        AGGREGATE,
        lambda call: {"members": [{"age": 50, "benefit": 1, "mortality": _law(call + n)} for n in range(150)]},
    ),
    "a policy with 500 unknown fields": (PRICE, lambda _: _ONE_LIFE | {f"premium{n}": 1 for n in range(500)}),
    "a row with 500 other keys": (
        PORTFOLIO,
        lambda _: {"product": _ONE_LIFE, "policies": [{f"multiply_{n}": 1 for n in range(500)}]},
    ),
    "eight lives, each with a law, for life": (
        PRICE,
        lambda call: (
            _ONE_LIFE | {"lives": [{"age": 40, "mortality": _law(8 * call + n)} for n in range(8)], "term": None}
        ),
    ),
    "a table beside a law": (
        PRICE,
        lambda call: _ONE_LIFE | {"lives": [*_ONE_LIFE["lives"], {"age": 0, "mortality": _law(call)}], "term": None},
    ),
    "100 misspelt states, with names of 100 letters": (STATES, _misspelt_states),
    "a profit test with 50 sensitivities": (
        PROFIT,
        lambda call: {
            "policy": _ONE_LIFE,
            "experience": {"mortality": _law(call), "lapses": [0.1], "expenses": {"per_policy": [1000]}},
            "step": "month",
            "reserving": {"type": "net"},
            "risk_discount_rate": 0.1,
            "sensitivities": [{"name": str(n), "expense_factor": 1 + n / 100} for n in range(50)],
        },
    ),
    "a tiny benefit": (AGGREGATE, lambda _: {"members": [{"q": 0.1, "benefit": 1e-300}, {"q": 0.2, "benefit": 1}]}),
    "eight lives all but tied together, for life": (
        PRICE,
        lambda call: (
            _ONE_LIFE
            | {
                "lives": [*_ONE_LIFE["lives"] * 4, *({"age": 55, "mortality": _law(call + n)} for n in range(4))],
                "dependence": {"family": "gumbel", "tau": 0.999, "applied_to": "deaths"},
                "status": {"at_least": 6},
                "detail": "summary",
                "term": None,
            }
        ),
    ),
}

# A name, a path, the sizes to try in turn, and the request of a given size.
COSTLIEST: list[tuple[str, str, Sequence[int], Callable[[int], Body]]] = [
    ("policy: 8 lives, Gaussian, paid at once, {} years", PRICE, _shrinking(100), lambda size: as_json(family(size))),
    ("policy: {} monthly annuities for 130 years", PRICE, _shrinking(50), lambda size: as_json(annuities(size))),
    ("grid: {:,} cells", GRID, _shrinking(MAX_CELLS), grid),
    ("portfolio: {:,} policies in JSON", PORTFOLIO, _shrinking(MAX_JSON_POLICIES), portfolio),
    ("portfolio: {:,} policies, CSV to JSON", PORTFOLIO, _shrinking(MAX_UPLOADED_POLICIES), portfolio_upload),
    (
        "portfolio: {:,} policies, CSV to xlsx",
        f"{PORTFOLIO}?format=xlsx",
        _shrinking(MAX_UPLOADED_POLICIES),
        portfolio_upload,
    ),
    ("copula fit: {:,} pairs, 5 families", FIT, _shrinking(MAX_ROWS), pairs),
    ("aggregate claims: {:,} members, summary", AGGREGATE, [1_000_000], lambda size: as_json(book(size))),
    (
        "aggregate claims: {:,} members, 51 shocks, full",
        AGGREGATE,
        _shrinking(MAX_MEMBER_ROWS),
        lambda size: as_json(shocked_book(size)),
    ),
    ("{} MB of empty members", AGGREGATE, _BODY_MB, lambda size: _filled(b'{"members":[', b"{},", b"{}]}", size)),
    ("{} MB of numbers, then a NaN", PRICE, _BODY_MB, lambda size: _filled(b"[", b"0,", b"NaN]", size)),
    ("{} MB, over the limit", PRICE, [_BODY_MB[0] + 1], lambda size: _filled(b"{", b" ", b"}", size)),
]
