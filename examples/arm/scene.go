package main

import (
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
)

const (
	wall    = 0.35 // m: no part of the arm may have a greater y
	lapTime = 16   // s
)

// guarded are the points that must clear the wall. The links between them are straight, so those clear it too.
var guarded = [...]int{elbow, hand, tip}

func (p *pose) clearance() float64 {
	least := math.Inf(1)
	for _, point := range guarded {
		least = min(least, wall-p.at(point).Y)
	}
	return least
}

// target is what the hand and the tool are to follow.
type target struct {
	position, velocity r3.Vec
	orientation        quat.Number
}

var home = poseAt(&restAngle)

// targetAt returns the target at a time. It makes one lap from the arm's rest
// pose, out of its reach, behind the wall and back, and then stays there.
func targetAt(time float64) target {
	position := func(time float64) r3.Vec {
		lap := 2 * math.Pi * min(time/lapTime, 1)
		sine, cosine := math.Sincos(lap - math.Sin(lap)*(1+math.Cos(lap))/2) // starts and ends at rest
		return r3.Add(home.at(hand), r3.Vec{X: 0.22*(1-cosine) + 0.17*sine, Y: -0.47 * sine, Z: 0.04 * (1 - cosine)})
	}
	now := position(time)
	return target{now, r3.Scale(1/period, r3.Sub(position(time+period), now)), home.orientation}
}
