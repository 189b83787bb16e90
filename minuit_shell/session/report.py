"""The state of a session as the JSON document of ``--json``."""

import math
from typing import Any

from minuit_shell.findings.finding import is_trusted
from minuit_shell.session.session import FitSession
from minuit_shell.session.views import Parameter


def describe_session(session: FitSession) -> dict[str, Any]:
    findings, covariance = session.findings, session.covariance
    goodness, toys = session.goodness, session.runner.toys
    return {
        "fval": session.fval,
        "edm": session.edm,
        "errordef": session.errordef,
        "nfcn": session.nfcn,
        "status": session.status.value,
        "covariance_status": int(session.covariance_status),
        "parameters": [_describe_parameter(parameter) for parameter in session.parameters],
        "covariance": None if covariance is None else covariance.tolist(),
        "constraints": session.constraints,
        "trusted": is_trusted(findings),
        "findings": [{"code": finding.code, "message": finding.message} for finding in findings],
        "fits": [],
        "goodness": goodness
        and {"chi2": goodness.chi2, "ndf": goodness.ndf, "p_value": goodness.p_value},
        "toys": toys and toys._asdict() | {"parameters": [p._asdict() for p in toys.parameters]},
    }


def to_json(document: dict[str, Any]) -> str:
    """Standard JSON, which has no NaN or infinity: they become null."""
    import json

    return json.dumps(_finite(document), indent=1, allow_nan=False) + "\n"


def _describe_parameter(parameter: Parameter) -> dict[str, Any]:
    return {
        "number": parameter.number,
        "name": parameter.name,
        "value": parameter.value,
        "error": parameter.error,
        "lower": parameter.lower,
        "upper": parameter.upper,
        "state": parameter.state.value,
        "minos": [side.offset for side in parameter.minos],
    }


def _finite(item: Any) -> Any:
    if isinstance(item, dict):
        return {key: _finite(value) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [_finite(value) for value in item]
    return None if isinstance(item, float) and not math.isfinite(item) else item
