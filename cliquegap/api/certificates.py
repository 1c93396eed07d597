"""Checking a certificate, and having its solver give its run again."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from pipeline.certificates import Certificate
from pipeline.certificates.kinds import claim_of, verify_any
from pipeline.certificates.verifier.proofs.file import Proof
from pipeline.certificates.verifier.verification import EXACT_LIMIT, WORK_LIMIT
from pipeline.core.files import user_path
from solvers.errors import InputError


def verify(
    certificate: Certificate | Proof | str | Path,
    work_limit: float | None = WORK_LIMIT,
    exact_limit: float | None = EXACT_LIMIT,
    *,
    solver: str | Callable[..., Any] | None = None,
    graph: Any = None,
    recheck: int = 0,
) -> Any:
    """Recheck a certificate or its file, or raise a `CheckError` naming the first false claim.

    `work_limit` bounds the checks that the verdict depends on, and `exact_limit` the attempt to
    make a lower bound exact. Both count steps, and are roughly in seconds. A `solver` is run with
    the certificate's seed, choices and numbering, and must give its `run`.

    A witness gets a `Verdict`. A proof from `solve` gets a `ProofVerdict`, with `kept`,
    `upper_bound` and `exact`, and must be about the `graph`, in any form that `solve` takes.

    A folder has its certificates checked, its tables held against their evidence, and `recheck`
    instances of each sweep solved again. Its verdict lists what `agreed`, and what is `unchecked`.
    """
    if isinstance(certificate, str | Path) and certificate and user_path(certificate).is_dir():
        from pipeline.studies.auditing.audit import verify_folder

        if solver is not None or graph is not None or type(recheck) is not int or recheck < 0:
            raise InputError("a folder takes a count as recheck, and no solver or graph")
        limits = {"work_limit": work_limit, "exact_limit": exact_limit}
        return verify_folder(user_path(certificate), recheck, **limits)
    if recheck:
        raise InputError("recheck needs the result folder of a sweep")
    claim = claim_of(certificate)
    if solver is not None and isinstance(claim, Proof):
        raise InputError("a proof of optimality has no run for a solver to repeat")
    if graph is not None:
        from generators.coercion import as_graph

        graph = as_graph(graph)
    verdict: Any = verify_any(claim, graph, work_limit, exact_limit)
    if solver is None or isinstance(claim, Proof):
        return verdict
    from pipeline.execution.replaying import Replayer
    from pipeline.execution.user_code import ending_hosts

    with ending_hosts():
        return Replayer(solver).replayed(verdict, claim, work_limit)
