"""The thin core: tables, results, the hooks, the registry and the runner.

It imports nothing of fourfold's from outside itself.
"""
