package proj

import "math"

// SecondOrderCone returns the set ‖x[1:]‖ ≤ x[0] in ℝⁿ.
// An impossible n is treated as in [Free].
func SecondOrderCone(n int) Set { return &cone{unbounded(sizeOrZero(n))} }

type cone struct {
	bounds
}

func (c *cone) Size() int { return len(c.lower) }

func (c *cone) Project(dst, z []float64) {
	switch height, width := z[0], distance(z[1:], nil); {
	case !finite(height) || !finite(width):
		fill(dst, math.NaN())
	case width <= height:
		copy(dst, z)
	case width <= -height:
		clear(dst)
	default:
		rim := height/2 + width/2
		dst[0] = rim
		for i, value := range z[1:] {
			dst[i+1] = value * (rim / width)
		}
	}
}

// MinimizeLinear uses that the cone is its own dual: gᵀy ≥ 0 throughout it
// exactly when g belongs to it.
func (c *cone) MinimizeLinear(dst, g []float64) float64 {
	if !allFinite(g) {
		return math.NaN()
	}
	if distance(g[1:], nil) > g[0] {
		return math.Inf(-1)
	}
	clear(dst)
	return 0
}

func (c *cone) Describe() Description {
	return Description{Lower: c.lower, Upper: c.upper, Cone: true}
}
