package core_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// The problems here have a callback, so that the path's own tests decide their status.
// Each has a small part, and a last variable of this size that has nothing to do with it.
var largeNumbers = []float64{1, 1e3, 1e6, 1e9, 1e12}

// distanceTo is ½‖x − center‖², behind a callback.
func distanceTo(center ...float64) core.Objective {
	return core.ObjectiveFunc(func(gradient, x []float64) (value float64, _ error) {
		for i, v := range x {
			value += (v - center[i]) * (v - center[i]) / 2
			if gradient != nil {
				gradient[i] = v - center[i]
			}
		}
		return value, nil
	})
}

// smallRows are rows on x₀ and x₁, with the shortest point of those that violate them least.
type smallRows struct {
	name         string
	rows         [][]float64
	lower, upper []float64
	least        float64 // the set's lower bound on x₀
	want         []float64
	violation    float64
}

var smallRowCases = []smallRows{
	{"narrow conflict", [][]float64{{1, 0}, {1, 0}}, []float64{1, -inf}, []float64{inf, 0.999}, -inf, []float64{0.9995, 0}, 5e-4},
	{"wide conflict", [][]float64{{1, 1}, {1, 1}}, []float64{2, -inf}, []float64{inf, 1}, -inf, []float64{0.75, 0.75}, 0.5},
	{"conflict with zero", [][]float64{{1, 0}, {1, 0}}, []float64{1e-3, -inf}, []float64{inf, 0}, -inf, []float64{5e-4, 0}, 5e-4},
	{"conflict with the set", [][]float64{{1, -1}, {0, 1}}, []float64{-inf, -inf}, []float64{0, 0}, 1, []float64{1, 0.5}, 0.5},
	{"narrow interval", [][]float64{{1, 0}, {1, 0}}, []float64{1, -inf}, []float64{inf, 1.001}, -inf, []float64{1, 0}, 0},
	{"touching", [][]float64{{1, 1}, {1, 1}}, []float64{1, -inf}, []float64{inf, 1}, 0, []float64{0.5, 0.5}, 0},
	{"equations", [][]float64{{1, 1}, {1, -1}}, []float64{3, 1}, []float64{3, 1}, -inf, []float64{2, 1}, 0},
	{"zero bounds", [][]float64{{1, 1}, {1, -1}}, []float64{0, 0}, []float64{0, 0}, -inf, []float64{0, 0}, 0},
}

// beside adds x₂, which the row, the set or the objective makes large.
func (c smallRows) beside(source string, large float64) core.Problem {
	var rows [][]float64
	for _, row := range c.rows {
		rows = append(rows, []float64{row[0], row[1], 0})
	}
	lower, upper, least, center := c.lower, c.upper, -inf, 0.0
	switch source {
	case "row":
		rows, lower, upper = append(rows, []float64{0, 0, 1}), append(lower, large), append(upper, inf)
	case "shared row":
		rows, lower, upper = append(rows, []float64{1, 0, 1}), append(lower, -inf), append(upper, 2*large+10)
		least = large
	case "set":
		least = large
	case "objective":
		center = large
	}
	return core.Problem{
		Blocks:    []proj.Set{built(proj.NewBox([]float64{c.least, -inf, least}, copiesOf(inf, 3)))},
		Mapping:   built(model.NewConstraints(matrix(rows...), lower, upper)),
		Objective: distanceTo(0, 0, center),
	}
}

// missAt is the most by which x misses one of the rows.
func (c smallRows) missAt(x []float64) (miss float64) {
	for k, row := range c.rows {
		activity := row[0]*x[0] + row[1]*x[1]
		miss = max(miss, c.lower[k]-activity, activity-c.upper[k])
	}
	return miss
}

// gaveUp reports whether a result claims nothing.
func gaveUp(result *core.Result) bool {
	return result.Status == core.NoProgress || result.Status == core.IterationLimit
}

