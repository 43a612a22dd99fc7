package model

import (
	"errors"
	"sync"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/proj"
)

var errNoCost = errors.New("cost: missing")

// Congestion is the mapping F(x) = Aᵀ·cost(Ax) of a congestion game: the choices
// x load the resources by Ax, and each choice pays for the resources that it uses.
// Solvers that share one take turns to evaluate it.
type Congestion struct {
	revision
	matrix *blocks.Matrix
	cost   func(costs, slopes, loads []float64) error

	scratch              sync.Mutex // guards the three vectors
	loads, costs, slopes []float64
}

// NewCongestion returns the mapping with a row of a for each resource. The
// function sets each resource's cost, which must depend on its own load alone and
// never fall as that grows, and, unless slopes is nil, the cost's derivative.
func NewCongestion(a *blocks.Matrix, cost func(costs, slopes, loads []float64) error) (*Congestion, error) {
	if a == nil {
		return nil, errNoMatrix
	}
	if cost == nil {
		return nil, errNoCost
	}
	rows, _ := a.Shape()
	return &Congestion{
		matrix: a.Clone(), cost: cost,
		loads: make([]float64, rows), costs: make([]float64, rows), slopes: make([]float64, rows),
	}, nil
}

// Evaluate sets dst to the cost of each choice.
func (c *Congestion) Evaluate(dst, x []float64) error {
	c.scratch.Lock()
	defer c.scratch.Unlock()
	c.matrix.MultiplyRows(c.loads, x, nil, 0)
	if err := c.cost(c.costs, nil, c.loads); err != nil {
		return err
	}
	clear(dst)
	c.matrix.AddTransposed(dst, c.costs)
	return nil
}

// DerivativeShape implements [core.Differentiable]: choices interact through the loads.
func (c *Congestion) DerivativeShape() (m, a *blocks.Matrix) { return nil, c.matrix }

// Derivative implements [core.Differentiable].
func (c *Congestion) Derivative(d, s, x []float64) error {
	c.scratch.Lock()
	defer c.scratch.Unlock()
	c.matrix.MultiplyRows(c.loads, x, nil, 0)
	if err := c.cost(c.costs, c.slopes, c.loads); err != nil {
		return err
	}
	clear(d)
	for i, slope := range c.slopes {
		_, values := c.matrix.Row(i)
		for k, v := range values {
			s[k] = slope * v
		}
		s = s[len(values):]
	}
	return nil
}

// SetCost replaces the cost function. Call it also when the data behind the
// function has changed, so that solvers discard what they had concluded.
func (c *Congestion) SetCost(cost func(costs, slopes, loads []float64) error) error {
	if cost == nil {
		return errNoCost
	}
	c.cost = cost
	c.count++
	return nil
}

// CheckBlocks implements [core.BlockChecker].
func (c *Congestion) CheckBlocks(sets []proj.Set) error { return checkColumns(sets, c.matrix) }
