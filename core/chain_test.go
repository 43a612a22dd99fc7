package core_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/planted"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
	"github.com/equisel/equisel/rng"
)

// generic draws data in general position, with every digit in use, for n variables.
type generic struct {
	rng.Xorshift
	n int
}

func (g *generic) vector(n int, low, high float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = low + (high-low)*g.Float64()
	}
	return v
}

func (g *generic) matrix(rows int) *blocks.Matrix {
	return built(blocks.NewDense(rows, g.n, g.vector(rows*g.n, -1, 1)))
}

// rows returns an equation, a one-sided row and two ranges, which points near the origin meet.
func (g *generic) rows() *model.Constraints {
	lower, upper := g.vector(4, -0.3, -0.1), g.vector(4, 0.1, 0.3)
	lower[0], upper[0], lower[1] = 0.05, 0.05, -inf
	return built(model.NewConstraints(g.matrix(4), lower, upper))
}

// task returns equations whose targets are up to reach from zero.
func (g *generic) task(rows int, reach float64) *model.Violation {
	target := g.vector(rows, -reach, reach)
	return built(model.NewViolation(g.matrix(rows), target, target))
}

func (g *generic) distance() *model.Quadratic {
	return quadratic(g.vector(g.n, 0.5, 2), g.vector(g.n, -2, 2))
}

func solvedChain(t *testing.T, problem core.Problem, context ...any) *core.Result {
	t.Helper()
	result, err := core.Solve(problem, core.Options{})
	require.NoError(t, err, context...)
	require.Equal(t, core.Solved.String(), result.Status.String(), context...)
	return result
}

func TestAMultiplierIsTheRateAtWhichTheOptimumMoves(t *testing.T) {
	const shift = 1e-5
	active := 0
	for seed := range uint64(10) {
		g := generic{rng.New(seed), 8}
		rows, box, f := g.rows(), cube(g.n, -1, 1), g.distance()
		linear := quadratic(nil, g.vector(g.n, -1, 1))
		lasso := built(model.NewSum(g.n, g.task(10, 3), built(model.NewL1(g.vector(g.n, 0, 1)))))
		for name, problem := range map[string]core.Problem{
			"shared, quadratic":  {Blocks: box, Shared: rows, Objective: f},
			"shared, linear":     {Blocks: box, Shared: rows, Objective: linear},
			"shared, priority":   {Blocks: box, Shared: rows, Priorities: []core.Objective{lasso}, Objective: f},
			"mapping, quadratic": {Blocks: box, Mapping: rows, Objective: f},
			"mapping, linear":    {Blocks: box, Mapping: rows, Objective: linear},
			"mapping, priority":  {Blocks: box, Mapping: rows, Priorities: []core.Objective{lasso}, Objective: f},
		} {
			_, lower, upper := rows.Rows()
			lower, upper = slices.Clone(lower), slices.Clone(upper)
			optimum := func(i int, by float64) float64 {
				low, high := slices.Clone(lower), slices.Clone(upper)
				low[i], high[i] = low[i]+by, high[i]+by
				require.NoError(t, rows.SetBounds(low, high))
				result := solvedChain(t, problem, name, seed)
				require.NoError(t, rows.SetBounds(lower, upper))
				return append(result.Priorities, result.Objective)[0]
			}
			multipliers := solvedChain(t, problem, name, seed).Multipliers
			require.Len(t, multipliers, len(lower), name)
			for i, multiplier := range multipliers {
				rate := (optimum(i, shift) - optimum(i, -shift)) / (2 * shift)
				assert.InDelta(t, -rate, multiplier, 1e-6, "%s, seed %d, row %d", name, seed, i)
				if math.Abs(rate) > 0.01 {
					active++
				}
			}
		}
	}
	assert.Greater(t, active, 120, "of 240 rows")
}

