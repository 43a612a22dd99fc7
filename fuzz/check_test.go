package fuzz_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/fuzz"
	"github.com/equisel/equisel/internal/planted"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
	"github.com/equisel/equisel/rng"
)

// FuzzBuiltInParts holds every built-in set and model to the checks, and so also
// shows that the checks raise no false alarm.
func FuzzBuiltInParts(f *testing.F) {
	for seed := range uint64(150) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, seed uint64) {
		c := planted.Generate(seed)
		if strings.Contains(c.Name, "mixed-units") {
			t.Skip("the checks take one scale for all variables")
		}
		require.NoError(t, fuzz.Check(c.Problem, fuzz.Options{Seed: seed, Trials: 10}), c.Name)
	})
}

// FuzzViolationsAndSums makes a sum of a planted objective, tracked or not, and of random soft rows.
func FuzzViolationsAndSums(f *testing.F) {
	for seed := range uint64(40) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, seed uint64) {
		c := planted.Generate(seed)
		if strings.Contains(c.Name, "mixed-units") {
			t.Skip("the checks take one scale for all variables")
		}
		problem, random := c.Problem, rng.New(seed)
		n, count := problem.Size(), random.Index(9)
		values, lower, upper := make([]float64, count*n), make([]float64, count), make([]float64, count)
		for k := range values {
			values[k] = float64(random.Index(5) - 2)
		}
		for i := range lower {
			bound, room := 4*random.Float64()-2, []float64{0, 1, math.Inf(1)}
			lower[i], upper[i] = bound-room[random.Index(3)], bound+room[random.Index(3)]
		}
		a, err := blocks.NewDense(count, n, values)
		require.NoError(t, err)
		violation, err := model.NewViolation(a, lower, upper)
		require.NoError(t, err)
		terms := []core.Objective{violation}
		if problem.Objective != nil {
			terms = append(terms, problem.Objective)
		}
		problem.Priorities = []core.Objective{violation}
		problem.Objective, err = model.NewSum(n, terms...)
		require.NoError(t, err)
		require.NoError(t, fuzz.Check(problem, fuzz.Options{Seed: seed, Trials: 10}), c.Name)
	})
}

func TestCournotPassesTheChecks(t *testing.T) {
	game, err := model.NewCournot([][]float64{{1, 2}, {2, 1}, {3, 3}}, []float64{20, 30}, []float64{0.5, 1}, 1.2)
	require.NoError(t, err)
	sets, err := game.Blocks([][]float64{{5, 5}, {5, 5}, {9, 1}})
	require.NoError(t, err)
	assert.NoError(t, fuzz.Check(core.Problem{Blocks: sets, Mapping: game, Objective: game.TotalCost()}, fuzz.Options{}))
}

// entrywise returns the set of two variables that "projects" each with the function.
func entrywise(project func(float64) float64) proj.Set {
	return proj.Func(2, func(dst, z []float64) { dst[0], dst[1] = project(z[0]), project(z[1]) })
}

// unitSquare projects correctly. The types that embed it add one faulty method.
type unitSquare struct{}

func (unitSquare) Size() int { return 2 }
func (unitSquare) Project(dst, z []float64) {
	dst[0], dst[1] = min(max(z[0], 0), 1), min(max(z[1], 0), 1)
}

type misdescribed struct {
	unitSquare
	description proj.Description
}

func (m misdescribed) Describe() proj.Description { return m.description }

type staleWarmStart struct{ unitSquare }

func (s staleWarmStart) ProjectFrom(dst, z []float64, shift float64) float64 {
	s.Project(dst, []float64{z[0] - shift, z[1]})
	return 1
}

// fixedMinimizer always answers with one point, and adds a bias to its value.
type fixedMinimizer struct {
	unitSquare
	entry, bias float64
}

func (f fixedMinimizer) MinimizeLinear(dst, g []float64) float64 {
	dst[0], dst[1] = f.entry, f.entry
	return (g[0]+g[1])*f.entry + f.bias
}

