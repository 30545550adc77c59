"""Delays and stays, as convolutions on a grid of days that begins at time 0."""

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from poxfit.incidence.delays.gamma import Delay

DAILY_BEFORE = 70  # days before the first report. Older events weigh little, and go by the week.
MOST_CELLS = 2000  # past this many days, a cell is several days long
# A kernel's length differs between calls, so what it leaves out must not show in a derivative.
TAIL = 1e-11


def grid(last_day: float) -> np.ndarray:
    """The edges of equal cells, in days, from 0 to `last_day` or just beyond."""
    cell = max(np.ceil(last_day / MOST_CELLS), 1)
    return cell * np.arange(max(np.ceil(last_day / cell - 1e-9), 1) + 1)


def days_to_solve(first_day: float, last_day: float) -> np.ndarray:
    """The edges at which a process must be known, for reports between these days."""
    days = grid(last_day)
    return days[(days >= first_day - DAILY_BEFORE) | (days % 7 == 0) | (days == days[-1])]


def remaining(mean: np.ndarray, sd: np.ndarray, days: np.ndarray) -> np.ndarray:
    """(draw, lag): of a cell's events, the share still waiting at its end and at each later one."""
    pairs, rows = np.unique(np.ravel(mean + 1j * sd), return_inverse=True)  # most draws are alike
    delay, cell = Delay(pairs.real[:, None], pairs.imag[:, None]), days[1]
    reach = np.nan_to_num(delay.exceeded_by(TAIL), posinf=days[-1]).max()
    return delay.unreported_by_step(cell, int(np.sum(days[:-1] <= reach + cell)))[rows]


def arriving(mean: np.ndarray, sd: np.ndarray, days: np.ndarray) -> np.ndarray:
    """(draw, lag): of a cell's events, the share whose wait ends in it and in each later one."""
    return -np.diff(remaining(mean, sd, days), prepend=1)


def convolve(events: np.ndarray, kernel: np.ndarray) -> np.ndarray:
    """(draw, cell), from events by draw and cell. `kernel` has a row for each draw, or one."""
    cells = events.shape[1]
    size = next_fast_len(cells + kernel.shape[1], real=True)
    return irfft(rfft(events, size) * rfft(kernel, size), size)[:, :cells]
