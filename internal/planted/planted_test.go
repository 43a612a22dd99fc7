package planted

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/proj"
)

func project(p core.Problem, z vector) vector {
	x, start := make(vector, len(z)), 0
	for _, set := range p.Blocks {
		end := start + set.Size()
		set.Project(x[start:end], z[start:end])
		start = end
	}
	return x
}

// force returns F(x) in the units of x, so that a step along it is meaningful.
func force(c Case, x vector) vector {
	f := make(vector, len(x))
	if c.Problem.Mapping != nil {
		must(0, c.Problem.Mapping.Evaluate(f, x))
	}
	return f.times(c.Units).times(c.Units).scaled(1 / c.MappingUnit)
}

func TestTheAnswerIsAnEquilibriumOfTheStatedValue(t *testing.T) {
	for seed := range uint64(1500) {
		c := Generate(seed)
		p, x := c.Problem, vector(c.X)
		require.Len(t, x, p.Size(), c.Name)
		for _, part := range []any{p.Mapping, p.Objective} {
			if checker, ok := part.(core.BlockChecker); ok {
				require.NoError(t, checker.CheckBlocks(p.Blocks), c.Name)
			}
		}

		// x is in X, and −F(x) is normal to X there. The step suits the smallest unit.
		step := make(vector, len(x))
		if p.Mapping != nil {
			require.NoError(t, p.Mapping.Evaluate(step, x), c.Name)
		}
		step = step.scaled(math.Pow(slices.Min(c.Units), 2) / c.MappingUnit)
		for _, z := range []vector{x, x.plus(-1, step)} {
			require.Less(t, project(p, z).plus(-1, x).over(c.Units).largest(), 1e-10, c.Name)
		}

		value := 0.0
		if p.Objective != nil {
			value = must(p.Objective.Value(x))
		}
		if strings.Contains(c.Name, "f=entropy") {
			require.InDelta(t, c.Objective, value, 1e-12*c.ObjectiveUnit, c.Name)
		} else {
			require.InDelta(t, c.Objective, value, 0, c.Name)
		}
	}
}

// anyEquilibrium runs the extragradient method, which ignores f, with a step
// that it halves whenever F changes too fast. It reports whether it converged.
func anyEquilibrium(c Case, start vector) (vector, bool) {
	x, step := project(c.Problem, start), 0.25
	for range 2000 {
		here := force(c, x)
		ahead := project(c.Problem, x.plus(-step, here))
		there, move := force(c, ahead), ahead.plus(-1, x)
		if move.largest() < 1e-11*step {
			return x, true
		}
		if change := there.plus(-1, here); 2*step*step*change.dot(change) > move.dot(move) {
			step /= 2
			continue
		}
		x = project(c.Problem, x.plus(-step, there))
	}
	return x, false
}

func TestOtherEquilibriaAreNoBetterAndMostlyWorse(t *testing.T) {
	compared, worse := 0, 0
	for seed := range uint64(900) {
		c := Generate(seed)
		if c.Problem.Objective == nil || len(c.X) > 14 || strings.Contains(c.Name, "mixed-units") {
			continue
		}
		r := newGenerator(seed)
		converged, excess := false, 0.0
		for _, spread := range []float64{1. / 64, 1} {
			x, ok := anyEquilibrium(c, vector(c.X).plus(spread, r.integers(len(c.X), 2)))
			if !ok {
				continue
			}
			above := (must(c.Problem.Objective.Value(x)) - c.Objective) / c.ObjectiveUnit
			require.Greater(t, above, -1e-7, c.Name)
			if c.Unique && x.plus(-1, c.X).largest() > 0.01 {
				require.Greater(t, above, 1e-7, c.Name)
			}
			converged, excess = true, max(excess, above)
		}
		if converged {
			compared++
		}
		if excess > 1e-3 {
			worse++
		}
	}
	t.Logf("%d of %d cases have a worse equilibrium", worse, compared)
	assert.Greater(t, compared, 300)
	assert.Greater(t, worse, compared/2)
}

func TestEveryKindOccurs(t *testing.T) {
	counts := map[string]int{}
	for seed := range uint64(1000) {
		c := Generate(seed)
		for _, word := range strings.Fields(c.Name) {
			counts[word]++
		}
		if c.Unique {
			counts["unique"]++
		}
		hidden := slices.ContainsFunc(c.Problem.Blocks, func(set proj.Set) bool {
			_, described := set.(proj.Described)
			return !described
		})
		require.Equal(t, strings.Contains(c.Name, "user-set"), hidden)
	}
	for _, word := range strings.Fields(`free nonnegative box simplex box-hyperplane halfspace ball cone user-set
		F=zero F=symmetric F=skew F=mixed F=consistent-rows F=conflicting-rows callback-mapping
		f=zero f=linear f=diagonal f=quadratic f=l1 f=max-affine f=entropy callback-objective
		singular degenerate sparse rescaled mixed-units started unique n=1`) {
		assert.GreaterOrEqual(t, counts[word], 30, word)
	}
}

func TestASeedAlwaysGivesTheSameCase(t *testing.T) {
	for seed := range uint64(50) {
		first, second := Generate(seed), Generate(seed)
		assert.Equal(t, force(first, first.Units), force(second, second.Units))
		first.Problem, second.Problem = core.Problem{}, core.Problem{}
		assert.Equal(t, first, second)
	}
}