func TestALargeNumberHidesNoRow(t *testing.T) {
	var count, answered int
	for _, c := range smallRowCases {
		for _, source := range []string{"row", "shared row", "set", "objective"} {
			for _, large := range largeNumbers {
				result := built(core.Solve(c.beside(source, large), core.Options{}))
				name := fmt.Sprintf("%s, %s of %g: %v at %v after %d", c.name, source, large, result.Status, result.X, result.Iterations)
				assert.False(t, result.Certified, name)
				if count++; gaveUp(result) {
					assert.False(t, result.Conflict && c.violation == 0, name)
					t.Log(name)
					continue
				}
				answered++
				assert.Equal(t, core.Solved, result.Status, name)
				assert.Equal(t, c.violation > 0, result.Conflict, name)
				assert.InDelta(t, c.violation, c.missAt(result.X), 1e-5, name)
				assert.InDeltaSlice(t, c.want, result.X[:2], 1e-5*large, name) // the tolerance on x is in the maximum norm
				assert.InEpsilon(t, large, result.X[2], 1e-5, name)
			}
		}
	}
	t.Logf("%d of %d answered", answered, count)
	assert.Greater(t, 100*answered, 85*count)
}

// F₀ depends on x₀ alone, and F₁ = x₁ − large.
func TestALargeNumberHidesNoForce(t *testing.T) {
	for name, c := range map[string]struct {
		force func(float64) float64
		least float64
		want  float64 // NaN if there is no equilibrium
	}{
		"root":      {func(x float64) float64 { return x - 1 }, -inf, 1},
		"weak root": {func(x float64) float64 { return 1e-3 * (x - 1) }, 0, 1},
		"bound":     {func(float64) float64 { return 1e-3 }, -1, -1},
		"constant":  {func(float64) float64 { return -1e-3 }, 0, math.NaN()},
		"rows":      {func(x float64) float64 { return min(x-1, 0) + max(x-0.999, 0) }, -inf, 0.9995},
	} {
		for _, large := range largeNumbers {
			for _, objective := range []core.Objective{nil, distanceTo(0, 0)} {
				result := built(core.Solve(core.Problem{
					Blocks: []proj.Set{built(proj.NewBox([]float64{c.least, -inf}, copiesOf(inf, 2)))},
					Mapping: core.MappingFunc(func(dst, x []float64) error {
						dst[0], dst[1] = c.force(x[0]), x[1]-large
						return nil
					}),
					Objective: objective,
				}, core.Options{}))
				name := fmt.Sprintf("%s beside %g, f %t: %v at %v after %d", name, large, objective != nil, result.Status, result.X, result.Iterations)
				switch {
				case gaveUp(result) && large > 1e3:
					t.Log(name)
				case math.IsNaN(c.want):
					assert.Equal(t, core.NoEquilibrium, result.Status, name)
				default:
					assert.Equal(t, core.Solved, result.Status, name)
					assert.InDelta(t, c.want, result.X[0], 1e-5, name)
				}
			}
		}
	}
}

// f = ½(x₁ − center)² + x₂ − slope·x₀ with x₂ = 1 is bounded below exactly if x₀ is bounded above.
func TestALargeNumberDoesNotDecideBoundedness(t *testing.T) {
	for _, slope := range []float64{1, 1e-3} {
		for _, large := range largeNumbers {
			for _, most := range []float64{1, inf} {
				for source, c := range map[string]struct{ row, least, center float64 }{
					"row": {large, -inf, 0}, "set": {-inf, large, 0}, "objective": {-inf, -inf, large},
				} {
					result := built(core.Solve(core.Problem{
						Blocks: []proj.Set{built(proj.NewBox([]float64{0, c.least, -inf}, []float64{most, inf, inf}))},
						Mapping: built(model.NewConstraints(
							matrix([]float64{0, 1, 0}, []float64{0, 0, 1}), []float64{c.row, 1}, []float64{inf, 1})),
						Objective: core.ObjectiveFunc(func(gradient, x []float64) (float64, error) {
							offset := x[1] - c.center
							copy(gradient, []float64{-slope, offset, 1})
							return offset*offset/2 + x[2] - slope*x[0], nil
						}),
					}, core.Options{}))
					want := core.Solved
					if most == inf {
						want = core.Unbounded
					}
					if large == 1 || !gaveUp(result) {
						assert.Equal(t, want.String(), result.Status.String(), "slope %g up to %g, %s of %g", slope, most, source, large)
					}
				}
			}
		}
	}
}

