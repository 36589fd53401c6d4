"""The conformance kit: properties that every method must have, tried on the smallest tables first.

In a plugin's tests::

    @fourfold.testing.parametrize_with_checks("mine")
    def test_conforms(check):
        check()
"""

from fourfold_tools.check.kit import Check, checks, parametrize_with_checks

__all__ = ["Check", "checks", "parametrize_with_checks"]