func TestFaultySetsAreCaught(t *testing.T) {
	zeros, ones := []float64{0, 0}, []float64{1, 1}
	for _, c := range []struct {
		fault string
		set   proj.Set
	}{
		{"not idempotent", entrywise(func(z float64) float64 { return z / 2 })},
		{"obtuse-angle", entrywise(math.Abs)},
		{"turns NaN", entrywise(func(float64) float64 { return 0 })},
		{"was not set", proj.Func(2, func(dst, z []float64) { dst[0] = z[0] })},
		{"changed its argument", proj.Func(2, func(dst, z []float64) { copy(dst, z); clear(z) })},
		{"when dst is z", proj.Func(2, func(dst, z []float64) { dst[0] = (z[0] + z[1]) / 2; dst[1] = (z[0] + z[1]) / 2 })},
		{"wrong length", misdescribed{}},
		{"outside the described", misdescribed{description: proj.Description{Lower: zeros, Upper: zeros}}},
		{"outside the described", misdescribed{description: proj.Description{Lower: zeros, Upper: ones, Normal: ones, High: 1}}},
		{"outside the described", misdescribed{description: proj.Description{Lower: zeros, Upper: ones, Center: zeros, Radius: 1}}},
		{"outside the described", misdescribed{description: proj.Description{Lower: zeros, Upper: ones, Cone: true}}},
		{"outside the described", misdescribed{description: proj.Description{Lower: zeros, Upper: ones, Center: zeros, Radius: 1.5, L1: true}}},
		{"ProjectFrom differs", staleWarmStart{}},
		{"does not attain", fixedMinimizer{bias: -1}},
		{"outside the set", fixedMinimizer{entry: 2}},
		{"does better", fixedMinimizer{entry: 0.5}},
	} {
		err := fuzz.Check(core.Problem{Blocks: []proj.Set{unitSquare{}, c.set}}, fuzz.Options{})
		assert.ErrorContains(t, err, "blocks[1]: ")
		assert.ErrorContains(t, err, c.fault)
	}
	lattice := entrywise(math.Round)
	assert.ErrorContains(t, fuzz.CheckProjection(lattice, []float64{0, 0.4}, []float64{0, 0.6}, fuzz.Options{}), "not nonexpansive")
}

// lastOf returns the mapping x ↦ x, but for the function on the last variable.
func lastOf(function func(float64) float64) core.MappingFunc {
	return func(dst, x []float64) error {
		copy(dst, x)
		dst[len(x)-1] = function(x[len(x)-1])
		return nil
	}
}

// separable returns Σ value(xᵢ), with slope for its derivative.
func separable(value, slope func(float64) float64) core.ObjectiveFunc {
	return func(gradient, x []float64) (float64, error) {
		sum := 0.0
		for i, entry := range x {
			if sum += value(entry); gradient != nil {
				gradient[i] = slope(entry)
			}
		}
		return sum, nil
	}
}

func itself(x float64) float64     { return x }
func halfSquare(x float64) float64 { return x * x / 2 }

type overclaimed struct{ core.Objective }

func (overclaimed) StrongConvexity() float64 { return 1.1 }

// offsetIgnored evaluates the identity by blocks, but always the first one.
type offsetIgnored struct {
	core.Mapping
	core.Objective
}

func (offsetIgnored) EvaluateBlock(dst, x []float64, _ int) error { copy(dst, x); return nil }
func (offsetIgnored) GradientBlock(dst, x []float64, _ int) error { copy(dst, x); return nil }

// forgetful tracks the identity with a copy of x that it never brings up to date.
type forgetful struct {
	core.Mapping
	copied []float64
}

func (f *forgetful) Track(core.Storage, core.Tracker) core.Tracker { return f }
func (f *forgetful) Refresh(x []float64)                           { f.copied = slices.Clone(x) }
func (f *forgetful) Move(_, _ []float64, _ int)                    {}
func (f *forgetful) EvaluateBlock(dst, _ []float64, first int) error {
	copy(dst, f.copied[first:])
	return nil
}

var escaped []float64

// leaky is the identity, and allocates for a few arguments.
func leaky(x float64) float64 {
	if x > 30 {
		escaped = append(escaped[:0:0], x)
	}
	return x
}

