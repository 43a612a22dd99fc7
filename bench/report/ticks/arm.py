"""The closed loop of examples/arm, which explains it. Every matrix is new at each tick."""

import numpy as np
from scipy.spatial.transform import Rotation

from ..cases import Array
from .lexicographic import minimize
from .sequence import Parts, Sequence, with_answers

JOINTS, LAP_TIME = 7, 16
LENGTHS = [0.34, 0, 0.42, 0, 0.40, 0, 0.15]
LOWEST = np.array([-2.9, -2.1, -2.9, 0, -2.9, -2.1, -3])
HIGHEST = np.array([2.9, 2.1, 2.9, 2.5, 2.9, 2.1, 3])
SPEED_LIMIT = np.array([1, 1, 1.2, 1.2, 1.5, 1.5, 2])
REST = np.array([0, 0.1, 0, 2, 0.9, 1, 0])
ELBOW, HAND, TIP = 3, 4, 7  # how many joints move each
WALL = 0.345  # with its margin
TASK_GAIN, POSTURE_GAIN, APPROACH_GAIN = 5, 1, 4


class _Pose:
    def __init__(self, angles: Array) -> None:
        self.origins, self.axes = np.zeros((JOINTS + 1, 3)), np.zeros((JOINTS, 3))
        self.orientation = np.eye(3)
        for j, (c, s) in enumerate(zip(np.cos(angles), np.sin(angles), strict=True)):
            about_y, about_z = (
                [[c, 0, s], [0, 1, 0], [-s, 0, c]],
                [[c, -s, 0], [s, c, 0], [0, 0, 1]],
            )
            self.axes[j] = self.orientation[:, 1 if j % 2 else 2]
            self.orientation = self.orientation @ (about_y if j % 2 else about_z)
            self.origins[j + 1] = self.origins[j] + LENGTHS[j] * self.orientation[:, 2]
        self.at = {ELBOW: self.origins[3], HAND: self.origins[5], TIP: self.origins[7]}

    def jacobian(self, point: int) -> Array:
        columns = np.cross(self.axes, self.at[point] - self.origins[:JOINTS])
        columns[point:] = 0
        return columns.T


_HOME = _Pose(REST)


def _target(time: float) -> Array:
    lap = 2 * np.pi * min(time / LAP_TIME, 1)
    phase = lap - np.sin(lap) * (1 + np.cos(lap)) / 2
    sine, fall = np.sin(phase), 1 - np.cos(phase)
    return np.asarray(_HOME.at[HAND] + [0.22 * fall + 0.17 * sine, -0.47 * sine, 0.04 * fall])


def _tick(angles: Array, time: float, period: float) -> Parts:
    pose = _Pose(angles)
    # Along the arm the shoulder's entries are exact zeros, which the reference solver needs.
    along = pose.at[HAND] - pose.origins[1]
    level = np.cross([0, 0, 1], along)
    frame = np.array([v / np.linalg.norm(v) for v in (along, level, np.cross(along, level))])
    reach = frame @ pose.jacobian(HAND)
    reach[0, :ELBOW] = 0
    goal = _target(time)
    velocity = (_target(time + period) - goal) / period + TASK_GAIN * (goal - pose.at[HAND])
    turn = TASK_GAIN * Rotation.from_matrix(_HOME.orientation @ pose.orientation.T).as_rotvec()
    return {
        "box": {
            "lower": np.maximum(-SPEED_LIMIT, APPROACH_GAIN * (LOWEST - angles)),
            "upper": np.minimum(SPEED_LIMIT, APPROACH_GAIN * (HIGHEST - angles)),
        },
        "shared": {
            "matrix": np.array([pose.jacobian(point)[1] for point in pose.at]),
            "upper": APPROACH_GAIN * (WALL - np.array([y for _, y, _ in pose.at.values()])),
        },
        "priority 0": {"matrix": reach, "lower": frame @ velocity, "upper": frame @ velocity},
        "priority 1": {"matrix": pose.axes.T, "lower": turn, "upper": turn},
        "objective": {"linear": POSTURE_GAIN * (angles - REST)},
    }


def arm(period: float = 0.004, duration: float = LAP_TIME + 2) -> Sequence:
    """One lap and a rest. The loop is closed by neither of the solvers that are timed."""
    angles, one, ticks, answers = REST, np.eye(JOINTS), [], []
    for time in np.arange(0, duration, period):
        ticks.append(tick := _tick(angles, float(time), period))
        box, wall, *tasks, posture = tick.values()
        levels = [(task["matrix"], task["lower"]) for task in tasks] + [(one, -posture["linear"])]
        rows = np.vstack([one, -one, wall["matrix"]])
        answers.append(minimize(levels, rows, np.r_[box["upper"], -box["lower"], wall["upper"]]))
        angles = angles + period * answers[-1]
    changing = {
        name: {field: np.array([tick[name][field] for tick in ticks]) for field in part}
        for name, part in ticks[0].items()
    }
    fixed: Parts = {name: {} for name in changing}
    fixed["shared"]["lower"], fixed["objective"]["diagonal"] = np.full(3, -np.inf), np.ones(JOINTS)
    return with_answers("arm", fixed, changing, np.array(answers))
