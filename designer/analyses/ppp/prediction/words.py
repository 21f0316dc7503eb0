"""What a prediction's table and figure say of it."""

from designer.analyses.ppp.prediction.result import PppPredictionData
from designer.views.conditions import conditions_sentence, start_words
from designer_core.wording import counted


def conditions(prediction: PppPredictionData) -> list[str]:
    """What the figures rest on, in two sentences."""
    settings, own = prediction.settings, prediction.conditions["convergence"]
    starts = counted(len(prediction.starts_s), "start") + start_words(settings)
    apart = f", {own['start_every_s']:,g} s apart" * (len(prediction.starts_s) > 1)
    model = f"kinematic float PPP at {own['step_s']:g} s, for {starts}{apart}"
    return [
        conditions_sentence(settings, model + ", with J2 motion" * (settings.motion == "j2")),
        "A solution has converged when its formal horizontal error is within "
        f"{own['threshold_m']:g} m.",
    ]
