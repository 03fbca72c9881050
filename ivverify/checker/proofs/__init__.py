"""Proofs for every size: the rules, the normal form and the facts. Nothing here evaluates."""
