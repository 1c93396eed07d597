"""The checker of proofs of optimality, which docs/proofs.md specifies. It uses integers only."""
