"""How often a starred row is wrong with no caution. ``python -m tests.advice.promise`` reports it.

``stars`` asks the registry what must be measured, and ``measuring`` measures it on a ``Study``.
The studies are fixed (``listed``, ``hardest`` and ``ample``), or found by ``search`` among the
``families`` of designs. ``excluded`` measures what the promise leaves out.
"""
