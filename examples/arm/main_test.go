package main

import (
	"math"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
)

var runOnce = sync.OnceValues(run)

func lap(t *testing.T) []sample {
	history, err := runOnce()
	require.NoError(t, err)
	return history
}

func TestTheJacobiansAreTheDerivativesOfThePose(t *testing.T) {
	const step = 1e-7
	angles := [joints]float64{0.3, -0.7, 1.1, 0.9, -0.4, 0.6, 0.2}
	p := poseAt(&angles)
	for j := range joints {
		turned := angles
		turned[j] += step
		after := poseAt(&turned)
		for _, point := range guarded {
			assert.Less(t, r3.Norm(r3.Sub(r3.Scale(1/step, r3.Sub(after.at(point), p.at(point))), p.velocity(point, j))), 1e-6)
		}
		assert.Less(t, r3.Norm(r3.Sub(r3.Scale(1/step, p.turnTo(after.orientation)), p.axes[j])), 1e-6)
	}
}

func TestTheWallAndTheJointLimitsHold(t *testing.T) {
	history, saturated := lap(t), false
	for _, s := range history {
		for _, point := range append(s.pose.origins[:], s.pose.end) {
			require.Less(t, point.Y, wall, "at %g s", s.time)
		}
		for j, speed := range s.speeds {
			require.LessOrEqual(t, math.Abs(speed), speedLimit[j], "at %g s", s.time)
			require.True(t, lowestAngle[j] <= s.angles[j] && s.angles[j] <= highestAngle[j], "at %g s", s.time)
			saturated = saturated || math.Abs(speed) == speedLimit[j]
		}
	}
	assert.True(t, saturated, "no speed limit was reached")
	assert.Greater(t, floats.Max(series(history, func(s *sample) float64 { return s.goal.position.Y })), wall+0.1)
}

func TestEachLevelYieldsOnlyToThoseAboveIt(t *testing.T) {
	history := lap(t)
	reach, shoulder := lengths[2]+lengths[4], home.origins[1]
	var stretched, blocked, yielding int
	for _, s := range history {
		beyond, behind := r3.Norm(r3.Sub(s.goal.position, shoulder))-reach, s.goal.position.Y-(wall-wallMargin)
		switch {
		case beyond > 0.08:
			stretched++
			require.InDelta(t, beyond, s.positionMiss(), 0.002, "at %g s", s.time)
		case behind > 0.11:
			blocked++
			require.InDelta(t, behind, s.positionMiss(), 0.005, "at %g s", s.time)
		case s.positionMiss() < 0.001 && s.orientationMiss() > 0.1:
			yielding++
		}
		if s.pose.clearance() > 0.15 {
			require.Less(t, s.orientationMiss(), 0.01, "at %g s", s.time)
		}
	}
	assert.Greater(t, min(stretched, blocked, yielding), 50)
	last := history[len(history)-1]
	assert.Less(t, max(last.positionMiss(), last.orientationMiss()), 1e-5)
	assert.Less(t, last.postureMiss(), 0.02)
}

// Chatter is a joint that speeds up in one tick and slows down in the next, again and again.
func TestTheArmPassesASingularPoseWithoutChatter(t *testing.T) {
	history := lap(t)
	weakest := floats.Min(series(history, func(s *sample) float64 {
		var r rows
		for j := range joints {
			r.setColumn(j, s.pose.velocity(hand, j))
		}
		return 1 / mat.Cond(mat.NewDense(3, joints, r.jacobian[:]), 2)
	}))
	assert.Less(t, weakest, 1e-3)

	for j, limit := range speedLimit {
		reversals, before := 0, 0.0
		for tick := 1; tick < len(history); tick++ {
			change := (history[tick].speeds[j] - history[tick-1].speeds[j]) / limit
			if change*before < 0 && min(math.Abs(change), math.Abs(before)) > 0.001 {
				reversals++
			}
			before = change
		}
		assert.LessOrEqual(t, reversals, 3, "joint %d", j+1)
	}
}

func TestTheLoopDoesNotAllocate(t *testing.T) {
	c, err := newController()
	require.NoError(t, err)
	history := make([]sample, ticks)
	assert.Zero(t, testing.AllocsPerRun(1, func() { err = simulate(c, history) }))
	assert.NoError(t, err)
}

func TestTheSummaryAndThePicture(t *testing.T) {
	var out strings.Builder
	summarize(&out, lap(t))
	assert.Contains(t, out.String(), "4500 ticks of 4 ms")
	assert.NoError(t, figure(lap(t)).Save(filepath.Join(t.TempDir(), "arm.svg")))
}
