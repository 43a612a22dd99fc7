package core_test

import (
	"math"
	"slices"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
	"github.com/equisel/equisel/rng"
)

// The samples are problems for the paper's methods: every set with every model.

var paperMethods = []core.Method{core.ARBIRG, core.AIRG, core.SR}

const (
	sampleBlocks    = 3
	sampleBlockSize = 4
	sampleSize      = sampleBlocks * sampleBlockSize
)

func built[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func copiesOf(value float64, n int) []float64 { return slices.Repeat([]float64{value}, n) }

type sampler struct{ rng.Xorshift }

func (s *sampler) vector(n int, low, high float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = low + (high-low)*s.Float64()
	}
	return v
}

func (s *sampler) dense(rows int) *blocks.Matrix {
	return built(blocks.NewDense(rows, sampleSize, s.vector(rows*sampleSize, -1, 1)))
}

// sparse has two positive entries in each row.
func (s *sampler) sparse(rows int) *blocks.Matrix {
	row, column := make([]int, 2*rows), make([]int, 2*rows)
	for k := range row {
		row[k], column[k] = k/2, s.Index(sampleSize)
	}
	return built(blocks.NewSparse(rows, sampleSize, row, column, s.vector(2*rows, 0.1, 0.5)))
}

// monotone is of rank 4 in its symmetric part, plus skew times a skew matrix.
func (s *sampler) monotone(skew float64) *blocks.Matrix {
	const n, rank = sampleSize, 4
	factor, turn, entries := s.vector(n*rank, -0.5, 0.5), s.vector(n*n, -skew, skew), make([]float64, n*n)
	for i := range n {
		for j := range n {
			for k := range rank {
				entries[i*n+j] += factor[i*rank+k] * factor[j*rank+k]
			}
			entries[i*n+j] += turn[i*n+j] - turn[j*n+i]
		}
	}
	return built(blocks.NewDense(n, n, entries))
}

// sampleSets has one of each kind of set.
func sampleSets() map[string]proj.Set {
	const n = sampleBlockSize
	box := built(proj.NewBox(copiesOf(0, n), []float64{1, 2, math.Inf(1), 0.5}))
	return map[string]proj.Set{
		"free":           proj.Free(n),
		"nonnegative":    proj.Nonnegative(n),
		"box":            box,
		"simplex":        built(proj.NewSimplex(n, 2)),
		"ball":           built(proj.NewBall(copiesOf(1, n), 0.75)),
		"halfspace":      built(proj.NewHalfspace([]float64{1, -2, 1, 3}, -0.5)),
		"box_hyperplane": built(proj.NewBoxHyperplane(copiesOf(0, n), copiesOf(3, n), []float64{1, 1, -1, -1}, 0)),
		"cone":           proj.SecondOrderCone(n),
		"func":           proj.Func(n, box.Project),
	}
}

