import numpy as np

from hdlgen.findings import Finding


def test_a_verdict_from_numpy_is_pythons_own():
    failed, passed, unasked = (Finding("", "", ok=ok).ok for ok in (np.float64(1) < 0, np.float64(1) > 0, None))
    assert failed is False and passed is True and unasked is None