// largeRows returns rows that are met at a point with large entries and zeros, and the
// center of f. With zeros, about half of the center's entries are zero too.
func largeRows(seed uint64, zeros bool) (_ core.Problem, center []float64, large float64) {
	random := rand.New(rand.NewPCG(seed, 0))
	n, large := 4+random.IntN(4), math.Pow10(5+random.IntN(6))
	point, center := make([]float64, n), make([]float64, n)
	for j := range point {
		point[j], center[j] = large*max(random.NormFloat64(), 0), large*random.NormFloat64()
		if zeros {
			center[j] *= float64(random.IntN(2))
		}
	}
	var rows [][]float64
	var lower, upper []float64
	for range 2 + random.IntN(8) {
		row, bound := make([]float64, n), 0.0
		for _, j := range random.Perm(n)[:1+random.IntN(3)] {
			row[j] = random.NormFloat64()
			bound += row[j] * point[j]
		}
		rows, lower = append(rows, row), append(lower, bound)
		upper = append(upper, []float64{bound, inf}[random.IntN(2)])
	}
	return core.Problem{
		Blocks:    []proj.Set{built(proj.NewBox(append(copiesOf(0, n-2), -inf, -inf), copiesOf(inf, n)))},
		Mapping:   built(model.NewConstraints(matrix(rows...), lower, upper)),
		Objective: distanceTo(center...),
	}, center, large
}

// The rows are met at a point with large entries and zeros. What the large rows pass on
// to a row of zeros is an error of the solve, however long it lasts.
func TestErrorsOfLargeRowsAreNoConflict(t *testing.T) {
	const trials = 300
	answered := 0
	for seed := range uint64(trials) {
		problem, center, large := largeRows(seed, false)
		result := built(core.Solve(problem, core.Options{MaxIterations: 20000}))
		assert.False(t, result.Conflict, "seed %d", seed)
		if !gaveUp(result) {
			answered++
			assert.Equal(t, core.Solved, result.Status, "seed %d", seed)
			negated := make([]float64, len(center))
			for j, c := range center {
				negated[j] = -c
			}
			problem.Objective = quadratic(copiesOf(1, len(center)), negated)
			if proved := built(core.Solve(problem, core.Options{})); proved.Certified {
				assert.InDeltaSlice(t, proved.X, result.X, 1e-4*large, "seed %d", seed)
			}
		}
	}
	t.Logf("%d of %d answered", answered, trials)
	assert.Greater(t, 100*answered, 98*trials)
}

// These rows are met at a planted point, but are so nearly dependent that far from it
// their violations balance each other to 1e-10 of their terms.
func TestAWeakDirectionOfTheRowsIsNoConflict(t *testing.T) {
	problem, _, _ := largeRows(785, true)
	result := built(core.Solve(problem, core.Options{MaxIterations: 20000}))
	assert.False(t, result.Conflict)
	assert.True(t, result.Status == core.Solved || gaveUp(result), result.Status)
}

// stronglyConvex declares that an objective's curvature is at least 1.
type stronglyConvex struct{ core.Objective }

func (stronglyConvex) StrongConvexity() float64 { return 1 }

// With x₀ in [0, 1] and F₂ = x₂ − 1, the nearest equilibrium to (center, large, 0) has x₀ = min(center, 1).
func TestALargeTermHidesNoShortVariable(t *testing.T) {
	for _, center := range []float64{0.49, 1.5} {
		for _, large := range []float64{1, 1e3, 3e4, 1e6} {
			result := built(core.Solve(core.Problem{
				Blocks: []proj.Set{built(proj.NewBox([]float64{0, -inf, -inf}, []float64{1, inf, inf}))},
				Mapping: core.MappingFunc(func(dst, x []float64) error {
					dst[0], dst[1], dst[2] = 0, 0, x[2]-1
					return nil
				}),
				Objective: stronglyConvex{distanceTo(center, large, 0)},
			}, core.Options{MaxIterations: 20000}))
			name := fmt.Sprintf("%g beside %g: %v at %v", center, large, result.Status, result.X)
			if large > 1 && gaveUp(result) {
				t.Log(name)
				continue
			}
			assert.Equal(t, core.Solved, result.Status, name)
			assert.InDeltaSlice(t, []float64{min(center, 1), large, 1}, result.X, 1e-5*large, name)
		}
	}
}
