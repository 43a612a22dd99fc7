package model

import (
	"errors"
	"math"
	"slices"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/proj"
)

var weightsField = nonnegativeField("weights")

// L1 is the objective Σ wᵢ|xᵢ|, which favours equilibria with few nonzeros.
type L1 struct {
	revision
	weights []float64 // a view of the values of matrix
	// f(x) is the maximum of yᵀ(matrix·x + zeros) over y in signs.
	matrix *blocks.Matrix
	zeros  []float64
	signs  proj.Set
}

// NewL1 returns the objective with the given nonnegative weights.
func NewL1(weights []float64) (*L1, error) {
	n := len(weights)
	if n == 0 {
		return nil, errors.New("weights: one is needed for each variable")
	}
	weights, err := weightsField.adopt(weights, n)
	if err != nil {
		return nil, err
	}
	indices := make([]int, n)
	for i := range indices {
		indices[i] = i
	}
	matrix, err := blocks.NewSparse(n, n, indices, indices, weights)
	if err != nil {
		return nil, err
	}
	signs, err := proj.NewBox(slices.Repeat([]float64{-1}, n), slices.Repeat([]float64{1}, n))
	if err != nil {
		return nil, err
	}
	return &L1{weights: matrix.Values(), matrix: matrix, zeros: make([]float64, n), signs: signs}, nil
}

// Value returns f(x).
func (l *L1) Value(x []float64) (float64, error) {
	sum := 0.0
	for i, weight := range l.weights {
		sum += weight * math.Abs(x[i])
	}
	return sum, nil
}

// Gradient sets dst to the subgradient of least norm.
func (l *L1) Gradient(dst, x []float64) error { return l.GradientBlock(dst, x, 0) }

// Weights returns a view of the weights.
func (l *L1) Weights() []float64 { return l.weights }

// SetWeights replaces the weights.
func (l *L1) SetWeights(weights []float64) error {
	if err := weightsField.admit(weights, len(l.weights)); err != nil {
		return err
	}
	return l.replaceValues(l.matrix, weights)
}

// Pieces implements [core.MaxObjective].
func (l *L1) Pieces() (c *blocks.Matrix, d []float64, weights proj.Set) {
	return l.matrix, l.zeros, l.signs
}

// CheckBlocks implements [core.BlockChecker].
func (l *L1) CheckBlocks(sets []proj.Set) error { return checkSize(sets, "weights", len(l.weights)) }
