"""What the counters of IIB and IIIB say about one point. Each is NaN if a kernel is missing."""

from run import Point, share


def all_pairs(point: Point) -> float:
    first = point.runs[0]
    return float(first["r_rows"]) * float(first["s_rows"])


def pairs(point: Point) -> float:
    """Those that a kernel is handed."""
    eligible = point.value("iib", "eligible_pairs")
    return eligible if eligible > 0 else all_pairs(point)


def unindexed(point: Point) -> float:
    left_out = point.value("iiib", "features_unindexed")
    return share(left_out, left_out + point.value("iiib", "postings_indexed"))


def unrefined(point: Point) -> float:
    return share(point.value("iiib", "block_pairs_unrefined"), point.value("iiib", "block_pairs"))


def work(point: Point) -> float:
    return point.ratio("iiib", "iib", "multiply_adds").value


def remainder_dots(point: Point) -> float:
    return share(point.value("iiib", "remainder_dots"), pairs(point))


def shared_dimensions(point: Point) -> float:
    return share(point.value("iib", "multiply_adds"), pairs(point))


def features_of_a_pair(point: Point) -> float:
    first = point.runs[0]
    return sum(share(float(first[f"{s}_nonzeros"]), float(first[f"{s}_rows"])) for s in "rs")


def ns_per_merge(point: Point) -> float:
    return 1e9 * share(point.value("bf"), pairs(point))


def ns_per_multiply_add(point: Point) -> float:
    return 1e9 * share(point.value("iib"), point.value("iib", "multiply_adds"))


def ns_per_remainder_dot(point: Point) -> float:
    """Charges line 21 with all the time that IIIB takes beyond IIB's."""
    extra = point.value("iiib") - point.value("iib")
    return 1e9 * share(extra, point.value("iiib", "remainder_dots"))
