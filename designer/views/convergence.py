"""Say in words whether a search converged."""

from designer.results.run import RunData


def convergence_sentences(run: RunData) -> list[str]:
    """One sentence, or none for a stored run that did not record it."""
    effort = run.inputs.get("effort")
    if algorithm := run.inputs.get("algorithm"):
        return [
            f"The algorithm {algorithm} ran to its end, which does not show that it converged. "
            "The default algorithm may find better designs."
        ]
    if run.converged is None:
        return []
    more = "another --seed" if effort == "thorough" else "a greater --effort"
    if not run.converged:
        return [f"The search had not converged when its effort ran out, so {more} may do better."]
    doubt = f" Quick effort makes few of them, so {more} may still do better." * (effort == "quick")
    return [f"The search converged: its last runs found no better design.{doubt}"]
