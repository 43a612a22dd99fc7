package core_test

import (
	"errors"
	"flag"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/planted"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

var auditCount = flag.Int("derivatives", 30, "how many planted problems to solve with each wrong Jacobian")

// withJacobian is a mapping with a dense Jacobian, right or wrong, that is written anew at each point.
type withJacobian struct {
	core.Mapping
	m        *blocks.Matrix
	jacobian func(dst, x []float64)
}

func newWithJacobian(n int, mapping core.Mapping, jacobian func(dst, x []float64)) withJacobian {
	return withJacobian{mapping, built(blocks.NewDense(n, n, make([]float64, n*n))), jacobian}
}

func (w withJacobian) DerivativeShape() (m, a *blocks.Matrix) { return w.m, nil }

func (w withJacobian) Derivative(_, _, x []float64) error {
	w.jacobian(w.m.Values(), x)
	return nil
}

// A distortion returns entry (i, j) of a wrong Jacobian, given the true one and the size of that entry's kind.
type distortion func(at func(i, j int) float64, i, j int, unit float64) float64

func scaledBy(factor float64) distortion {
	return func(at func(i, j int) float64, i, j int, _ float64) float64 { return factor * at(i, j) }
}

func shiftedBy(shift float64) distortion {
	return func(at func(i, j int) float64, i, j int, unit float64) float64 {
		if i == j {
			return at(i, j) + shift*unit
		}
		return at(i, j)
	}
}

var distortions = map[string]distortion{
	"right": scaledBy(1), "negated": scaledBy(-1), "zero": scaledBy(0), "doubled": scaledBy(2), "huge": scaledBy(1e12),
	"full rank": shiftedBy(1), "full rank by coarse differences": shiftedBy(1e-4),
	"by differences": func(at func(i, j int) float64, i, j int, unit float64) float64 {
		return at(i, j) + 1e-7*unit*math.Sin(float64(7*i+j*j+1))
	},
	"barely full rank": shiftedBy(1e-6), "full rank by noise": shiftedBy(1e-9),
	"transposed": func(at func(i, j int) float64, i, j int, _ float64) float64 { return at(j, i) },
	"rank-deficient": func(at func(i, j int) float64, i, j int, _ float64) float64 {
		return at(i, j) * float64(min(i, j, 1))
	},
}

// distorted returns the next planted case with an affine mapping, behind a callback with a distorted Jacobian.
func distorted(seed *uint64, distort distortion) planted.Case {
	for {
		c := planted.Generate(*seed)
		*seed++
		affine, ok := c.Problem.Mapping.(core.AffineMapping)
		if n := len(c.X); ok && n <= 12 {
			m, _ := affine.Affine()
			at := func(i, j int) float64 {
				columns, values := m.Row(i)
				if e := slices.Index(columns, int32(j)); e >= 0 {
					return values[e]
				}
				return 0
			}
			entries := make([]float64, n*n)
			for k := range entries {
				entries[k] = distort(at, k/n, k%n, c.MappingUnit/c.Units[k/n]/c.Units[k%n])
			}
			c.Problem.Mapping = newWithJacobian(n, c.Problem.Mapping, func(dst, _ []float64) { copy(dst, entries) })
			return c
		}
	}
}

func TestAWrongJacobianGivesNoFalseStatus(t *testing.T) {
	for name, distort := range distortions {
		var seed uint64
		var named, solved, certified int
		for range *auditCount {
			c := distorted(&seed, distort)
			result := built(core.Solve(c.Problem, core.Options{MaxIterations: 20_000}))
			assert.NoError(t, c.Judge(result), "%s: certified %v: %s", name, result.Certified, c.Name)
			if result.WrongDerivative != nil {
				named++
				assert.NotEqual(t, "right", name, c.Name)
				assert.EqualError(t, result.WrongDerivative, "mapping: the Jacobian disagrees with F")
				assert.False(t, result.Certified)
			}
			if result.Status == core.Solved {
				solved++
			}
			if result.Certified {
				certified++
			}
		}
		t.Logf("%s: %d named, %d solved and %d certified of %d", name, named, solved, certified, *auditCount)
		assert.GreaterOrEqual(t, 10*solved, 9**auditCount, name)
	}
}

// exponentialSegment has the equilibria x₀ + x₁ = 1 in the unit square, and the answer (¾, ¼).
// The Jacobian's diagonal is off by shift.
func exponentialSegment(t *testing.T, shift float64) core.Problem {
	inside := func(x []float64) {
		if !(min(x[0], x[1]) >= 0 && max(x[0], x[1]) <= 1) {
			t.Errorf("%v is outside X", slices.Clone(x))
		}
	}
	mapping := core.MappingFunc(func(dst, x []float64) error {
		inside(x)
		dst[0], dst[1] = math.Exp(x[0]+x[1])-math.E, math.Exp(x[0]+x[1])-math.E
		return nil
	})
	return core.Problem{
		Blocks: cube(2, 0, 1),
		Mapping: newWithJacobian(2, mapping, func(dst, x []float64) {
			inside(x)
			slope := math.Exp(x[0] + x[1])
			dst[0], dst[1], dst[2], dst[3] = slope+shift, slope, slope, slope+shift
		}),
		Objective: built(model.NewQuadratic(model.QuadraticTerms{Diagonal: []float64{1, 3}})),
	}
}

func TestANonlinearJacobianIsAuditedWithoutAllocating(t *testing.T) {
	assert.True(t, requireAnswer(t, exponentialSegment(t, 0), 0.75, 0.25).Certified)
	for _, shift := range []float64{1, -1, 1e-2, 1e-4, 1e-6} {
		solver := built(core.NewSolver(exponentialSegment(t, shift), core.Options{}))
		var result *core.Result
		assert.Zero(t, testing.AllocsPerRun(1, func() {
			solver.Reset()
			result = solver.Solve()
		}))
		assert.Equal(t, core.Solved, result.Status, shift)
		assert.InDeltaSlice(t, []float64{0.75, 0.25}, result.X, 1e-6, shift)
		assert.False(t, result.Certified)
		assert.NoError(t, result.Err)
		assert.ErrorIs(t, result.WrongDerivative, core.ErrDerivative, shift)
		cold := result.Iterations
		assert.ErrorIs(t, solver.Solve().WrongDerivative, core.ErrDerivative, shift)
		assert.Less(t, result.Iterations, cold, "a warm solve does not make the same mistake again")
	}
}

func TestAnAuditAtALimitDoesNotDisturbTheSolve(t *testing.T) {
	whole := built(core.Solve(exponentialSegment(t, 1), core.Options{}))
	solver := built(core.NewSolver(exponentialSegment(t, 1), core.Options{}))
	result, named := solver.Step(1), false
	for ; result.Status == core.IterationLimit; result = solver.Step(1) {
		named = named || errors.Is(result.WrongDerivative, core.ErrDerivative)
	}
	assert.True(t, named)
	assert.Equal(t, whole.Iterations, result.Iterations)
	assert.Equal(t, whole.X, result.X)
}

// withCurvature is an objective with a multiple of the identity as its Hessian.
type withCurvature struct {
	core.ObjectiveFunc
	curvature float64
}

func (withCurvature) DerivativeShape() (m, a *blocks.Matrix) { return nil, nil }

func (w withCurvature) Derivative(d, _, _ []float64) error {
	copy(d, []float64{w.curvature, w.curvature})
	return nil
}

func TestAWrongGradientOrHessianIsNamed(t *testing.T) {
	// squares is ‖x‖² with the gradient (a·x₀ + shift, b·x₁ + shift).
	squares := func(a, b, shift float64) core.ObjectiveFunc {
		return func(gradient, x []float64) (float64, error) {
			copy(gradient, []float64{a*x[0] + shift, b*x[1] + shift})
			return x[0]*x[0] + x[1]*x[1], nil
		}
	}
	const gradient, hessian = "the gradient disagrees with the values", "the Hessian disagrees with the gradient"
	norm := built(model.NewL1([]float64{1, 1}))
	for name, c := range map[string]struct {
		f       core.Objective
		finding string
		status  core.Status
	}{
		"one entry halved":    {squares(2, 1, 0), gradient, core.NoProgress},
		"and a wrong Hessian": {withCurvature{squares(2, 1, 0), 5}, gradient, core.NoProgress},
		"a term halved":       {built(model.NewSum(2, norm, squares(1, 1, 0))), "terms[1]: " + gradient, core.NoProgress},
		"all halved":          {squares(1, 1, 0), gradient, core.Solved},
		"forward differences": {squares(2, 2, 1e-4), gradient, core.Solved},
		"Hessian":             {withCurvature{squares(2, 2, 0), 1}, hessian, core.Solved},
		"a term's Hessian":    {built(model.NewSum(2, norm, withCurvature{squares(2, 2, 0), 1e14})), "terms[1]: " + hessian, core.Solved},
	} {
		result := built(core.Solve(segment(1, c.f), core.Options{}))
		if assert.Equal(t, c.status, result.Status, name); c.status == core.Solved {
			assert.InDeltaSlice(t, []float64{0.5, 0.5}, result.X, 1e-6, name)
		}
		assert.EqualError(t, result.WrongDerivative, "objective: "+c.finding, name)
		assert.Equal(t, math.Inf(-1), result.LowerBound, name)
	}
	assert.True(t, requireAnswer(t, segment(1, withCurvature{squares(2, 2, 0), 2}), 0.5, 0.5).Certified)
}

func TestAWrongJacobianDoesNotDenyAnEquilibrium(t *testing.T) {
	arctangent := core.MappingFunc(func(dst, x []float64) error {
		dst[0] = math.Atan(x[0] - 3)
		return nil
	})
	for _, slope := range []float64{0, -1, 1e-9} {
		mapping := newWithJacobian(1, arctangent, func(dst, _ []float64) { dst[0] = slope })
		result := built(core.Solve(core.Problem{Blocks: []proj.Set{proj.Free(1)}, Mapping: mapping}, core.Options{}))
		require.Equal(t, core.Solved, result.Status, slope)
		assert.InDelta(t, 3, result.X[0], 1e-5)
	}
}
