import re
from xml.etree import ElementTree

from assets.programs.common.presentation.charts import drawn


def texts(chart):
    return re.findall(r"<text[^>]*>([^<]*)</text>", chart.svg)


def rising(axes):
    axes.plot([0, 1], [0, 1], label="Rising")


def test_a_chart_takes_nothing_from_the_one_drawn_before_it():
    def bars(axes):
        axes.bar(["north", "south"], [500, 900], label="Bars")
        axes.set(xlabel="Side", ylabel="MW")
        axes.grid(axis="x", visible=False)

    first, between, again = drawn("", rising), drawn("", bars), drawn("", rising)
    assert {"north", "south", "Side", "MW", "Bars"} <= set(texts(between))
    assert "Rising" in texts(first)
    assert again.svg == first.svg


def test_an_axis_shows_just_its_own_labels_whether_they_are_few_or_many():
    for count in (1, 24):
        labels = [f"{hour:02}:00" for hour in range(count)]
        chart = drawn("", lambda axes, labels=labels: axes.bar(labels, 1, label="MW"), wide=True)
        assert [text for text in texts(chart) if ":" in text] == labels


def test_each_chart_is_well_formed_and_has_its_own_legend_once():
    def falling(axes):
        axes.plot([0, 1], [1, 0], label="<Falling>")

    for draw, label in [(rising, "Rising"), (falling, "<Falling>"), (rising, "Rising")]:
        shown = [text.text for text in ElementTree.fromstring(drawn("", draw).svg).iter("text")]
        assert [text for text in shown if "ing" in text] == [label]
