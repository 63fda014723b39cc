import torch


def _put(points, mask, moved):
    out = points.clone()
    out[:, ~mask] = moved
    return out


def _couple(points, mask, network, inverse):
    t, s = network(points[:, mask])
    v = points[:, ~mask]
    return _put(points, mask, (v - t) * torch.exp(-s) if inverse else v * torch.exp(s) + t), s


def right_boolean_indexing(points, mask, network, inverse):
    out, s = _couple(points, mask, network, inverse)
    return out, -s.sum(dim=1) if inverse else s.sum(dim=1)


def right_overwrites_a_copy(points, mask, network, inverse):
    points = 1 * points
    t, s = network(points[:, mask])
    scale = s.exp()
    if inverse:
        scale, t = 1 / scale, -t / scale
    points[:, ~mask] = points[:, ~mask] * scale + t
    return points, scale.prod(dim=1).log()


def right_loop(points, mask, network, inverse):
    rows, log_dets = [], torch.zeros(len(points))
    for i, point in enumerate(points):
        t, s = network(point[mask])
        row = list(point)
        for k, j in enumerate(j for j in range(len(mask)) if not mask[j]):
            row[j] = (row[j] - t[k]) / s[k].exp() if inverse else row[j] * s[k].exp() + t[k]
            log_dets[i] += -s[k] if inverse else s[k]
        rows.append(row)
    return rows, log_dets


def wrong_inverse_sign(points, mask, network, inverse):
    out, s = _couple(points, mask, network, inverse)
    return out, s.sum(dim=1)


def wrong_negative_scale(points, mask, network, inverse):
    t, s = network(points[:, mask])
    v, log_det = points[:, ~mask], s.abs().log().sum(dim=1)
    if inverse:
        return _put(points, mask, (v - t) / s), -log_det
    return _put(points, mask, v * s + t), log_det


def wrong_steps_swapped(points, mask, network, inverse):
    t, s = network(points[:, mask])
    if inverse:
        s, t = -s, -t
    return _put(points, mask, points[:, ~mask] * s.exp() + t), s.sum(dim=1)


def wrong_columns_reordered(points, mask, network, inverse):
    out, s = _couple(points, mask, network, inverse)
    return torch.cat([points[:, mask], out[:, ~mask]], 1), (-s if inverse else s).sum(dim=1)


def wrong_mask_reversed(points, mask, network, inverse):
    out, s = _couple(points, ~mask, network, inverse)
    return out, (-s if inverse else s).sum(dim=1)


def wrong_not_inverted(points, mask, network, inverse):
    out, s = _couple(points, mask, network, False)
    return out, (-s if inverse else s).sum(dim=1)


def wrong_mean_for_sum(points, mask, network, inverse):
    out, s = _couple(points, mask, network, inverse)
    return out, (-s if inverse else s).mean(dim=1)


def wrong_wrong_shape__summed_over_the_batch(points, mask, network, inverse):
    out, s = _couple(points, mask, network, inverse)
    return out, (-s if inverse else s).sum()


def wrong_network_input(points, mask, network, inverse):
    t, s = network(points * mask)
    return torch.where(mask, points, points * s.exp() + t), s.sum(dim=1)


def wrong_shortcut(points, mask, network, inverse):
    from course_lib import neural

    layer = neural.AffineCoupling(mask.tolist(), torch.Generator()).double()
    return layer.inverse(points) if inverse else layer(points)


def wrong_input_overwritten(points, mask, network, inverse):
    shift, log_scale = network(points[:, mask])
    moved, result = points[:, ~mask], points
    scale = log_scale.exp()
    result[:, ~mask] = (moved - shift) / scale if inverse else moved * scale + shift
    return result, (-1 if inverse else 1) * log_scale.sum(dim=1)
