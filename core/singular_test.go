package core_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// Each of these is least on a simplex, or where xᵢ's sum is 1, at xᵢ in proportion to a power of wᵢ. Its slope has no bound at zero.
var singularObjectives = map[string]struct {
	term  func(w, x float64) (value, slope float64)
	power float64
}{
	"entropy":   {func(w, x float64) (float64, float64) { return x * math.Log(x/w), math.Log(x/w) + 1 }, 1},
	"logarithm": {func(w, x float64) (float64, float64) { return -w * math.Log(x), -w / x }, 1},
	"root":      {func(w, x float64) (float64, float64) { return -w * math.Sqrt(x), -w / 2 / math.Sqrt(x) }, 2},
}

// At a vertex such an f seems so curved that a variable there could have nothing to gain.
func TestASingularCallbackIsNotSolvedNearItsStart(t *testing.T) {
	r, solved, cases := rand.New(rand.NewPCG(3, 4)), 0, 0
	for _, name := range []string{"entropy", "logarithm", "root"} {
		for trial := range 48 {
			kind, n, guard := singularObjectives[name], 2+r.IntN(4), math.Pow(10, -[]float64{9, 16, 30, 100}[trial%4])
			weights, best, start, ones, total := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n), 0.0
			for i := range weights {
				weights[i], ones[i] = 0.5+r.Float64(), 1
				total += math.Pow(weights[i], kind.power)
			}
			for i, w := range weights {
				best[i] = math.Pow(w, kind.power) / total
			}
			start[r.IntN(n)] = 1
			problem := core.Problem{Blocks: []proj.Set{built(proj.NewSimplex(n, 1))}, Start: start}
			if trial%3 == 1 {
				problem.Blocks = []proj.Set{proj.Nonnegative(n)}
				problem.Mapping = built(model.NewConstraints(built(blocks.NewDense(1, n, ones)), ones[:1], ones[:1]))
			} else if trial%3 == 2 {
				problem.Blocks, problem.Shared = []proj.Set{proj.Nonnegative(n)}, built(model.NewConstraints(built(blocks.NewDense(1, n, ones)), ones[:1], ones[:1]))
			}
			problem.Objective = core.ObjectiveFunc(func(gradient, x []float64) (sum float64, _ error) {
				for i, v := range x {
					value, slope := kind.term(weights[i], v+guard)
					if sum += value; gradient != nil {
						gradient[i] = slope
					}
				}
				return sum, nil
			})
			f, isMapping := problem.Objective, trial >= 24 && problem.Mapping == nil
			if isMapping {
				problem.Mapping, problem.Objective = core.MappingFunc(f.Gradient), nil
			}
			result := built(core.Solve(problem, core.Options{MaxIterations: 5000}))
			label := fmt.Sprintf("%s, trial %d", name, trial)
			if cases++; result.Status == core.Solved {
				solved++
				assert.InDelta(t, built(f.Value(best)), built(f.Value(result.X)), 1e-5, label)
			} else {
				assert.Contains(t, []core.Status{core.NoProgress, core.IterationLimit}, result.Status, label)
			}
		}
	}
	assert.Greater(t, 2*solved, cases)
}