// multiplied returns factor·f, for any built-in objective but the entropy, which has no factor.
func multiplied(f core.Objective, factor float64, n int) core.Objective {
	times := func(factor float64, v []float64) []float64 {
		v = slices.Clone(v)
		floats.Scale(factor, v)
		return v
	}
	matrixTimes := func(factor float64, a *blocks.Matrix) *blocks.Matrix {
		if a != nil {
			a = a.Clone()
			built(0, a.SetValues(times(factor, a.Values())))
		}
		return a
	}
	switch f := f.(type) {
	case *model.Violation:
		a, lower, upper := f.SoftRows()
		root := math.Sqrt(factor)
		return built(model.NewViolation(matrixTimes(root, a), times(root, lower), times(root, upper)))
	case *model.L1:
		return built(model.NewL1(times(factor, f.Weights())))
	case *model.MaxAffine:
		c, d, _ := f.Pieces()
		return built(model.NewMaxAffine(matrixTimes(factor, c), times(factor, d)))
	case *model.Quadratic:
		p, diagonal, c := f.Quadratic()
		return built(model.NewQuadratic(model.QuadraticTerms{
			Matrix: matrixTimes(factor, p), Diagonal: times(factor, diagonal), Linear: times(factor, c), Constant: factor * f.Constant(),
		}))
	}
	var terms []core.Objective
	for _, term := range f.(*model.Sum).Summands() {
		terms = append(terms, multiplied(term, factor, n))
	}
	return built(model.NewSum(n, terms...))
}

// promisedChains returns the first planted chains that have an answer which must be found, and suit a test.
func promisedChains(count int, suits func(planted.Chain) bool) (chains []planted.Chain) {
	for seed := uint64(0); len(chains) < count; seed++ {
		if c := planted.GenerateChain(seed); !c.BestEffort && !c.Infeasible && suits(c) {
			chains = append(chains, c)
		}
	}
	return chains
}

func hasPriorities(c planted.Chain) bool { return len(c.Problem.Priorities) > 0 }

func TestMultiplyingALevelChangesNothing(t *testing.T) {
	for _, c := range promisedChains(25, hasPriorities) {
		for k, priority := range c.Problem.Priorities {
			for _, factor := range []float64{1e-6, 1e6} {
				problem := c.Problem
				problem.Priorities = slices.Clone(problem.Priorities)
				problem.Priorities[k] = multiplied(priority, factor, problem.Size())
				result := built(core.Solve(problem, core.Options{}))
				if assert.Equal(t, "solved", result.Status.String(), "%s: priority %d times %g", c.Name, k, factor) {
					assert.NoError(t, c.JudgePoint(result.X, result.Certified), "%s: priority %d times %g", c.Name, k, factor)
				}
			}
		}
	}
}

func TestALowerLevelCostsAHigherOneOnlyRounding(t *testing.T) {
	for seed := range uint64(20) {
		g := generic{rng.New(seed), 20}
		clash := built(model.NewViolation(matrix(copiesOf(0.3, g.n), copiesOf(0.7, g.n)), []float64{1, -inf}, []float64{inf, -1}))
		worst := built(model.NewMaxAffine(g.matrix(3), g.vector(3, -1, 1)))
		levels := []core.Objective{g.task(3, 1), clash, g.task(3, 8), worst, g.task(4, 1e3), multiplied(g.distance(), 1e9, g.n)}
		problem := core.Problem{Blocks: cube(g.n, -1, 1), Shared: g.rows(), Priorities: levels}
		whole := solvedChain(t, problem, seed)
		for k := range len(levels) - 1 {
			problem.Priorities = levels[:k+1]
			alone := solvedChain(t, problem, seed, k).Priorities[k]
			assert.LessOrEqual(t, whole.Priorities[k]-alone, 1e-12*max(1, math.Abs(alone)), "seed %d, priority %d", seed, k)
		}
	}
}

