package model

import "github.com/equisel/equisel/blocks"

// EvaluateBlock implements [core.BlockMapping].
func (a *Affine) EvaluateBlock(dst, x []float64, first int) error {
	a.matrix.MultiplyRows(dst, x, a.offset[first:first+len(dst)], first)
	return nil
}

// BlockWork implements [core.Metered].
func (a *Affine) BlockWork(size int) float64 { return shareOf(a.matrix, size) }

// shareOf returns how many entries of m belong to size variables, on average.
func shareOf(m *blocks.Matrix, size int) float64 {
	_, variables := m.Shape()
	return float64(len(m.Values())) * float64(size) / float64(variables)
}
