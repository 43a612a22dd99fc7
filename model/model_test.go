package model_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// The sample models have more rows and nodes than an evaluation takes at a time.
const (
	sampleNodes = 67
	sampleSize  = 4 * sampleNodes
	sampleRows  = 70
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func rows(values ...[]float64) *blocks.Matrix { return must(blocks.FromRows(values)) }

// uniform returns n numbers from low to high that depend on the arguments alone.
func uniform(n int, low, high float64) []float64 {
	random := rand.New(rand.NewPCG(uint64(n), math.Float64bits(low+2*high)))
	v := make([]float64, n)
	for i := range v {
		v[i] = low + (high-low)*random.Float64()
	}
	return v
}

// stored returns the same matrix in both kinds of storage.
func stored(m *mat.Dense) map[string]*blocks.Matrix {
	height, width := m.Dims()
	var row, column []int
	var values []float64
	for k, v := range m.RawMatrix().Data {
		if v != 0 {
			row, column, values = append(row, k/width), append(column, k%width), append(values, v)
		}
	}
	return map[string]*blocks.Matrix{
		"dense":  must(blocks.NewDense(height, width, m.RawMatrix().Data)),
		"sparse": must(blocks.NewSparse(height, width, row, column, values)),
	}
}

func sampleMatrix() *mat.Dense {
	a := mat.NewDense(sampleRows, sampleSize, uniform(sampleRows*sampleSize, -1, 0.1))
	a.Apply(func(_, _ int, v float64) float64 { return max(v, 0) }, a)
	return a
}

func sampleGram() *mat.Dense {
	var gram mat.Dense
	gram.Mul(sampleMatrix().T(), sampleMatrix())
	return &gram
}

func sampleCournot(sigma float64) *model.Cournot {
	cost := [][]float64{uniform(sampleNodes, 1, 2), uniform(sampleNodes, 1, 3)}
	return must(model.NewCournot(cost, uniform(sampleNodes, 5, 9), uniform(sampleNodes, 0.1, 1), sigma))
}

func cubicCost(costs, slopes, loads []float64) error {
	for i, load := range loads {
		costs[i] = 1 + load*load*load
		if slopes != nil {
			slopes[i] = 3 * load * load
		}
	}
	return nil
}

// samples returns one of every mapping and objective, all on sampleSize variables.
func samples() map[string]any {
	bowl := must(model.NewQuadratic(model.QuadraticTerms{
		Diagonal: uniform(sampleSize, 0, 0.01), Linear: uniform(sampleSize, -0.1, 0.1), Constant: 3,
	}))
	entropy := must(model.NewEntropy(uniform(sampleSize, 1, 4)))
	half := proj.Nonnegative(sampleSize / 2)
	game := must(model.NewGame(model.Player{Strategies: half, Cost: bowl}, model.Player{Strategies: half, Cost: entropy}))
	all := map[string]any{
		"diagonal": bowl, "entropy": entropy, "l1": must(model.NewL1(uniform(sampleSize, 0, 2))),
		"cournot": sampleCournot(1.5), "total cost": sampleCournot(1.5).TotalCost(),
		"linear cournot": sampleCournot(1), "linear total cost": sampleCournot(1).TotalCost(),
		"game": game, "utilitarian": game.Utilitarian(), "egalitarian": game.Egalitarian(),
	}
	for storage, a := range stored(sampleMatrix()) {
		constraints := must(model.NewConstraints(a, uniform(sampleRows, 0, 1.2), uniform(sampleRows, 1.2, 2)))
		all[storage+" constraints"] = constraints
		all[storage+" program"] = must(model.NewProgram(sampleSize, constraints, bowl, entropy))
		all[storage+" max affine"] = must(model.NewMaxAffine(a, uniform(sampleRows, 0, 1)))
		violation := must(model.NewViolation(a, uniform(sampleRows, 0, 1.2), uniform(sampleRows, 1.2, 2)))
		all[storage+" violation"] = violation
		all[storage+" sum"] = must(model.NewSum(sampleSize, violation, must(model.NewSum(sampleSize, bowl, entropy))))
		all[storage+" congestion"] = must(model.NewCongestion(a, cubicCost))
	}
	for storage, p := range stored(sampleGram()) {
		all[storage+" affine"] = must(model.NewAffine(p, uniform(sampleSize, -1, 1)))
		all[storage+" quadratic"] = must(model.NewQuadratic(model.QuadraticTerms{Matrix: p, Linear: uniform(sampleSize, -1, 1)}))
	}
	return all
}

// vectorOf returns F, or the gradient of f.
func vectorOf(m any) func(dst, x []float64) error {
	if mapping, ok := m.(core.Mapping); ok {
		return mapping.Evaluate
	}
	return m.(core.Objective).Gradient
}

// evaluate applies vectorOf(m) to a destination full of NaN.
func evaluate(m any, x []float64) []float64 {
	dst := slices.Repeat([]float64{math.NaN()}, len(x))
	return must(dst, vectorOf(m)(dst, x))
}

func numericalGradient(f func([]float64) float64, x []float64) []float64 {
	return fd.Gradient(nil, f, x, &fd.Settings{Formula: fd.Central})
}

func product(m mat.Matrix, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(m, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

func TestGradientsMatchValues(t *testing.T) {
	x := uniform(sampleSize, 0.5, 1.5)
	for name, m := range samples() {
		if f, ok := m.(core.Objective); ok {
			want := numericalGradient(func(x []float64) float64 { return must(f.Value(x)) }, x)
			assert.InDeltaSlice(t, want, evaluate(f, x), 1e-6, name)
		}
	}
}

func TestDerivativesMatchDifferences(t *testing.T) {
	const step = 1e-6
	x, direction := uniform(sampleSize, 0.5, 1.5), uniform(sampleSize, -1, 1)
	checked := 0
	for name, m := range samples() {
		smooth, ok := m.(core.Differentiable)
		if !ok {
			continue
		}
		checked++
		want := evaluate(m, floats.AddScaledTo(make([]float64, len(x)), x, step, direction))
		floats.Sub(want, evaluate(m, floats.AddScaledTo(make([]float64, len(x)), x, -step, direction)))
		floats.Scale(0.5/step, want)

		got, s := uniform(sampleSize, 1, 2), []float64(nil)
		_, a := smooth.DerivativeShape()
		if a != nil {
			s = make([]float64, len(a.Values()))
		}
		require.NoError(t, smooth.Derivative(got, s, x))
		assert.Zero(t, testing.AllocsPerRun(1, func() { _ = smooth.Derivative(got, s, x) }), name)
		floats.Mul(got, direction)
		if a != nil {
			height, _ := a.Shape()
			aggregates, weighted := make([]float64, height), a.Clone()
			a.MultiplyRows(aggregates, direction, nil, 0)
			require.NoError(t, weighted.SetValues(s))
			weighted.AddTransposed(got, aggregates)
		}
		assert.InDeltaSlice(t, want, got, 1e-6, name)
	}
	assert.Equal(t, 7, checked)
}

func TestEvaluationIsSharedAndAllocatesNothing(t *testing.T) {
	for name, m := range samples() {
		x, dst, vector := uniform(sampleSize, 0, 2), make([]float64, sampleSize), vectorOf(m)
		assert.Zero(t, testing.AllocsPerRun(2, func() {
			_ = vector(dst, x)
			if f, ok := m.(core.Objective); ok {
				_, _ = f.Value(x)
			}
		}), name)

		var group sync.WaitGroup
		for worker := range 3 {
			x := uniform(sampleSize, 0, float64(worker+1))
			want := evaluate(m, x)
			group.Add(1)
			go func() {
				defer group.Done()
				for range 20 {
					assert.Equal(t, want, evaluate(m, x), name)
				}
			}()
		}
		group.Wait()
	}
}

func TestModelsCheckTheBlocks(t *testing.T) {
	half := proj.Nonnegative(sampleSize / 2)
	for name, m := range samples() {
		assert.Implements(t, (*core.Revised)(nil), m, name)
		assert.NoError(t, m.(core.BlockChecker).CheckBlocks([]proj.Set{half, half}), name)
		assert.Error(t, m.(core.BlockChecker).CheckBlocks([]proj.Set{half, proj.Nonnegative(3)}), name)
	}
	signed := []proj.Set{half, proj.Free(sampleSize / 2)}
	assert.NoError(t, sampleCournot(1).CheckBlocks(signed))
	assert.ErrorContains(t, sampleCournot(1.5).CheckBlocks(signed), "negative sales, which blocks[1] allows")

	entropy := must(model.NewEntropy([]float64{1, 1}))
	assert.NoError(t, entropy.CheckBlocks([]proj.Set{must(proj.NewBall([]float64{1, 2}, 1))}))
	assert.ErrorContains(t, entropy.CheckBlocks([]proj.Set{must(proj.NewBall([]float64{2, 1}, 1.5))}), "variable 1 of blocks[0]")
}
