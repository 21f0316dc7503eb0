"""The mask, signals and noise of a prediction: from flags, the design's file or the defaults."""

from collections.abc import Mapping, Sequence

from designer.analyses.rtk.prediction.objectives import RtkMeasure
from designer.analyses.rtk.prediction.senders import Senders, are_real, senders_of, signals_of
from designer.analyses.rtk.signals import MASK_DEG, Noise, parse_noise, parse_signals
from designer.study.design import Design
from designer.study.settings import Settings
from designer_core.errors import plain_name, warn
from designer_core.gnss.signals import Signal
from objectives.receiver import Mask


def _tables(settings: Settings) -> list[RtkMeasure]:
    """The file's RTK objectives, with ADOP first."""
    tables = [measure for measure in settings.objective or () if isinstance(measure, RtkMeasure)]
    return sorted(tables, key=lambda table: table.name)


def with_rtk_mask(settings: Settings) -> Settings:
    """The settings with RTK's mask, if they state none."""
    if settings.mask_deg is not None:
        return settings
    for table in _tables(settings)[:1]:
        warn(
            f"the design states no mask, so this uses {MASK_DEG:g}° where its [objective."
            f"{table.name}] uses a {settings.receiver.mask}. Add mask_deg = {MASK_DEG:g} to it."
        )
    return settings.under(Settings(mask_deg=Mask.flat(MASK_DEG)))


def _warn_of_unused(senders: Senders, labels: Sequence[str]) -> None:
    unsent = [signal.name for signal in senders.noise if signal not in senders.signals]
    if unsent and labels:
        warn(f"no satellite here sends {' or '.join(unsent)}, so that is left out.")
    idle = [label for label in dict.fromkeys(labels) if plain_name(label) not in senders.by_system]
    if idle:
        theirs = [signals[0].name for signals in map(signals_of, idle) if signals]
        hint = f" To use more, add signals such as {','.join(theirs)}." if theirs else ""
        warn(
            f"the satellites of {', '.join(idle)} send none of the signals, and are not used.{hint}"
        )


def chosen_senders(
    design: Design,
    settings: Settings,
    signals: Sequence[Signal] | None,
    noise: Mapping[Signal, Noise],
) -> Senders:
    """Who sends what. What no flag gives comes from the file's [objective.adop], if it has one."""
    tables = _tables(settings)
    if signals is None and len({table.model_dump_json() for table in tables}) > 1:
        warn("[objective.adop] and [objective.success_rate] differ, and this follows the first.")
    for table in tables[:1]:
        if table.signals:
            signals = signals or parse_signals(table.signals)
            filed = parse_noise(table.noise).items()
            noise = {signal: own for signal, own in filed if signal in signals} | dict(noise)
    groups = [group for group in (*design.base_groups, *design.groups) if group.orbit.satellites]
    labels = [group.system for group in groups]
    senders = senders_of(labels, are_real(group.orbit for group in groups), signals, noise)
    _warn_of_unused(senders, labels)
    return senders
