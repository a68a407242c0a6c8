"""Recipes written on the spot."""

from eegret.recipes import parse_recipe

HIGHPASS = "iir_filter\nhighpass_hz = 1"


def steps_toml(*steps):
    """Each step is its name, and then any lines of parameters."""
    return "".join('[[steps]]\nstep = "{}"\n{}\n'.format(*s.partition("\n")[::2]) for s in steps)


def recipe_of(*steps, head=""):
    return parse_recipe(f"{head}\n{steps_toml(*steps)}", "test")
