package model

import "math"

// GradientBlock implements [core.BlockObjective].
func (q *Quadratic) GradientBlock(dst, x []float64, first int) error {
	q.gradientFrom(dst, x, first)
	return nil
}

// BlockWork implements [core.Metered].
func (q *Quadratic) BlockWork(size int) float64 {
	if q.matrix != nil {
		return shareOf(q.matrix, size)
	}
	return float64(size)
}

// GradientBlock implements [core.BlockObjective].
func (l *L1) GradientBlock(dst, x []float64, first int) error {
	for i, v := range x[first : first+len(dst)] {
		if dst[i] = math.Copysign(l.weights[first+i], v); v == 0 {
			dst[i] = 0
		}
	}
	return nil
}

// BlockWork implements [core.Metered].
func (l *L1) BlockWork(size int) float64 { return scalarWork * float64(size) }

// GradientBlock implements [core.BlockObjective].
func (e *Entropy) GradientBlock(dst, x []float64, first int) error {
	for i, v := range x[first : first+len(dst)] {
		if v < 0 {
			return errNegativeEntropy
		}
		dst[i] = 1 + e.logRatio(first+i, v)
	}
	return nil
}

// BlockWork implements [core.Metered].
func (e *Entropy) BlockWork(size int) float64 { return logarithmWork * float64(size) }

// What a few scalar operations and a logarithm cost, in vectorized multiply-adds.
const (
	scalarWork    = 8
	logarithmWork = 64
)
