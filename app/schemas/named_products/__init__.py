"""An insurer's own products, and the quotes that they give."""