// sampleModels has one of each kind of mapping and objective, for sampleBlocks copies of a set.
func sampleModels(sets []proj.Set) (map[string]core.Mapping, map[string]core.Objective) {
	const n = sampleSize
	s := &sampler{rng.New(1)}
	quadratic := func() core.Objective {
		return built(model.NewQuadratic(model.QuadraticTerms{Diagonal: s.vector(n, 0.1, 0.5), Linear: s.vector(n, -1, 1), Constant: -1}))
	}
	market := func(sigma float64) *model.Cournot {
		cost := [][]float64{s.vector(2, 0, 1), s.vector(2, 0, 1), s.vector(2, 0, 1)}
		return built(model.NewCournot(cost, []float64{3, 2}, []float64{0.3, 0.2}, sigma))
	}
	linear, curved := market(1), market(1.3)
	affine, smooth := built(model.NewAffine(s.monotone(0.3), s.vector(n, -1, 1))), quadratic()
	rows := built(model.NewConstraints(s.sparse(7), s.vector(7, 0, 0.2), s.vector(7, 0.2, 0.4)))
	players := make([]model.Player, len(sets))
	for i, set := range sets {
		players[i] = model.Player{Strategies: set, Cost: quadratic()}
	}
	game := built(model.NewGame(players...))
	blockOf := func(whole func(dst, x []float64) error) core.BlockFunc {
		values := make([]float64, n)
		return func(dst, x []float64, block int) error {
			err := whole(values, x)
			copy(dst, values[block*sampleBlockSize:])
			return err
		}
	}
	cubic := func(costs, slopes, loads []float64) error {
		for i, load := range loads {
			if costs[i] = load*load*load/10 - 1; slopes != nil {
				slopes[i] = 0.3 * load * load
			}
		}
		return nil
	}

	mappings := map[string]core.Mapping{
		"none":               nil,
		"affine":             affine,
		"dense_constraints":  built(model.NewConstraints(s.dense(3), []float64{-1, 0.5, math.Inf(-1)}, []float64{-0.5, 0.5, 0})),
		"sparse_constraints": rows,
		"linear_cournot":     linear,
		"curved_cournot":     curved,
		"congestion":         built(model.NewCongestion(s.sparse(9), cubic)),
		"game":               game,
		"program":            built(model.NewProgram(n, rows, quadratic())),
		"func":               core.MappingFunc(affine.Evaluate),
		"per_block":          core.PerBlockMapping(sets, blockOf(affine.Evaluate)),
	}
	objectives := map[string]core.Objective{
		"none":         nil,
		"diagonal":     smooth,
		"quadratic":    built(model.NewQuadratic(model.QuadraticTerms{Matrix: s.monotone(0), Linear: s.vector(n, -1, 1)})),
		"l1":           built(model.NewL1(s.vector(n, 0.5, 1))),
		"entropy":      built(model.NewEntropy(s.vector(n, 0.5, 1))),
		"dense_max":    built(model.NewMaxAffine(s.dense(5), s.vector(5, -1, 1))),
		"sparse_max":   built(model.NewMaxAffine(s.sparse(3), s.vector(3, 0, 0.1))),
		"linear_total": linear.TotalCost(),
		"curved_total": curved.TotalCost(),
		"utilitarian":  game.Utilitarian(),
		"egalitarian":  game.Egalitarian(),
		"per_block":    core.PerBlockObjective(sets, smooth.Value, blockOf(smooth.Gradient)),
		"func": core.ObjectiveFunc(func(gradient, x []float64) (float64, error) {
			if gradient != nil {
				return 0, smooth.Gradient(gradient, x)
			}
			return smooth.Value(x)
		}),
	}
	return mappings, objectives
}

// sampleProblems pairs every set with every mapping and every objective that is defined
// on it, and on the Cournot set every mapping with every objective.
func sampleProblems() map[string]core.Problem {
	problems := map[string]core.Problem{}
	for setName, set := range sampleSets() {
		sets := slices.Repeat([]proj.Set{set}, sampleBlocks)
		mappings, objectives := sampleModels(sets)
		for mappingName, mapping := range mappings {
			for objectiveName, objective := range objectives {
				paired := setName == "box_hyperplane" || mappingName == "affine" || objectiveName == "diagonal"
				if paired && definedOn(sets, mapping) && definedOn(sets, objective) {
					problems[setName+"/"+mappingName+"/"+objectiveName] = core.Problem{
						Blocks: sets, Mapping: mapping, Objective: objective,
						Start: (&sampler{rng.New(2)}).vector(sampleSize, 0.2, 1),
					}
				}
			}
		}
	}
	return problems
}

func definedOn(sets []proj.Set, part any) bool {
	checker, ok := part.(core.BlockChecker)
	return !ok || checker.CheckBlocks(sets) == nil
}

// affineProblem is F(x) = Mx + q and f(x) = ½Σ diagonal·x² + linearᵀx, with a block for each variable.
func affineProblem(set proj.Set, m [][]float64, q, diagonal, linear []float64) core.Problem {
	return core.Problem{
		Blocks:    slices.Repeat([]proj.Set{set}, len(q)),
		Mapping:   built(model.NewAffine(built(blocks.FromRows(m)), q)),
		Objective: built(model.NewQuadratic(model.QuadraticTerms{Diagonal: diagonal, Linear: linear})),
	}
}

// segmentProblem has the equilibria x₁ + x₂ = 1 in the unit square. With the
// diagonal (a, b) the best is (b, a)/(a + b).
func segmentProblem(diagonal ...float64) core.Problem {
	unit := built(proj.NewBox([]float64{0}, []float64{1}))
	return affineProblem(unit, [][]float64{{1, 1}, {1, 1}}, []float64{-1, -1}, diagonal, nil)
}

// iterated returns the point after exactly n iterations.
func iterated(problem core.Problem, options core.Options, n int) []float64 {
	options.Tolerance, options.MaxIterations = core.NeverStop, n
	result := built(core.Solve(problem, options))
	if result.Iterations != n {
		panic("stopped early: " + result.Status.String())
	}
	return result.X
}
