"""Benchmarks of aspkern beside its peers. Run them with `./x bench SUITE`."""
