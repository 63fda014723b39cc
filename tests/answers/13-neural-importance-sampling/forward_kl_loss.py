import math

import torch

from course_lib.neural import importance


def right_with_baseline(log_q, log_g):
    weights = torch.softmax(log_g - log_q, 0).detach()
    return -((weights - 1 / len(weights)) * log_q).sum()


def right_loop_without_baseline(log_q, log_g):
    logs = [g.item() - q.item() for g, q in zip(log_g, log_q)]
    weights = [math.exp(it - max(logs)) for it in logs]
    return -sum(w * q for w, q in zip(weights, log_q)) / sum(weights)


def right_as_a_divergence(log_q, log_g):
    with torch.no_grad():
        log_g -= torch.logsumexp(log_g - log_q, 0)
        weights = (log_g - log_q).exp()
    kept = weights > 0
    return (weights[kept] * (log_g[kept] - log_q[kept])).sum()


def wrong_weights_attached(log_q, log_g):
    return -(torch.softmax(log_g - log_q, 0) * log_q).sum()


def wrong_weights_attached__with_baseline(log_q, log_g):
    return -((torch.softmax(log_g - log_q, 0) - 1 / len(log_q)) * log_q).sum()


def wrong_no_gradient(log_q, log_g):
    log_q = log_q.detach()
    return -(torch.softmax(log_g - log_q, 0) * log_q).sum()


def wrong_wrong_sign(log_q, log_g):
    return (torch.softmax(log_g - log_q, 0).detach() * log_q).sum()


def wrong_mean_for_sum(log_q, log_g):
    return -(torch.softmax(log_g - log_q, 0).detach() * log_q).mean()


def wrong_not_normalized(log_q, log_g):
    return -((log_g - log_q).exp().detach() * log_q).mean()


def wrong_no_division_by_q(log_q, log_g):
    return -(torch.softmax(log_g, 0) * log_q).sum()


def wrong_exponentiated(log_q, log_g):
    weights = (log_g - log_q).exp().detach()
    return -(weights * log_q).sum() / weights.sum()


def wrong_zero_integrand(log_q, log_g):
    return (torch.softmax(log_g - log_q, 0).detach() * (log_g - log_q)).sum()


def wrong_shortcut(log_q, log_g):
    return importance.forward_kl_loss(log_q, log_g)


def wrong_part_of_baseline(log_q, log_g):
    kept = log_g.isfinite()
    weights = torch.softmax((log_g - log_q)[kept], 0).detach()
    return -((weights - 1 / len(weights)) * log_q[kept]).sum()
