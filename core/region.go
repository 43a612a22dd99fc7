package core

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/linalg"
)

// region is what a gap ranges over: X, or the part of it that meets the shared rows.
type region interface {
	// projectedStep sets dst to Π(x + step·direction).
	projectedStep(dst, x []float64, step float64, direction []float64) error
	// greatestDescent returns the greatest slopeᵀ(x − y) over its points y, or +Inf if a set cannot tell.
	greatestDescent(slope, x, scratch []float64) (float64, error)
}

var errEmptyRegion = errors.New("shared: no point of X meets the rows")

// regionTolerance is that of the solves which stand in for a formula. It is no looser than ascentAccuracy.
const regionTolerance = 1e-9

func newRegion(problem Problem) (region, error) {
	if !problem.hasSharedRows() {
		return newSpace(problem.Blocks), nil
	}
	nearest, errNearest := newSubproblem(problem, 1)
	linear, errLinear := newSubproblem(problem, 0)
	return &sharedRegion{nearest, linear}, cmp.Or(errNearest, errLinear)
}

// sharedRegion projects by solving a quadratic program, and minimizes by solving a linear one.
type sharedRegion struct{ nearest, linear *subproblem }

func (r *sharedRegion) projectedStep(dst, x []float64, step float64, direction []float64) error {
	if asm.Combine(dst, x, step, direction); !(asm.MaxAbs(dst) < largestIterate) {
		return ErrNotFinite
	}
	result := r.nearest.solve(-1, dst)
	copy(dst, result.X)
	return regionFault(result)
}

// greatestDescent takes the proven bound where there is one, so as not to understate.
func (r *sharedRegion) greatestDescent(slope, x, _ []float64) (float64, error) {
	result := r.linear.solve(1, slope)
	if result.Status == Unbounded {
		return math.Inf(1), nil
	}
	least := result.LowerBound
	if math.IsInf(least, -1) {
		least = result.Objective
	}
	return max(0, asm.Dot(slope, x)-least), regionFault(result)
}

func regionFault(result *Result) error {
	switch result.Status {
	case Solved:
		return nil
	case Infeasible:
		return errEmptyRegion
	case Failed:
		return result.Err
	}
	return fmt.Errorf("shared: a solve over the points that meet the rows ended as %v", result.Status)
}

// subproblem minimizes ½·curvature·‖y‖² + cᵀy over the points of X that meet the shared
// rows, for one c after another. It is its own solver's objective.
type subproblem struct {
	solver      *Solver
	diagonal, c []float64
	revision    uint64
}

func newSubproblem(problem Problem, curvature float64) (p *subproblem, err error) {
	p = &subproblem{diagonal: make([]float64, problem.Size()), c: make([]float64, problem.Size())}
	linalg.Fill(p.diagonal, curvature)
	p.solver, err = NewSolver(Problem{Blocks: problem.Blocks, Shared: problem.Shared, Objective: p}, Options{Tolerance: regionTolerance})
	return p, err
}

// solve takes sign·c as the linear term.
func (p *subproblem) solve(sign float64, c []float64) *Result {
	copy(p.c, c)
	linalg.Scale(p.c, sign)
	p.revision++
	return p.solver.Solve()
}

func (p *subproblem) Value(y []float64) (float64, error) {
	return p.StrongConvexity()/2*asm.Dot(y, y) + asm.Dot(p.c, y), nil
}

func (p *subproblem) Gradient(dst, y []float64) error {
	asm.MultiplyAdd(dst, p.diagonal, y, p.c)
	return nil
}

func (p *subproblem) Quadratic() (_ *blocks.Matrix, diagonal, c []float64) {
	return nil, p.diagonal, p.c
}

func (p *subproblem) StrongConvexity() float64 { return p.diagonal[0] }

func (p *subproblem) Revision() uint64 { return p.revision }