func TestAOneNormGivesExactZeros(t *testing.T) {
	target := []float64{3, 0.3, -0.7, -2, 0.1}
	identity := built(blocks.NewSparse(5, 5, []int{0, 1, 2, 3, 4}, []int{0, 1, 2, 3, 4}, copiesOf(1, 5)))
	fit, norm := built(model.NewViolation(identity, target, target)), built(model.NewL1(copiesOf(1, 5)))
	free, ball := []proj.Set{proj.Free(5)}, []proj.Set{built(proj.NewL1Ball(make([]float64, 5), 3))}
	rows := built(model.NewConstraints(matrix([]float64{1, 0.3, 0.1, 0, 0.2}, []float64{0, 0.2, -0.3, 1, 0.1}), []float64{2, -1}, []float64{2, -1}))
	for name, problem := range map[string]core.Problem{
		"sum":             {Blocks: free, Objective: built(model.NewSum(5, fit, norm))},
		"ball":            {Blocks: ball, Objective: fit},
		"ball and rows":   {Blocks: ball, Shared: rows, Objective: fit},
		"shared rows":     {Blocks: free, Shared: rows, Objective: norm},
		"before the last": {Blocks: free, Shared: rows, Priorities: []core.Objective{norm}, Objective: fit},
	} {
		x := solvedChain(t, problem, name).X
		assert.InDeltaSlice(t, []float64{2, 0, 0, -1, 0}, x, 1e-9, name)
		assert.Equal(t, []float64{0, 0, 0}, []float64{x[1], x[2], x[4]}, name)
	}

	affine := func(c planted.Chain) bool {
		return c.Zeros != nil && !strings.Contains(c.Name, "callback") && !strings.Contains(c.Name, "nonlinear")
	}
	for _, c := range promisedChains(100, affine) {
		if result := built(core.Solve(c.Problem, core.Options{})); result.Status == core.Solved {
			for _, i := range c.Zeros {
				assert.Zero(t, result.X[i], "%s: x[%d]", c.Name, i)
			}
		}
	}
}

// At every stop, the judge checks that x is in X and that Violation and Priorities describe it.
func TestAStoppedChainIsHonestAndResumesToTheSameBits(t *testing.T) {
	missed := 0
	for seed := range uint64(contractCases) {
		c := planted.GenerateChain(seed)
		whole := built(core.Solve(c.Problem, core.Options{MaxIterations: contractLimit}))
		solver := built(core.NewSolver(c.Problem, core.Options{MaxIterations: 1}))
		result := solver.Solve()
		for result.Status == core.IterationLimit && result.Iterations < contractLimit {
			require.NoError(t, c.Judge(result), c.Name)
			if c.Problem.Mapping == nil && result.Violation > 1e-3 {
				missed++
			}
			result = solver.Resume()
		}
		assert.Equal(t, whole, result, c.Name)
	}
	assert.Positive(t, missed, "no stop missed a shared row")
}

func TestAChainIsOnlyEvaluatedOnX(t *testing.T) {
	calls := 0
	for seed := range uint64(2 * contractCases) {
		c := planted.GenerateChain(seed)
		problem, nearest := c.Problem, make([]float64, len(c.X))
		check := func(x []float64) error {
			calls++
			first := 0
			for _, set := range problem.Blocks {
				d, end := set.(proj.Described).Describe(), first+set.Size()
				set.Project(nearest[first:end], x[first:end])
				rounding := 1e-11 * max(floats.Norm(x[first:end], inf), floats.Max(c.Units[first:end]))
				for i := first; i < end; i++ {
					if x[i] < d.Lower[i-first] || x[i] > d.Upper[i-first] || !(math.Abs(x[i]-nearest[i]) <= rounding) {
						return errors.New("evaluated outside X")
					}
				}
				first = end
			}
			return nil
		}
		f, hidden := c.Problem.Objective.(core.ObjectiveFunc)
		if hidden {
			problem.Objective = core.ObjectiveFunc(func(gradient, x []float64) (float64, error) {
				return built(f(gradient, x)), check(x)
			})
		} else if c.Problem.Mapping != nil {
			problem.Mapping = core.MappingFunc(func(dst, x []float64) error {
				return errors.Join(check(x), c.Problem.Mapping.Evaluate(dst, x))
			})
		}
		assert.NoError(t, built(core.Solve(problem, core.Options{MaxIterations: contractLimit})).Err, c.Name)
	}
	assert.Greater(t, calls, 1000)
}

