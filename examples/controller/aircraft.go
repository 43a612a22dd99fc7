package main

import (
	"math"

	"github.com/equisel/equisel/core"
)

const (
	axes          = 3
	surfaces      = 8
	jammedSurface = 0
	positionLimit = 0.5 // rad
	rateLimit     = 4   // rad/s
	gain          = 6   // of the rate controller, 1/s
)

// effect is roll, pitch and yaw from pairs of ailerons, elevons, canards and
// rudders. The rows are orthogonal, which only the check relies on.
var effect = [][]float64{
	{0.8, -0.8, 0.5, -0.5, 0.2, -0.2, 0.1, 0.1},
	{-0.2, -0.2, -0.7, -0.7, 0.6, 0.6, 0.1, -0.1},
	{-0.1, 0.1, 0, 0, 0.1, -0.1, 0.6, 0.6},
}

type aircraft struct {
	rate, demand          [axes]float64
	command, lower, upper [surfaces]float64
}

// fly moves the aircraft on by one period, and sets the next demand and limits.
func (a *aircraft) fly(tick int, jammed bool) {
	for i, row := range effect {
		wanted := 0.1 - 0.2*float64(tick/(400+150*i)%2) // the pilot's doublets
		a.rate[i] += period.Seconds() * dot(row, a.command[:])
		a.demand[i] = gain * (wanted - a.rate[i])
	}
	for j, u := range a.command {
		reach := rateLimit * period.Seconds()
		if jammed && j == jammedSurface {
			reach = 0
		}
		a.lower[j], a.upper[j] = max(u-reach, -positionLimit), min(u+reach, positionLimit)
	}
}

// isRight checks the command. Any must keep the limits. In a solved one no surface can
// move to lessen the miss, and it is the pseudo-inverse's wherever that keeps the limits too.
func (a *aircraft) isRight(status core.Status) bool {
	const tolerance = 1e-5
	var slope, least [surfaces]float64
	for i, row := range effect {
		miss, share := dot(row, a.command[:])-a.demand[i], a.demand[i]/dot(row, row)
		for j, b := range row {
			slope[j] += b * miss
			least[j] += b * share
		}
	}
	within, closest, leastFits, isLeast := true, true, true, true
	for j, u := range a.command {
		low, high := a.lower[j], a.upper[j]
		within = within && low <= u && u <= high
		closest = closest && math.Abs(u-min(max(u-slope[j], low), high)) < tolerance
		leastFits = leastFits && low <= least[j] && least[j] <= high
		isLeast = isLeast && math.Abs(u-least[j]) < tolerance
	}
	best := status == core.Solved && closest && (isLeast || !leastFits)
	return within && (best || status == core.TimeLimit)
}

func dot(x, y []float64) (sum float64) {
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}
