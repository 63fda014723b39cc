import math

import numpy as np

from course_lib import estimate


def _box(centres, radii):
    return (centres - radii[:, None]).min(axis=0), (centres + radii[:, None]).max(axis=0)


def _counts(x, centres, radii):
    return (np.linalg.norm(x[:, None] - centres, axis=2) <= radii).sum(axis=1)


def _throw(centres, radii, n, rng, box=None):
    low, high = box or _box(centres, radii)
    return np.prod(high - low), _counts(rng.uniform(low, high, (n, 3)), centres, radii)


def _total(radii):
    return 4 / 3 * np.pi * np.sum(radii**3)


def right_control_variate(centres, radii, n, rng):
    box, counts = _throw(centres, radii, n, rng)
    return estimate.control_variate(box * (counts > 0), box * counts, _total(radii))


def right_overlap_subtracted_in_a_loop(centres, radii, n, rng):
    atoms = list(zip(centres.tolist(), radii.tolist()))
    low = [min(c[j] - r for c, r in atoms) for j in range(3)]
    high = [max(c[j] + r for c, r in atoms) for j in range(3)]
    box = math.prod(b - a for a, b in zip(low, high))
    excess = []
    for _ in range(n):
        point = [a + (b - a) * rng.random() for a, b in zip(low, high)]
        excess.append(box * max(sum(math.dist(point, c) <= r for c, r in atoms) - 1, 0))
    mean = sum(excess) / n
    error = math.sqrt(sum((y - mean) ** 2 for y in excess) / (n - 1) / n)
    return sum(4 / 3 * math.pi * r**3 for _, r in atoms) - mean, error


def right_points_inside_the_atoms(centres, radii, n, rng):
    atom = rng.choice(len(radii), n, p=radii**3 / np.sum(radii**3))
    z = rng.standard_normal((n, 3))
    lengths = radii[atom] * rng.random(n) ** (1 / 3) / np.linalg.norm(z, axis=1)
    x = centres[atom] + z * lengths[:, None]
    return estimate.sample_mean(_total(radii) / np.maximum(_counts(x, centres, radii), 1))


def right_a_cube_for_each_atom(centres, radii, n, rng):
    value, variance = _total(radii), 0.0
    for k in range(1, len(radii)):

        def seen_before(x):
            inside = np.linalg.norm(x - centres[k], axis=1) <= radii[k]
            return inside & (_counts(x, centres[:k], radii[:k]) > 0)

        low, high = centres[k] - radii[k], centres[k] + radii[k]
        overlap = estimate.integrate_box(seen_before, low, high, n // (len(radii) - 1), rng)
        value -= overlap.value
        variance += overlap.standard_error**2
    return value, variance**0.5


def right_control_variate_in_a_roomy_box(centres, radii, n, rng):
    roomy = centres.min(axis=0) - radii.max(), centres.max(axis=0) + radii.max()
    box, counts = _throw(centres, radii, n, rng, roomy)
    value, error = estimate.control_variate(counts > 0, counts, _total(radii) / box)
    return box * value, box * error


def wrong_no_variance_reduction(centres, radii, n, rng):
    box, counts = _throw(centres, radii, n, rng)
    return estimate.sample_mean(box * (counts > 0))


def wrong_no_variance_reduction__antithetic(centres, radii, n, rng):
    low, high = _box(centres, radii)

    def f(u):
        return np.prod(high - low) * (_counts(low + (high - low) * u, centres, radii) > 0)

    return estimate.antithetic(f, 3, n // 2, rng)


def wrong_volume_left_out(centres, radii, n, rng):
    return estimate.sample_mean(_throw(centres, radii, n, rng)[1] > 0)


def wrong_error_not_scaled(centres, radii, n, rng):
    box, counts = _throw(centres, radii, n, rng)
    share, error = estimate.sample_mean(counts > 0)
    return box * share, error


def wrong_deviation_as_error(centres, radii, n, rng):
    box, counts = _throw(centres, radii, n, rng)
    return box * np.mean(counts > 0), box * np.std(counts > 0)


def wrong_overlap_counted_twice(centres, radii, n, rng):
    box, counts = _throw(centres, radii, n, rng)
    return estimate.sample_mean(box * counts)


def wrong_overlap_counted_twice__formula(centres, radii, n, rng):
    return _total(radii), 0.0


def wrong_too_small__box_of_centres(centres, radii, n, rng):
    box, counts = _throw(centres, radii, n, rng, (centres.min(axis=0), centres.max(axis=0)))
    return estimate.sample_mean(box * (counts > 0))


def wrong_too_small__radius_not_squared(centres, radii, n, rng):
    low, high = _box(centres, radii)
    squared = ((rng.uniform(low, high, (n, 1, 3)) - centres) ** 2).sum(axis=2)
    return estimate.sample_mean(np.prod(high - low) * (squared <= radii).any(axis=1))


def wrong_too_small__in_every_atom(centres, radii, n, rng):
    box, counts = _throw(centres, radii, n, rng)
    return estimate.sample_mean(box * (counts == len(radii)))


def wrong_dishonest_error__uncorrected(centres, radii, n, rng):
    box, counts = _throw(centres, radii, n, rng)
    value, _ = estimate.control_variate(box * (counts > 0), box * counts, _total(radii))
    return value, estimate.sample_mean(box * (counts > 0)).standard_error


def wrong_dishonest_error__half_width(centres, radii, n, rng):
    box, counts = _throw(centres, radii, n, rng)
    value, error = estimate.control_variate(box * (counts > 0), box * counts, _total(radii))
    return value, 1.96 * error


def wrong_loose_box(centres, radii, n, rng):
    box, counts = _throw(centres, radii, n, rng, (np.full(3, -15), np.full(3, 15)))
    return estimate.sample_mean(box * (counts > 0))


def wrong_over_budget(centres, radii, n, rng):
    box, counts = _throw(centres, radii, 10 * n, rng)
    return estimate.sample_mean(box * (counts > 0))


def wrong_no_variance_reduction__whole_budget(centres, radii, n, rng):
    box, counts = _throw(centres, radii, 4 * n, rng)
    return estimate.sample_mean(box * (counts > 0))


def wrong_too_large(centres, radii, n, rng):
    box, counts = _throw(centres, radii, n, rng)
    return estimate.sample_mean(_total(radii) - box * (counts > 1))
