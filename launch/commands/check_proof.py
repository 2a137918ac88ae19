"""`check`, for a proof's certificate."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from lumiswarm.agents.catalog.built_in import BUILT_IN
from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.robot.body import Body, RuleFailure
from lumiswarm.analysis.check import CheckResult
from lumiswarm.analysis.check.checker import RULE
from lumiswarm.analysis.claim.claim import Claim
from lumiswarm.analysis.proving.audit import EDGES, RANKINGS, STATES, Flaw, Proof, audit, glance_at
from lumiswarm.analysis.proving.crowds.audit import CrowdProof, audit_crowds
from lumiswarm.analysis.proving.crowds.looks import Refused
from lumiswarm.analysis.proving.crowds.steps import CrowdSteps
from lumiswarm.analysis.proving.decisions import Unanswered
from lumiswarm.analysis.proving.steps import Steps
from lumiswarm.analysis.proving.theorem import not_covered, robots_in, theorem
from lumiswarm.launch.options.claiming import claim_of
from lumiswarm.launch.options.settings import Settings
from lumiswarm.launch.results.proof_file import Certificate, read_certificate
from lumiswarm.launch.results.run_folder import to_pass
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.model.outcome import ERROR, HOLDS, UNDECIDED, VIOLATED


def check_proof(path: Path, algorithm: str | Algorithm | None, settings: Settings) -> CheckResult:
    """Raises `InputError` if it cannot be read. The file that it names is never imported."""
    certificate = read_certificate(path)
    if algorithm is None and certificate.algorithm not in BUILT_IN:
        cause = Cause.RULE_NOT_GIVEN
        reason = (
            f"nothing was checked: the proof names {certificate.algorithm!r}; if you trust that, "
            f"pass {to_pass(path, certificate.algorithm)} as --algorithm"
        )
        return CheckResult(verdict=UNDECIDED, reason=reason, cause=cause)
    source = certificate.algorithm if algorithm is None else algorithm
    return audited(certificate, settings.but(algorithm=source, lift=certificate.lift), Budget())


def audited(certificate: Certificate, settings: Settings, budget: Budget) -> CheckResult:
    """Against the algorithm of the settings, which is asked afresh. Raises `OutOfBudget`."""
    claim, proofs = _claim(certificate, settings), certificate.proofs
    try:
        edges = _audit_all(certificate, claim, settings.rule_timeout, budget)
    except Flaw as flaw:
        return CheckResult(verdict=VIOLATED, reason=str(flaw), check=flaw.check)
    except RuleFailure as failure:
        return CheckResult(verdict=ERROR, reason=str(failure), cause=failure.cause)
    checked = {STATES: sum(len(proof.states) for proof in proofs), EDGES: edges}
    if rankings := [len(proof.rankings) for proof in proofs if isinstance(proof, Proof)]:
        checked[RANKINGS] = sum(rankings)
    claimed = theorem(claim, [proof.robots for proof in proofs], certificate.lift)
    return CheckResult(verdict=HOLDS, reason=f"the proof is sound. {claimed}", checked=checked)


def _claim(certificate: Certificate, settings: Settings) -> Claim:
    """The goal, the starts and the faults are the algorithm's as it is now."""
    return replace(
        claim_of(settings, None, certificate.scheduler),
        model=certificate.model,
        is_rigid=certificate.is_rigid,
        any_colors=certificate.any_colors,
        needs_distinct=certificate.needs_distinct,
    )


def _audit_all(certificate: Certificate, claim: Claim, rule_timeout: float, budget: Budget) -> int:
    """Gives the number of edges."""
    algorithm = claim.algorithm
    if algorithm.colors != certificate.colors:
        theirs, ours = ", ".join(certificate.colors)[:200], ", ".join(algorithm.colors)
        raise Flaw(RULE, f"the proof has the colours {theirs}, but {algorithm.name} has {ours}")
    proofs = sorted(certificate.proofs, key=lambda proof: len(proof.states))  # the quickest first
    for proof in proofs:
        if part := not_covered(claim, proof.robots):
            raise Flaw(RULE, Cause.NOT_COVERED.sentence(part))
        if isinstance(proof, Proof):
            with _blamed(proof):
                glance_at(proof)
    edges = 0
    with Body(algorithm, rule_timeout, reuses=False) as body:
        for proof in proofs:
            with _blamed(proof):
                if isinstance(proof, Proof):
                    edges += audit(proof, Steps(claim, body, budget), budget)
                else:
                    edges += audit_crowds(proof, CrowdSteps(claim, body, budget), budget)
    return edges


@contextmanager
def _blamed(proof: Proof | CrowdProof) -> Iterator[None]:
    among = f"with {robots_in([proof.robots])}"
    try:
        yield
    except Unanswered as found:
        why = f"the rule has a decision that no proof can use ({found.cause})"
        raise Flaw(RULE, f"{among}, {why}; prove says more") from None
    except Refused:
        why = "the rule has a decision that this proof cannot use"
        raise Flaw(RULE, f"{among}, {why}; prove says more") from None
    except Flaw as flaw:
        raise Flaw(flaw.check, f"{among}, {flaw}") from None
