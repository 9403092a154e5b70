"""Product × basis × model points → cash flows and premiums."""