func TestChainsDoNotAllocate(t *testing.T) {
	for seed := range uint64(contractCases) {
		c := planted.GenerateChain(seed)
		assert.Zero(t, mallocs(c.Problem, core.Options{MaxIterations: contractLimit}, func(solver *core.Solver) {
			solver.Solve()
			solver.Solve()
		}), c.Name)
	}
}

// updatableChain has every form of row and level. Each update moves some of its data by a thousandth.
func updatableChain() (core.Problem, map[string]func() error) {
	g := generic{rng.New(1), 24}
	center := g.vector(6, -0.1, 0.1)
	ball, box := built(proj.NewL1Ball(center, 0.5)), built(proj.NewBox(copiesOf(-1, 10), copiesOf(1, 10)))
	shared, first, fit := g.rows(), g.task(3, 1), g.task(30, 2)
	row := g.vector(g.n, -1, 1)
	clash := built(model.NewViolation(matrix(row, row), []float64{1, -inf}, []float64{inf, -0.5}))
	piece := g.vector(g.n, -1, 1)
	worst := built(model.NewMaxAffine(matrix(piece, floats.ScaleTo(make([]float64, g.n), -1, piece)), []float64{0.5, 0.2}))
	norm := built(model.NewL1(g.vector(g.n, 0.5, 1)))
	side, cut := g.vector(4, 0.5, 1), g.vector(4, 0.5, 1)
	halfspace, plane := built(proj.NewHalfspace(side, -2)), built(proj.NewBoxHyperplane(copiesOf(-1, 4), copiesOf(1, 4), cut, 0.5))
	problem := core.Problem{
		Blocks: []proj.Set{ball, box, halfspace, plane}, Shared: shared,
		Priorities: []core.Objective{first, clash, worst}, Objective: built(model.NewSum(g.n, fit, norm)),
	}

	moved := func(v []float64) []float64 { return floats.ScaleTo(make([]float64, len(v)), 1.001, v) }
	values := func(set func([]float64) error, v []float64) func() error {
		v = moved(v)
		return func() error { return set(v) }
	}
	bounds := func(set func(lower, upper []float64) error, lower, upper []float64) func() error {
		lower, upper = moved(lower), moved(upper)
		return func() error { return set(lower, upper) }
	}
	a, lower, upper := shared.Rows()
	b, target, _ := first.SoftRows()
	c, data, _ := fit.SoftRows()
	_, low, high := clash.SoftRows()
	_, offset, _ := worst.Pieces()
	return problem, map[string]func() error{
		"shared bounds":      bounds(shared.SetBounds, lower, upper),
		"shared matrix":      values(shared.SetMatrixValues, a.Values()),
		"priority's bounds":  bounds(first.SetBounds, target, target),
		"priority's matrix":  values(first.SetMatrixValues, b.Values()),
		"conflicting bounds": bounds(clash.SetBounds, low, high),
		"pieces":             values(worst.SetOffset, offset),
		"term's bounds":      bounds(fit.SetBounds, data, data),
		"term's matrix":      values(fit.SetMatrixValues, c.Values()),
		"term's weights":     values(norm.SetWeights, norm.Weights()),
		"center":             values(ball.SetCenter, center),
		"radius":             func() error { return ball.SetRadius(0.5005) },
		"halfspace's normal": values(halfspace.SetNormal, side),
		"plane's normal":     values(plane.SetNormal, cut),
	}
}

