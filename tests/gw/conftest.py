import pytest

from astroquartet.gw.detectors import LIGO_O4
from astroquartet.gw.snr import SignalModel


@pytest.fixture(scope="session")
def signals():
    return SignalModel(LIGO_O4, "IMRPhenomXP")