func TestFaultyModelsAreCaught(t *testing.T) {
	identity, bowl := lastOf(itself), separable(halfSquare, itself)
	broken := errors.New("broken")
	for _, c := range []struct {
		fault     string
		check     func(core.Problem, fuzz.Options) error
		mapping   core.Mapping
		objective core.Objective
	}{
		{"not monotone", fuzz.CheckMonotone, lastOf(func(x float64) float64 { return -1e-3 * x }), nil},
		{"not monotone", fuzz.CheckMonotone, lastOf(func(x float64) float64 { return x*x*x - x }), nil},
		{"not finite", fuzz.CheckMonotone, lastOf(math.Sqrt), nil},
		{"broken", fuzz.CheckMonotone, core.MappingFunc(func(_, _ []float64) error { return broken }), nil},
		{"gradient is wrong", fuzz.CheckGradient, nil, separable(halfSquare, func(x float64) float64 { return 1.001 * x })},
		{"not convex", fuzz.CheckGradient, nil, separable(math.Sin, math.Cos)},
		{"the value is NaN", fuzz.CheckGradient, nil, separable(math.Log, itself)},
		{"less convex", fuzz.CheckGradient, nil, overclaimed{bowl}},
		{"mapping: the blocks give", fuzz.CheckBlockwise, offsetIgnored{Mapping: identity}, nil},
		{"objective: the blocks give", fuzz.CheckBlockwise, nil, offsetIgnored{Objective: bowl}},
		{"mapping: the blocks give", fuzz.CheckBlockwise, &forgetful{Mapping: identity}, nil},
		{"mapping: allocates", fuzz.CheckAllocations, lastOf(leaky), nil},
		{"objective: allocates", fuzz.CheckAllocations, nil, separable(halfSquare, leaky)},
		{"by blocks: allocates", fuzz.CheckAllocations, &forgetful{Mapping: identity}, nil},
	} {
		problem := core.Problem{Blocks: []proj.Set{proj.Free(4), proj.Free(4)}, Mapping: identity, Objective: bowl}
		require.NoError(t, c.check(problem, fuzz.Options{}))
		problem.Mapping, problem.Objective = c.mapping, c.objective
		assert.ErrorContains(t, c.check(problem, fuzz.Options{}), c.fault)
		assert.ErrorContains(t, fuzz.Check(problem, fuzz.Options{}), c.fault)
	}
	for fault, priority := range map[string]core.Objective{
		"priorities[1]: the gradient is wrong": separable(math.Sin, math.Cos),
		"priorities[1]: allocates":             separable(halfSquare, leaky),
		"priorities[1]: missing":               nil,
	} {
		problem := core.Problem{Blocks: []proj.Set{proj.Free(4)}, Priorities: []core.Objective{bowl, priority}}
		assert.ErrorContains(t, fuzz.Check(problem, fuzz.Options{}), fault)
	}
	assert.ErrorContains(t, fuzz.Check(core.Problem{Blocks: []proj.Set{entrywise(leaky)}}, fuzz.Options{}), "blocks[0]: allocates")
}

func TestChecksStayInsideX(t *testing.T) {
	simplex, err := proj.NewSimplex(3, 1)
	require.NoError(t, err)
	assert.NoError(t, fuzz.Check(core.Problem{
		Blocks:    []proj.Set{simplex},
		Mapping:   lastOf(math.Sqrt),
		Objective: separable(func(x float64) float64 { return x * math.Sqrt(x) }, func(x float64) float64 { return 1.5 * math.Sqrt(x) }),
	}, fuzz.Options{}))
}

func TestChecksRefuseBadArguments(t *testing.T) {
	line := []proj.Set{proj.Free(1)}
	misfit, err := model.NewL1([]float64{1, 1})
	require.NoError(t, err)
	for message, err := range map[string]error{
		"blocks: ":    fuzz.Check(core.Problem{}, fuzz.Options{}),
		"blocks[0]: ": fuzz.Check(core.Problem{Blocks: []proj.Set{nil}}, fuzz.Options{}),
		"start: ":     fuzz.Check(core.Problem{Blocks: line, Start: []float64{1, 2}}, fuzz.Options{}),
		"objective: ": fuzz.Check(core.Problem{Blocks: line, Objective: misfit}, fuzz.Options{}),
		"trials: ":    fuzz.Check(core.Problem{Blocks: line}, fuzz.Options{Trials: -1}),
		"scale: ":     fuzz.Check(core.Problem{Blocks: line}, fuzz.Options{Scale: math.NaN()}),
		"tolerance: ": fuzz.Check(core.Problem{Blocks: line}, fuzz.Options{Tolerance: 1}),
		"z = [1 2]":   fuzz.CheckProjection(line[0], []float64{1, 2}, []float64{1}, fuzz.Options{}),
	} {
		assert.ErrorContains(t, err, message)
	}
}