func TestUpdatedChainsAreSolvedWarm(t *testing.T) {
	_, updates := updatableChain()
	for name := range updates {
		problem, updates := updatableChain()
		solver := built(core.NewSolver(problem, core.Options{}))
		before := snapshot(solver.Solve())
		require.NoError(t, updates[name](), name)
		warm, cold := solver.Solve(), solvedChain(t, problem, name)
		requireStatus(t, core.Solved, warm)
		assert.Greater(t, floats.Distance(before.X, cold.X, inf), 1e-6, "%s: the update does not matter", name)
		assert.InDeltaSlice(t, cold.X, warm.X, 1e-8, name)
		assert.Less(t, warm.Iterations, cold.Iterations, name)
	}
}

// A problem this small goes to the pivoting engine, which keeps its own copy of the planes.
func TestASmallProblemFollowsAChangedNormal(t *testing.T) {
	type cutSet interface {
		proj.Set
		SetNormal(normal []float64) error
	}
	// The equilibria have x₂ = 1, and f is least at the point of normalᵀx = 1 nearest to (2, 2).
	mapping := built(model.NewAffine(matrix([]float64{0, 0, 0}, []float64{0, 0, 0}, []float64{0, 0, 1}), []float64{0, 0, -1}))
	f := quadratic(copiesOf(1, 3), []float64{-2, -2, 0})
	for name, set := range map[string]cutSet{
		"halfspace":      built(proj.NewHalfspace([]float64{1, 1}, 1)),
		"box_hyperplane": built(proj.NewBoxHyperplane(copiesOf(-9, 2), copiesOf(9, 2), []float64{1, 1}, 1)),
	} {
		problem := core.Problem{Blocks: []proj.Set{set, proj.Free(1)}, Mapping: mapping, Objective: f}
		solver := built(core.NewSolver(problem, core.Options{}))
		for _, step := range []struct{ normal, want []float64 }{
			{[]float64{1, 1}, []float64{0.5, 0.5, 1}},
			{[]float64{1, 2}, []float64{1, 0, 1}},
			{[]float64{4, 0}, []float64{0.25, 2, 1}},
			{[]float64{-1, 3}, []float64{2.3, 1.1, 1}},
		} {
			require.NoError(t, set.SetNormal(step.normal))
			result := solver.Solve()
			requireStatus(t, core.Solved, result)
			assert.True(t, result.Certified, "%s, normal %v", name, step.normal)
			assert.InDeltaSlice(t, step.want, result.X, 1e-14, "%s, normal %v", name, step.normal)
			assert.LessOrEqual(t, result.Iterations, solvedChain(t, problem).Iterations, "%s, normal %v: another engine had to take over", name, step.normal)
		}
	}
}

func TestUpdatingAChainDoesNotAllocate(t *testing.T) {
	problem, updates := updatableChain()
	for name, update := range updates {
		var err error
		assert.Zero(t, mallocs(problem, core.Options{}, func(solver *core.Solver) {
			solver.Solve()
			err = update()
			solver.Solve()
		}), name)
		require.NoError(t, err, name)
	}
}

func TestOnlyAStronglyConvexCallbackMayComeBeforeAnotherLink(t *testing.T) {
	row := built(model.NewConstraints(matrix([]float64{1, 1}), []float64{-inf}, []float64{1}))
	hidden, pull := distanceTo(1, 0.5), quadratic(nil, []float64{1, 0})
	chain := func(objective core.Objective, priorities ...core.Objective) core.Problem {
		return core.Problem{Blocks: cube(2, 0, 1), Shared: row, Priorities: priorities, Objective: objective}
	}
	for name, problem := range map[string]core.Problem{
		"before the objective": chain(pull, hidden),
		"before a priority":    chain(nil, hidden, pull),
		"in a sum":             chain(pull, built(model.NewSum(2, pull, hidden))),
		"before least norm":    chain(hidden).LeastNorm(),
	} {
		_, err := core.NewSolver(problem, core.Options{})
		assert.ErrorContains(t, err, "priorities[0]", name)
		assert.Regexp(t, "(?i)callback.*strongly ?convex", err, name)
	}
	for name, problem := range map[string]core.Problem{
		"the objective":     chain(hidden),
		"the last priority": chain(nil, hidden),
		"strongly convex":   chain(pull, stronglyConvex{hidden}),
	} {
		assert.InDeltaSlice(t, []float64{0.75, 0.25}, solvedChain(t, problem, name).X, 1e-5, name)
	}
}

