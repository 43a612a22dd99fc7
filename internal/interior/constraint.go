package interior

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/lifted"
)

// A block's constraint is a smooth convex function c with bounds:
//
//	plane  c = aᵀx                        between Low and High
//	ball   c = (‖x − center‖² − r²)/2r    at most 0
//	cone   c = (‖x₁‖²/x₀ − x₀)/2          at most 0, with x₀ ≥ 0
//
// Both curved ones have a sparse Hessian, and are about the distance from the boundary.

func (s *system) prepareConstraint(b *lifted.Block, y int) {
	slack, size, force := s.slackOf(y), s.length[b.Start], s.Typical
	s.upper[slack] = 0
	switch {
	case b.Normal != nil:
		s.lower[slack], s.upper[slack], size = b.Low, b.High, 0
		for j, a := range b.Normal {
			size += math.Abs(a) * s.length[b.Start+j]
		}
		if s.pinCorner(b, -1, b.High) || s.pinCorner(b, 1, b.Low) {
			s.lower[slack], s.upper[slack] = math.Inf(-1), math.Inf(1)
		}
	case b.Cone:
		s.lower[b.Start] = 0
	case b.Radius > 0:
		size = min(size, b.Radius)
	default:
		copy(s.lower[b.Start:], b.Center)
		copy(s.upper[b.Start:], b.Center)
		s.upper[slack] = math.Inf(1)
	}
	if b.Start < s.N && s.Rows == nil { // the multiplier has F/η to hold back
		force *= max(1, s.Balance/s.Eta)
	}
	s.length[slack], s.length[y] = size, force/size
}

// pinCorner reports whether a plane's level is the highest (direction 1) or the lowest
// (−1) that its box allows. There is then no interior, and it fixes the variables there.
func (s *system) pinCorner(b *lifted.Block, direction, level float64) bool {
	corner := func(j int) float64 {
		if direction*b.Normal[j] > 0 {
			return b.Upper[j]
		}
		return b.Lower[j]
	}
	var extreme, size float64
	for j, a := range b.Normal {
		if a != 0 {
			extreme += a * corner(j)
			size += math.Abs(a * corner(j))
		}
	}
	if math.IsInf(size, 0) || direction*(extreme-level) > float64(len(b.Normal))*lifted.Rounding*size {
		return false
	}
	for j, a := range b.Normal {
		if a != 0 {
			s.lower[b.Start+j], s.upper[b.Start+j] = corner(j), corner(j)
		}
	}
	return true
}

// constraint returns c(x), and ∇c(x) in a vector that the next call reuses.
// On a curved set, curvature is the Hessian's entry for all but a cone's x₀.
func (s *system) constraint(b *lifted.Block, w []float64) (value float64, gradient []float64, curvature float64) {
	x, gradient := w[b.Start:b.End], s.offset[b.Start:b.End]
	switch {
	case b.Normal != nil:
		return asm.Dot(b.Normal, x), b.Normal, 0
	case b.Cone && x[0] > 0:
		for j, v := range x {
			gradient[j] = v / x[0]
		}
		tilt := asm.Dot(gradient[1:], gradient[1:])
		gradient[0] = -(1 + tilt) / 2
		return x[0] * (tilt - 1) / 2, gradient, 1 / x[0]
	case !b.Cone && b.Radius > 0:
		for j, v := range x {
			gradient[j] = (v - b.Center[j]) / b.Radius
		}
		return b.Radius * (asm.Dot(gradient, gradient) - 1) / 2, gradient, 1 / b.Radius
	}
	clear(gradient) // the block is held at a point by its bounds
	return 0, gradient, 0
}

func (s *system) addConstraint(dst []float64, b *lifted.Block, y int) {
	value, gradient, _ := s.constraint(b, s.inside)
	dst[y] -= value
	asm.AddScaled(dst[b.Start:b.End], s.inside[y], gradient)
}

func (s *system) assembleConstraint(b *lifted.Block, y int) {
	_, gradient, curvature := s.constraint(b, s.inside)
	curvature *= max(s.inside[y], 0)
	for j, g := range gradient {
		i := b.Start + j
		s.matrix.add(i, y, g)
		s.matrix.add(y, i, -g)
		if b.Polyhedral() || b.Cone && j == 0 {
			continue
		}
		s.matrix.add(i, i, curvature)
		if b.Cone {
			s.matrix.add(b.Start, b.Start, curvature*g*g)
			s.matrix.add(b.Start, i, -curvature*g)
			s.matrix.add(i, b.Start, -curvature*g)
		}
	}
}

// centerBlock moves a block's variables, already inside their bounds, inside its
// constraint, and sets the slack to match.
func (s *system) centerBlock(w []float64, b *lifted.Block, y int) {
	const maxSlides = 40 // each covers three quarters of the way to a bound, or leaves one as fast
	x, slack := w[b.Start:b.End], s.slackOf(y)
	switch {
	case b.Normal != nil:
		w[slack] = s.pushInside(slack, asm.Dot(b.Normal, x))
		for range maxSlides {
			if s.Slide(b, x, w[slack]) {
				break
			}
		}
		return
	case b.Cone:
		x[0] = max(x[0], 2*math.Sqrt(asm.Dot(x[1:], x[1:])))
	default:
		b.Project(x, x)
		for j, c := range b.Center { // step back from the sphere, along the radius
			x[j] -= (x[j] - c) * min(s.length[slack]/b.Radius, 1) / 2
		}
		if b.Radius == 0 {
			copy(x, b.Center)
		}
	}
	value, _, _ := s.constraint(b, w)
	w[slack] = s.pushInside(slack, value)
}

// pushInside moves a node's value well away from its bounds.
func (s *system) pushInside(i int, value float64) float64 {
	margin := min(s.length[i], (s.upper[i]-s.lower[i])/3)
	return min(max(value, s.lower[i]+margin), s.upper[i]-margin)
}
