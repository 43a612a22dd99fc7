package rational

import (
	"fmt"
	"math"

	"github.com/equisel/equisel/core"
)

// Answer is the exact answer to a problem, rounded only at the end.
type Answer struct {
	// Status is Solved, NoEquilibrium or Unbounded.
	Status core.Status
	// Conflict reports that no point of X meets all rows of the mapping.
	Conflict bool
	// Value is the optimum: +Inf without equilibria, and −Inf if unbounded.
	Value float64
	// X is a best equilibrium or, if unbounded, any equilibrium.
	X []float64
	// Unique reports that X is known to be the only best one.
	Unique bool

	stronglyConvex bool
	terms          float64   // of f at X
	misses         []float64 // of the mapping's rows, the same at every equilibrium
	// How far each quantity drifts when the data on its face change by dataError.
	valueDrift        float64
	xDrift, missDrift []float64
}

// dataError is the relative change in the data that a double-precision solver cannot rule out.
const dataError = 1e-14

// String returns the answer for a log.
func (a Answer) String() string {
	return fmt.Sprintf("%v, conflict %v, f = %v, x = %v, unique %v", a.Status, a.Conflict, a.Value, a.X, a.Unique)
}

// A proof is an answer with the levels that it was read from.
type proof struct {
	Answer
	first, second level
}

// prove answers a problem whose X is not empty, whose F is monotone and whose f is convex.
func (p Problem) prove() (proof, error) {
	first, err := p.equilibrium().solveLevel()
	if err != nil || first.infeasible >= 0 {
		return proof{Answer: Answer{Status: core.NoEquilibrium, Value: math.Inf(1)}, first: first}, err
	}
	return p.choose(first, p.selection(first, 0))
}

// choose solves the second level, whose polyhedron holds the first level's solution.
func (p Problem) choose(first level, selection system) (proof, error) {
	second, err := selection.solveLevel()
	n := len(p.Mapping.Matrix[0])
	a, last := Answer{Status: core.Unbounded, Value: math.Inf(-1), Conflict: first.conflict(n)}, first
	if second.infeasible < 0 {
		value, terms := p.Objective.value(second.z[:n])
		a.Status, a.Value, a.terms, last = core.Solved, rounded(value), terms, second
		a.stronglyConvex = p.Objective.stronglyConvex()
		a.Unique = a.stronglyConvex || second.determines(n)
	}
	drift := func(s sensitivity) float64 { return dataError * norm1(s) }
	a.X, a.xDrift = each(last.z[:n], rounded), each(last.ofValue[:n], drift)
	a.valueDrift = drift(second.ofOptimum()) + p.Objective.curvature(a.xDrift)
	rows := len(first.z) - len(p.Mapping.Lower)
	a.misses, a.missDrift = each(each(first.z[rows:], neg), rounded), each(first.ofMultiplier[rows:], drift)
	return proof{a, first, second}, err
}