func TestAnUnboundedPriority(t *testing.T) {
	along := built(model.NewConstraints(matrix([]float64{1, -1, 0}), []float64{1}, []float64{1}))
	falling, norm := quadratic(nil, []float64{-1, 0, 0}), quadratic(copiesOf(1, 3), nil)
	third := built(model.NewViolation(matrix([]float64{0, 0, 1}), []float64{2}, []float64{2}))
	problem := core.Problem{Blocks: []proj.Set{proj.Nonnegative(3)}, Shared: along, Priorities: []core.Objective{third, falling}, Objective: norm}
	result := built(core.Solve(problem, core.Options{}))
	requireStatus(t, core.Unbounded, result)
	assert.True(t, result.Certified)
	assert.InDelta(t, 1, result.X[0]-result.X[1], 1e-9)
	assert.InDelta(t, 2, result.X[2], 1e-9)

	// A level before it that ends the ray gives it a minimum.
	limit := built(model.NewViolation(matrix([]float64{0, 1, 0}), []float64{-inf}, []float64{4}))
	problem.Priorities = []core.Objective{third, limit, falling}
	requireAnswer(t, problem, 5, 4, 2)
}

func TestNoEquilibriumUnderSharedRows(t *testing.T) {
	// On the line x₀ − x₁ = 1, F pushes along (1, 1) with the constant force 1.
	mapping := built(model.NewAffine(matrix([]float64{0, 1}, []float64{-1, 0}), []float64{-1, 1}))
	rows := built(model.NewConstraints(matrix([]float64{1, -1}, []float64{0, 1}), []float64{1, 0}, []float64{1, inf}))
	problem := core.Problem{Blocks: []proj.Set{proj.Free(1), proj.Free(1)}, Shared: rows, Mapping: mapping, Objective: quadratic([]float64{1, 1}, nil)}
	result := built(core.Solve(problem, core.Options{}))
	requireStatus(t, core.NoEquilibrium, result)
	assert.True(t, result.Certified)

	require.NoError(t, rows.SetBounds([]float64{1, 0}, []float64{1, 3}))
	assert.InDeltaSlice(t, []float64{-2, 1}, requireAnswer(t, problem, 4, 3).Multipliers, 1e-9)
}

func TestNoiseInAPriorityDrivesNoVariableToItsBound(t *testing.T) {
	for _, noise := range []float64{1e-17, -1e-17} {
		outOfReach := built(model.NewViolation(matrix([]float64{1, noise, 0.5}), []float64{5}, []float64{5}))
		next := built(model.NewViolation(matrix([]float64{0, 1, 0}), []float64{0.25}, []float64{0.25}))
		problem := core.Problem{Blocks: cube(3, -1, 1), Priorities: []core.Objective{outOfReach}, Objective: quadratic(copiesOf(1, 3), nil)}
		requireAnswer(t, problem, 1, 0, 1)
		problem.Priorities = append(problem.Priorities, next)
		requireAnswer(t, problem, 1, 0.25, 1)
	}

	// An entry that is small but has an effect is no noise.
	weak := built(model.NewViolation(matrix([]float64{1, 1e-6, 0.5}), []float64{5}, []float64{5}))
	requireAnswer(t, core.Problem{Blocks: cube(3, -1, 1), Priorities: []core.Objective{weak}, Objective: quadratic(copiesOf(1, 3), nil)}, 1, 1, 1)
}
