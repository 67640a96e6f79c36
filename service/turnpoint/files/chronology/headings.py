"""What the words of a chronology mean: its headings, and its labels for turns and phases."""

import re

from turnpoint.files.tables.header import key

_TURNS = {
    "peak": "peaks?|pics?|sommets?|picos?|picco|hochpunkte?|m[aá]ximos?|山",
    "trough": "troughs?|creux|valles?|tiefpunkte?|m[ií]nimos?|谷",
}
_ENDS = {
    "peak": "start|starts|begin|begins|beginning|began|first|from|onset|beginn|d[ée]but|inicio",
    "trough": "end|ends|ended|last|to|until|stop|ende|fin",
}
_PHASES = {
    "recession": "recession|récession|rezession|recesi[oó]n|contraction|downturn",
    "expansion": "expansion|expansi[oó]n|recovery|upturn|boom|aufschwung|growth",
}
_MEASURES = re.compile(r"number|duration|length|months|previous|prior|next", re.IGNORECASE)


def turn_named(heading: str) -> str | None:
    """``peak`` or ``trough`` for a heading that names just one, as "Peak month" does."""
    run_together = re.match(r"(peak|trough)(?:month|date|announce\w*)$", key(heading))
    if run_together:
        return run_together[1]
    return None if _MEASURES.search(heading) else _only(_TURNS, heading)


def end_named(heading: str) -> str | None:
    """``peak`` for a heading such as "start", and ``trough`` for one such as "end"."""
    return _only(_ENDS, heading)


def phase_named(text: str) -> str | None:
    """``recession`` or ``expansion`` for a text that names just one."""
    return _only({phase: f"(?:{words})s?" for phase, words in _PHASES.items()}, text)


def is_announcement(heading: str) -> bool:
    """Whether a column holds the days on which turning points were announced."""
    return "announc" in heading.casefold()


def turn_labelled(cell: str) -> str | None:
    """``peak`` or ``trough`` for a cell that says so and no more."""
    return {"p": "peak", "t": "trough"}.get(key(cell)) or _label(_TURNS, cell)


def phase_labelled(cell: str) -> str | None:
    """``recession`` or ``expansion`` for a cell that says so and no more."""
    return _label(_PHASES, cell)


def _label(meanings: dict[str, str], cell: str) -> str | None:
    word = key(cell)
    return next((name for name, words in meanings.items() if re.fullmatch(words, word)), None)


def _only(meanings: dict[str, str], text: str) -> str | None:
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]).casefold())
    found = [name for name, one in meanings.items() if any(re.fullmatch(one, w) for w in words)]
    return found[0] if len(found) == 1 else None
