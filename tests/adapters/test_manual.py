import re
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[2] / "docs" / "coming-from.md").read_text()


@pytest.mark.parametrize(
    "sample", re.findall(r"```python\n(.*?)```", PAGE, re.S), ids=lambda text: text[-12:]
)
def test_a_sample_prints_what_its_comments_say(sample, capsys):
    exec(sample, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print.*  # (.*)", sample)
