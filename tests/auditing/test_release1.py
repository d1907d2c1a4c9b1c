"""Scenarios from before the lifting programme give the audits that the first release gave."""

import json
from dataclasses import asdict
from pathlib import Path

import pytest

import fgsp

SAMPLES = json.loads((Path(__file__).parent / "release1.json").read_text(encoding="utf-8"))


def assert_kept(new, old):
    """Fields may have been added since."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert_kept(new[key], value)
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_kept(*pair)
    else:
        assert new == (pytest.approx(old, rel=1e-8, abs=1e-6) if isinstance(old, float) else old)


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample["name"])
def test_the_same_audit(sample):
    scenario, plan = (
        fgsp.Scenario.model_validate(sample["scenario"]),
        fgsp.Plan.model_validate(sample["plan"]),
    )
    outcome = asdict(fgsp.audit(scenario, plan, map(fgsp.Disturbance.model_validate, sample["disturbances"])))
    outcome["remarks"] = [remark for remark in outcome["remarks"] if not remark.startswith("Warning:")]
    assert_kept(outcome, sample["audit"])
