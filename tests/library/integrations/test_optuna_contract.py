"""Optuna's own suite for samplers."""

import pytest
from optuna.testing import pytest_samplers

import usea

pytestmark = pytest.mark.filterwarnings("ignore")


class TestSampler(
    pytest_samplers.BasicSamplerTestCase,
    pytest_samplers.RelativeSamplerTestCase,
    pytest_samplers.MultiObjectiveSamplerTestCase,
):
    @pytest.fixture
    def sampler(self):
        return usea.OptunaSampler
