package main

import (
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// boxQuadratic is the problem of a Newton step: minimize gradientᵀv + ½vᵀ·hessian·v for lower ≤ v ≤ upper.
type boxQuadratic struct {
	hessian                []float64 // positive semidefinite, by rows; only the upper triangle is read
	gradient, lower, upper []float64
}

// minimize hands the problem to Equisel.
func (q boxQuadratic) minimize(iterations int) (*core.Result, error) {
	hessian, err := q.matrix()
	if err != nil {
		return nil, err
	}
	objective, err := model.NewQuadratic(model.QuadraticTerms{Matrix: hessian, Linear: q.gradient})
	if err != nil {
		return nil, err
	}
	box, err := proj.NewBox(q.lower, q.upper)
	if err != nil {
		return nil, err
	}
	return core.Solve(core.Problem{Blocks: []proj.Set{box}, Objective: objective}, core.Options{MaxIterations: iterations})
}

// matrix returns the Hessian in sparse form. It is often singular, so its diagonal
// is raised by a share that outweighs the rounding of the other entries.
func (q boxQuadratic) matrix() (*blocks.Matrix, error) {
	const definite = 1 + 1e-12
	var rows, columns []int
	var values []float64
	size := len(q.gradient)
	for k, value := range q.hessian {
		if i, j := k/size, k%size; i == j {
			rows, columns, values = append(rows, i), append(columns, i), append(values, definite*value)
		} else if i < j && value != 0 {
			rows, columns, values = append(rows, i, j), append(columns, j, i), append(values, value, value)
		}
	}
	return blocks.NewSparse(size, size, rows, columns, values)
}
