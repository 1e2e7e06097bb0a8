import pandas as pd

from isoperm.figures.heatmap import data_beside_fit
from isoperm.figures.typesetting import as_html, as_latex, as_markdown

NAMES = ["<b>", "$x_1$", "50% & more", "a|b", r"$\nonsense{$"]


def test_names_stay_text_in_markdown_and_latex():
    frame = pd.DataFrame({"name": NAMES[:4], "score": [0.5, 0.25, None, 1]})
    assert as_markdown(frame).splitlines()[2:] == [
        "| &lt;b> | 0.5 |",
        r"| \$x\_1\$ | 0.25 |",
        "| 50% &amp; more |  |",
        r"| a\|b | 1 |",
    ]
    assert "<td>&lt;b&gt;</td>" in as_html(frame)
    assert as_latex(frame).splitlines()[5:8] == [
        r"\textless{}b\textgreater{} & 0.5 \\",
        r"\$x\_1\$ & 0.25 \\",
        r"50\% \& more &  \\",
    ]


def test_names_are_not_read_as_mathematics_and_a_picture_is_repeatable(rng):
    frame = pd.DataFrame(rng.random((5, 5)), NAMES, NAMES)
    first, second = (
        data_beside_fit(frame.to_numpy(), frame.to_numpy(), frame.axes, (NAMES[4], NAMES[4]))
        for _ in range(2)
    )
    assert first == second and first["heatmap.png"].startswith(b"\x89PNG")
