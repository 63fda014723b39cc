import numpy as np


def _completed(moves):
    moves = moves.copy()
    np.fill_diagonal(moves, 0)
    return moves + np.diag(1 - moves.sum(axis=1))


def _accepted(p_tilde, proposal):
    return np.minimum(proposal, proposal.T * p_tilde / p_tilde[:, None])


def right_smaller_flow(p_tilde, proposal):
    flow = p_tilde[:, None] * proposal
    return _completed(np.minimum(flow, flow.T) / p_tilde[:, None])


def right_loop(p_tilde, proposal):
    k = len(p_tilde)
    rows = [[0.0] * k for _ in range(k)]
    for i in range(k):
        for j in range(k):
            if proposal[i][j] > 0:
                alpha = min(1, p_tilde[j] * proposal[j][i] / (p_tilde[i] * proposal[i][j]))
                rows[i][j] += proposal[i][j] * alpha
                rows[i][i] += proposal[i][j] * (1 - alpha)
    return rows


def right_logs_in_place(p_tilde, proposal):
    log_flow = np.log(p_tilde)[:, None] + np.log(proposal)  # warns at the zeros
    proposal *= np.exp(np.fmin(0, log_flow.T - log_flow))
    proposal[np.diag_indices(len(p_tilde))] += 1 - proposal.sum(axis=1)
    return proposal


def wrong_hastings_missing(p_tilde, proposal):
    return _completed(proposal * np.minimum(1, p_tilde / p_tilde[:, None]))


def wrong_hastings_upside_down(p_tilde, proposal):
    return _completed(proposal * np.fmin(1, p_tilde * proposal / (p_tilde[:, None] * proposal.T)))


def wrong_rejections_lost(p_tilde, proposal):
    return _accepted(p_tilde, proposal)


def wrong_rows_rescaled(p_tilde, proposal):
    moves = _accepted(p_tilde, proposal)
    return moves / moves.sum(axis=1, keepdims=True)


def wrong_stay_proposal_lost(p_tilde, proposal):
    moves = _accepted(p_tilde, proposal)
    np.fill_diagonal(moves, 1 - moves.sum(axis=1))
    return moves


def wrong_not_capped(p_tilde, proposal):
    return _completed(proposal.T * p_tilde / p_tilde[:, None])


def wrong_zero_over_zero(p_tilde, proposal):
    flow = p_tilde[:, None] * proposal
    return _completed(proposal * np.minimum(1, flow.T / flow))


def wrong_no_way_back(p_tilde, proposal):
    flow = p_tilde[:, None] * proposal
    ratio = np.divide(flow.T, flow, out=np.ones_like(flow), where=flow * flow.T > 0)
    return _completed(proposal * np.minimum(1, ratio))
