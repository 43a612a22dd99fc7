package core

import (
	"fmt"

	"github.com/equisel/equisel/internal/arena"
)

// iteration is one of the paper's methods, without a stopping rule.
type iteration interface {
	restart(x []float64)
	advance(n int) (done int, err error)
	point(dst []float64)
	regularization() float64
	stride() int
}

func newIteration(_ Problem, options Options, _ *arena.Arena) (iteration, error) {
	return nil, fmt.Errorf("method: %v is not available", options.Method)
}
