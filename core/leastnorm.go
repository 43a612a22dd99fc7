package core

import (
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
)

// LeastNorm returns the problem whose answer is, of all this one's answers, that of least ‖x‖.
// The objective, if there is one, becomes the last priority, and ½‖x‖² takes its place.
// The two problems share their parts, so an update reaches both.
func (p Problem) LeastNorm() Problem {
	if p.Objective != nil {
		p.Priorities = append(slices.Clip(p.Priorities), p.Objective)
	}
	p.Objective = &halfSquaredNorm{ones: slices.Repeat([]float64{1}, p.Size())}
	return p
}

type halfSquaredNorm struct{ ones []float64 }

func (*halfSquaredNorm) Value(x []float64) (float64, error) { return asm.Dot(x, x) / 2, nil }

func (*halfSquaredNorm) Gradient(dst, x []float64) error {
	copy(dst, x)
	return nil
}

func (*halfSquaredNorm) GradientBlock(dst, x []float64, first int) error {
	copy(dst, x[first:])
	return nil
}

func (n *halfSquaredNorm) Quadratic() (p *blocks.Matrix, diagonal, c []float64) {
	return nil, n.ones, nil
}

func (*halfSquaredNorm) BlockWork(size int) float64 { return float64(size) }

func (*halfSquaredNorm) StrongConvexity() float64 { return 1 }

func (*halfSquaredNorm) Revision() uint64 { return 0 }
