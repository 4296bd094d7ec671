"""A text with its spans marked, as HTML for a notebook."""

import zlib
from collections.abc import Iterable
from html import escape
from typing import TypedDict

# Notebooks would set what stands between two dollar signs as a formula.
NO_FORMULAS = "tex2jax_ignore mathjax_ignore"
TEXT_STYLE = "white-space:pre-wrap;line-height:2.2"
MARK_STYLE = "color:#111;padding:.25em .4em;border-radius:.3em"
LABEL_STYLE = "font-size:.7em;font-weight:bold;margin-left:.5em;user-select:none"


class Span(TypedDict):
    label: str
    start_char: int
    end_char: int


def _mark(text: str, label: str) -> str:
    hue = zlib.crc32(label.encode()) % 360
    return (
        f'<mark style="background:hsl({hue},80%,85%);{MARK_STYLE}">{escape(text)}'
        f'<span style="{LABEL_STYLE}">{escape(label)}</span></mark>'
    )


def highlight(text: str, spans: Iterable[Span]) -> str:
    """`spans` are in order and do not overlap. Their offsets count code points, as Python does."""
    pieces, done = [], 0
    for span in spans:
        start, end = span["start_char"], span["end_char"]
        pieces += [escape(text[done:start]), _mark(text[start:end], span["label"])]
        done = end
    body = "".join([*pieces, escape(text[done:])])
    return f'<div class="{NO_FORMULAS}" dir="auto" style="{TEXT_STYLE}">{body}</div>'
