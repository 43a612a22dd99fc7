package main

import (
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
)

const joints = 7

// The joints turn in turn about the arm and across it. With all angles zero the arm points straight up.
var (
	lengths = [joints]float64{0.34, 0, 0.42, 0, 0.40, 0, 0.15} // m, from each joint to the next

	// The elbow stops where it is straight, which is a singular pose.
	lowestAngle  = [joints]float64{-2.9, -2.1, -2.9, 0, -2.9, -2.1, -3} // rad
	highestAngle = [joints]float64{2.9, 2.1, 2.9, 2.5, 2.9, 2.1, 3}
	speedLimit   = [joints]float64{1, 1, 1.2, 1.2, 1.5, 1.5, 2} // rad/s
	restAngle    = [joints]float64{0, 0.1, 0, 2, 0.9, 1, 0}
)

// Points of the arm, each named by the number of joints that move it.
const (
	elbow = 3
	hand  = 4 // the axes of the last three joints meet here
	tip   = 7 // of the tool
)

// pose is where the parts of the arm are.
type pose struct {
	origins, axes [joints]r3.Vec
	end           r3.Vec
	orientation   quat.Number // of the tool
}

func poseAt(angles *[joints]float64) pose {
	p := pose{orientation: quat.Number{Real: 1}}
	for j, angle := range angles {
		axis := r3.Vec{Z: 1}
		if j%2 == 1 {
			axis = r3.Vec{Y: 1}
		}
		p.origins[j], p.axes[j] = p.end, r3.Rotation(p.orientation).Rotate(axis)
		p.orientation = quat.Mul(p.orientation, quat.Number(r3.NewRotation(angle, axis)))
		p.end = r3.Add(p.end, r3.Rotation(p.orientation).Rotate(r3.Vec{Z: lengths[j]}))
	}
	return p
}

func (p *pose) at(point int) r3.Vec {
	switch point {
	case elbow:
		return p.origins[3]
	case hand:
		return p.origins[5]
	}
	return p.end
}

// velocity returns that of a point when joint j alone turns, at 1 rad/s: a column of its Jacobian.
func (p *pose) velocity(point, j int) r3.Vec {
	if j >= point {
		return r3.Vec{}
	}
	return r3.Cross(p.axes[j], r3.Sub(p.at(point), p.origins[j]))
}

// turnTo returns the shortest rotation of the tool to an orientation, as its axis times its angle.
func (p *pose) turnTo(orientation quat.Number) r3.Vec {
	q := quat.Mul(orientation, quat.Conj(p.orientation))
	axis := r3.Vec{X: q.Imag, Y: q.Jmag, Z: q.Kmag}
	sine := r3.Norm(axis)
	if sine == 0 {
		return axis
	}
	return r3.Scale(2*math.Atan(sine/q.Real)/sine, axis)
}
