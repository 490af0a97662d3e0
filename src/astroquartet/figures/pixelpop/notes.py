"""A fit's warnings, in the few words that fit on a figure."""

# Words of a warning, and its short name.
_NAMES = {
    "has not converged": "unconverged",
    "draws diverged": "divergences",
    "were cut short": "short trajectories",
    "taper is shaping": "taper",
    "Monte Carlo error costs": "Monte Carlo error",
    "where no injection does": "injections too narrow",
    "outside the model": "samples cut off",
    "without an injection": "empty pixels",
    "the prior decides": "the prior decides",
}


def name_warnings(problems: str, label: str = "Warnings") -> str:
    """Return a sentence that names each line of a summary's `problems`, or nothing if there are none."""
    names = [
        next((name for words, name in _NAMES.items() if words in problem), problem.rstrip("."))
        for problem in problems.splitlines()
    ]
    return f"{label}: {', '.join(names)}." if names else ""
