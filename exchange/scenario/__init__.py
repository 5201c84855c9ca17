"""Scenario files: market stories that run on the real engine with a virtual clock (docs/scenarios.md)."""

from exchange.scenario.errors import ScenarioError
from exchange.scenario.expectations import Failure
from exchange.scenario.runner import Outcome, StepOutcome, run_file, run_text
from exchange.scenario.sentences import sentence

__all__ = ["Failure", "Outcome", "ScenarioError", "StepOutcome", "run_file", "run_text", "sentence"]
