"""What the service says of its products."""

from typing import Any

from app.schemas.base import Answer
from app.schemas.workings import Notice


class ListedVersion(Answer):
    """One version of a product."""

    version: str
    """Its name."""
    effective_from: str | None
    """The first issue date to which it applies."""
    sha256: str
    """The SHA-256 of its definition, with its card's rates."""


class ListedProduct(Answer):
    """One product."""

    id: str
    """What to give as `product_id`."""
    description: str | None
    """That of its last version."""
    versions: list[ListedVersion]
    """In the order in which they take effect."""


class ProductList(Answer):
    """The products in JIWA_PRODUCTS_DIR."""

    products: list[ListedProduct]
    """In order of id."""


class ProductDescription(ListedProduct):
    """One version of a product in full: the last, unless another was asked for."""

    version: str
    """The version that is described."""
    sha256: str
    """Its hash."""
    definition: dict[str, Any]
    """With its card's rows in place of any file. It can be sent as `product_definition`."""
    application_schema: dict[str, Any]
    """A JSON Schema (2020-12) of its applications, with the limits that one can state."""
    warnings: list[Notice]
    """What its actuary should know."""
