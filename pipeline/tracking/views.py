"""Saved views of MLflow's runs page. By itself it shows no metric, and cuts names and titles."""

import json
from typing import Any

VIEW_TAG, VERSION_TAG = "mlflow.sharedViewState.", "mlflow.cliquegap.views"
VERSION = 5
"""Raise it with any change to the views, so that existing experiments get them."""

Chart = dict[str, Any]
# Widths in pixels. These fit a window of 1400, beside the panel that MLflow opens on a first visit.
_FIRST = {"attributes.Run Name": 230, "tags.ratio": 100, "tags.of": 76}
_FIRST |= {"tags.bound": 66, "tags.distance": 86}
# MLflow adds a chart for every other metric, in the section that the key's prefix names.
_AUTOMATIC = ("progress", "trajectory", "edmonds_worst by n", "beats", "Model metrics")


def _chart(kind: str, key: str) -> Chart:
    chart = {"type": kind, "metricKey": key, "selectedMetricKeys": [key], "deleted": False}
    return chart | {"xAxisKey": "step", "scaleType": "linear", "lineSmoothness": 0}


def _view(columns: dict[str, int], charts: dict[str, Chart], **search: object) -> str:
    """A chart's title is its key, so each has the full width, under a heading in words.

    Each has one metric: with two, its legend would name those, and nothing would name the runs.
    """
    widths = {"{}.`{}`".format(*key.split(".", 1)): px for key, px in (_FIRST | columns).items()}
    state = {
        "selectedColumns": list(widths)[1:],
        "columnOrder": list(widths),
        "columnWidths": widths,
        "isAccordionReordered": True,
        "runsHiddenMode": "FIRST_20_RUNS",
        "compareRunCharts": [
            chart | {"uuid": chart["metricKey"], "metricSectionId": heading}
            for heading, chart in charts.items()
        ],
        "compareRunSections": [
            {"uuid": name, "name": name, "display": True, "isReordered": True, "columns": 1}
            for name in (*charts, *_AUTOMATIC)
        ],
    }
    return json.dumps(state | search)


VIEWS = {
    "studies": _view(
        {
            "tags.at": 105,
            "metrics.lp_gap": 100,
            "metrics.progress/instances": 165,
            "metrics.greedy_worst": 140,
            "tags.study": 150,
        },
        {
            "Edmonds up to n": _chart("LINE", "edmonds_worst"),
            "Greedy up to n": _chart("LINE", "greedy_worst"),
            "LP gap up to n": _chart("LINE", "lp_gap"),
            "Searches": _chart("LINE", "trajectory/ratio"),
            "Instances solved": _chart("LINE", "progress/instances"),
        },
        searchFilter="tags.`mlflow.parentRunId` IS NULL",
        orderByKey="tags.`complete`",  # Then the newest come first.
        orderByAsc=True,
    ),
    "closest": _view(
        {"metrics.distance_to_bound": 185, "tags.study": 160},
        {
            "Ratio": _chart("BAR", "edmonds_worst"),
            "Bound": _chart("BAR", "bound"),
            "Distance to bound": _chart("BAR", "distance_to_bound"),
        },
        searchFilter="metrics.distance_to_bound >= 0",
        orderByKey="metrics.`distance_to_bound`",
        orderByAsc=True,
    ),
    "algorithms": _view(
        {
            "metrics.deleted_mean": 145,
            "metrics.share_optimal": 145,
            "metrics.ms_each": 110,
            "tags.study": 160,
        },
        {
            "Worst, edges deleted": _chart("BAR", "deleted_worst"),
            "Bound, edges deleted": _chart("BAR", "deleted_bound"),
            "Mean, edges deleted": _chart("BAR", "deleted_mean"),
            "Performance profile": _chart("LINE", "profile"),
            "Share optimal": _chart("BAR", "share_optimal"),
            "Milliseconds an instance": _chart("BAR", "ms_each"),
        },
        searchFilter="tags.level = 'algorithm'",
        orderByKey="tags.`study`",
        orderByAsc=True,
    ),
}
"""By key, the state that MLflow reads from an experiment's tag.

None is ordered by `start_time`, in which order MLflow folds a filter's matches under their parents.
"""
