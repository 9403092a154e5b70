"""Who is insured: rows, and the model points that they make."""
