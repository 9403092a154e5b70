"""An insurer's own products: their checks and versions, and the bills of their applications."""
