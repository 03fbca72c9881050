"""Solutions of equalities that are irrational, or too long to write down."""
