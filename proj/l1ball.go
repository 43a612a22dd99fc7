package proj

import (
	"math"

	"github.com/equisel/equisel/asm"
)

// L1Ball is the set ‖x − center‖₁ ≤ radius. On its boundary, x mostly
// differs from the center in few entries, and equals it exactly in the others.
type L1Ball struct{ ball Ball }

// NewL1Ball returns the ball. A radius of 0 leaves only the center.
func NewL1Ball(center []float64, radius float64) (*L1Ball, error) {
	ball, err := NewBall(center, radius)
	if err != nil {
		return nil, err
	}
	return &L1Ball{*ball}, nil
}

// Size returns the number of variables.
func (b *L1Ball) Size() int { return b.ball.Size() }

// Project sets dst to the point of the ball nearest to z. That shrinks every distance from
// the center by the same amount, as far as zero. The distances are measured down from
// the largest, so that nothing cancels however far away z is.
func (b *L1Ball) Project(dst, z []float64) {
	center, radius := b.ball.center, b.ball.radius
	var total, largest float64
	for j, c := range center {
		total, largest = total+math.Abs(z[j]-c), max(largest, math.Abs(z[j]-c))
	}
	if total <= radius {
		copy(dst, z)
		return
	}
	if !finite(largest) {
		fill(dst, math.NaN())
		return
	}
	// Newton's method on a convex, piecewise linear sum: each step drops an entry or is the last.
	// What is kept of the largest distance is at most that distance and the radius, rounding or not.
	most := min(largest, radius)
	kept := most
	for before := len(z) + 1; ; {
		sum, count := 0.0, 0
		for j, c := range center {
			if left := math.Abs(z[j]-c) - largest + kept; left > 0 {
				sum, count = sum+left, count+1
			}
		}
		if count == 0 {
			break
		}
		if kept = min(kept-(sum-radius)/float64(count), most); count >= before {
			break
		}
		before = count
	}
	for j, c := range center {
		dst[j] = c + math.Copysign(max(math.Abs(z[j]-c)-largest+kept, 0), z[j]-c)
	}
}

// MinimizeLinear implements [LinearMinimizer].
func (b *L1Ball) MinimizeLinear(dst, g []float64) float64 {
	if !allFinite(g) {
		return math.NaN()
	}
	steepest := 0
	for j, slope := range g {
		if math.Abs(slope) > math.Abs(g[steepest]) {
			steepest = j
		}
	}
	slope, value := g[steepest], asm.Dot(g, b.ball.center)
	copy(dst, b.ball.center)
	dst[steepest] -= math.Copysign(b.ball.radius, slope)
	return value - b.ball.radius*math.Abs(slope)
}

// Describe implements [Described].
func (b *L1Ball) Describe() Description {
	d := b.ball.Describe()
	d.L1 = true
	return d
}

// SetCenter replaces the center.
func (b *L1Ball) SetCenter(center []float64) error { return b.ball.SetCenter(center) }

// SetRadius replaces the radius.
func (b *L1Ball) SetRadius(radius float64) error { return b.ball.SetRadius(radius) }

// Revision counts the accepted updates.
func (b *L1Ball) Revision() uint64 { return b.ball.revision }
