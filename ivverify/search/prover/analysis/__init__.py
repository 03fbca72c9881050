"""Proofs about the long run and about real time, from lemmas that are proved and not trusted."""
