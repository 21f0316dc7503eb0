"""The figure of a validation (Meng 2020, Figure 3 and Table 2)."""

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from designer.results.validation import ValidationData
from designer.views import words
from designer.views.plots.sheet import COLOURS, DASHES, GREY, label, legend, new_sheet
from objectives.models.names import SIMULATION

_DOPS = ("gdop", "pdop", "hdop", "vdop")
_MARKERS = "os^D"


def validation_figure(validation: ValidationData) -> Figure:
    """Density beside simulation by latitude, and how far the density's DOPs fall short."""
    columns, settings = validation.columns, validation.settings
    simulated = words.model_words(SIMULATION, settings)
    other = f" of {words.short(validation.against.name, 40)}" if validation.against else ""
    caption = words.caption(settings, f"density, beside a {simulated}")
    sheet = new_sheet(words.short(validation.design.name, 120), caption, 6.0)
    *pairs, shortfall = sheet.subplots(3, sharex=True)
    latitudes = columns["latitude_deg"]
    for axes, metric in zip(pairs, ("visible", "pdop"), strict=True):
        (line,) = axes.plot(latitudes, columns[f"{metric}.simulation"], ".-", color=COLOURS[0])
        (dots,) = axes.plot(
            latitudes, columns[f"{metric}.density"], "o--", color=COLOURS[1], fillstyle="none",
            markersize=5, linewidth=1,
        )  # fmt: skip
        apart = f" (RMS difference {validation.visible_rms:.2g})" if metric == "visible" else ""
        legend(axes, [(line, f"simulation{other}"), (dots, f"density{apart}")])
        label(axes, y=words.label_of(f"{metric}.mean", "\n"))
    entries: list[tuple[Artist, str]] = []
    for dop, colour, dashes, marker in zip(_DOPS, COLOURS[2:], DASHES, _MARKERS, strict=False):
        rates = columns[f"{dop}.underestimate_percent"]
        (line,) = shortfall.plot(
            latitudes, rates, color=colour, linestyle=dashes, marker=marker, markersize=3
        )
        entries.append((line, f"{dop.upper()}, mean {rates.mean():.1f}%"))
    shortfall.axhline(0, color=GREY, linewidth=0.8)
    legend(shortfall, entries, 4)
    label(shortfall, "Latitude (° north)", "Density under\nsimulation (%)")
    return sheet
