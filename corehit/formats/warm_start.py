"""A warm start in a file: an earlier answer, or a list of signed literals."""

from corehit.formats.evaluation import last_model, text_lines
from corehit.formats.text import Readable


def read_warm_start(stream: Readable) -> list[int] | dict[str, bool]:
    """Signed literals, or values by name if the file has names other than x1, x2, ..."""
    lines = text_lines(stream)
    if not any(words[0] == "v" for words in lines):
        text = " ".join(" ".join(words) for words in lines if words[0] not in ("c", "o", "s"))
        literals = text.replace(",", " ").split()
        # The plus sign keeps "1 10" from being read as bits.
        lines = [["v", *(f"+{word}" if word.isdecimal() else word for word in literals)]]
    model = last_model(lines)
    return model if isinstance(model, dict) else [] if model is None else model.tolist()
