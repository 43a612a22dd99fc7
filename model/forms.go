package model

import (
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/proj"
)

// Complementarity returns the problem in size variables: minimize the objective
// subject to x ≥ 0, F(x) ≥ 0 and xᵀF(x) = 0, for a monotone mapping F.
func Complementarity(size int, mapping core.Mapping, objective core.Objective) core.Problem {
	return core.Problem{Blocks: []proj.Set{proj.Nonnegative(size)}, Mapping: mapping, Objective: objective}
}

// Equations returns the problem in size variables: minimize the objective subject
// to F(x) = 0, for a monotone mapping F.
func Equations(size int, mapping core.Mapping, objective core.Objective) core.Problem {
	return core.Problem{Blocks: []proj.Set{proj.Free(size)}, Mapping: mapping, Objective: objective}
}
