import numpy as np
import pytest

from hdlgen.explore.front import mark_front, most_promising
from hdlgen.explore.points import Draft, Point, Routed, Status


def point(cells, mhz=None, *, snr=90.0, target="hx8k", asked=None, misses=(), built="direct", **routed):
    """With no `mhz` it is not routed. Its clock is 50 MHz."""
    stages = [{"architecture": built}]
    draft = Draft("", "", "", target, 50e6, cells, cells < 7000, 1, 1, 1, {"snr_db": snr}, stages, list(misses))
    measured = {"fits": True, "fmax_mhz": mhz, "fmax_by_seed": [mhz], "netlist_fault": ""} | routed
    changes = {"free": cells} if asked is None else asked
    return Point(changes, asked or {}, target, "", draft, mhz and Routed(cells, 0, 0, 0, **measured))


def front(*points):
    mark_front(points)
    return [index for index, each in enumerate(points) if each.front]


@pytest.mark.parametrize("seed", range(20))
def test_the_front_is_that_of_the_definition(seed):
    figures = np.random.default_rng(seed).integers(0, 6, (25, 3))
    unbeaten = [at for at, own in enumerate(figures) if not ((figures <= own).all(1) & (figures < own).any(1)).any()]
    assert front(*(point(100 + a, 100 - b, snr=90 - 3 * c) for a, b, c in figures.tolist())) == unbeaten


def test_a_trifle_of_quality_saves_no_point_and_trifles_do_not_add_up():
    assert front(point(100, 80, snr=90), point(101, 80, snr=90.7), point(102, 80, snr=91.4)) == [0, 2]


def test_a_point_that_fails_is_never_on_the_front_and_beats_none():
    points = [
        point(10, 49.9),
        point(10, 200, fits=False),
        point(10, 200, netlist_fault="sample 3"),
        point(10, 200, misses=["ripple"]),
        point(10),
        point(900, 50),
    ]
    assert front(*points) == [5]
    assert [each.status for each in points[:5]] == [
        Status.MISSES_CLOCK,
        Status.DOES_NOT_FIT,
        Status.NETLIST_DIFFERS,
        Status.MISSES_SPEC,
        Status.NOT_ROUTED,
    ]


def test_only_points_with_one_job_on_one_part_compete():
    assert front(point(100, 90), point(200, 60, target="up5k")) == [0, 1]
    assert front(point(100, 90, target="ecp5"), point(200, 60, target="generic")) == [0]
    assert front(point(100, 90, asked={"channels": 1}), point(200, 60, asked={"channels": 2})) == [0, 1]
    assert front(point(100, 90, asked={"output.bits": 9}), point(200, 60, asked={"output.bits": 10})) == [0]


def test_routes_go_to_the_spec_then_to_each_part_and_to_what_is_built_differently():
    spec, alike, unlike = point(500, asked={}), point(400), point(500, built="transposed")
    other_part, hopeless, unmet = point(3000, target="up5k"), point(9000, built="serial"), point(5, misses=["ripple"])
    order = most_promising([hopeless, unmet, alike, unlike, other_part, spec, point(410), point(420)])
    assert (order[:2], order[-1], len(order)) == ([spec, other_part], hopeless, 7)
    assert set(order[2:4]) == {alike, unlike}
