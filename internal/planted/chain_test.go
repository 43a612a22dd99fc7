package planted

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/files"
)

func TestAChainsDataAreExact(t *testing.T) {
	for seed := range uint64(3000) {
		c := GenerateChain(seed)
		p := c.Problem
		require.Less(t, c.distance(c.X, c.project(c.X)), 1e-12, c.Name)
		missed := slices.ContainsFunc(c.rowsAt(p.Shared, c.X), func(row rowAt) bool { return row.miss() > 0 })
		require.Equal(t, c.Infeasible, missed, c.Name)
		for k, priority := range p.Priorities {
			require.InDelta(t, c.Priorities[k], valueAt(priority, c.X), 0, c.Name)
		}
		rounding := 0.0
		if strings.Contains(c.Name, "entropy") {
			rounding = 1e-12 * c.ObjectiveUnit
		}
		require.InDelta(t, c.Objective, valueAt(p.Objective, c.X), rounding, c.Name)
	}
}

func TestEveryKindOfChainOccurs(t *testing.T) {
	counts, separator := map[string]int{}, regexp.MustCompile(`[ \[\]]+`)
	for seed := range uint64(3000) {
		c := GenerateChain(seed)
		for _, word := range separator.Split(c.Name, -1) {
			counts[word]++
		}
		counts[strings.Repeat("p", len(c.Problem.Priorities))+"."]++
		if c.Unique {
			counts["unique"]++
		}
		if c.Problem.Objective == nil {
			counts["no-objective"]++
		}
	}
	for _, word := range strings.Fields(`free nonnegative box simplex box-hyperplane l1-ball ball
		shared dependent-rows scaled-rows infeasible F=symmetric F=skew F=mixed F=consistent-rows F=conflicting-rows
		callback-mapping nonlinear-mapping nonlinear-callback-mapping holds-implicit pulls-from-implicit
		met clashing outranked linear singular l1 max-affine strict entropy callback l1+strict met+strict l1+outranked
		. p. pppppp. no-objective least-norm no-freedom degenerate sparse scaled-levels mixed-units started unique`) {
		assert.GreaterOrEqual(t, counts[word], 30, word)
	}
}

func TestAChainsFileHoldsTheSameProblem(t *testing.T) {
	written, path := 0, filepath.Join(t.TempDir(), "chain.json")
	for seed := range uint64(300) {
		c := GenerateChain(seed)
		err := files.Save(path, c.Problem)
		if strings.Contains(c.Name, "callback") || strings.Contains(c.Name, "nonlinear") {
			require.ErrorContains(t, err, "not a callback", c.Name)
			continue
		}
		require.NoError(t, err, c.Name)
		file, err := files.Load(path)
		require.NoError(t, err, c.Name)
		read, p := c, c.Problem
		read.Problem = file.Problem
		z := vector(c.X).plus(1, newGenerator(seed).integers(len(c.X), 2).times(c.Units))
		x := c.project(z)
		require.Equal(t, x, read.project(z), c.Name)
		require.Equal(t, force(c.Case, x), force(read.Case, x), c.Name)
		require.Equal(t, c.rowsAt(p.Shared, x), c.rowsAt(read.Problem.Shared, x), c.Name)
		again := append(read.Problem.Priorities, read.Problem.Objective)
		for k, f := range append(slices.Clone(p.Priorities), p.Objective) {
			require.InDelta(t, 0, offBy(valueAt(again[k], x), valueAt(f, x), 1e-300), 1e-14, c.Name)
		}
		written++
	}
	assert.Greater(t, written, 200)
}

func TestTheJudgeAcceptsTheAnswerAndNoPointNearIt(t *testing.T) {
	for seed := range uint64(1000) {
		c := GenerateChain(seed)
		if c.Infeasible {
			require.Error(t, c.Judge(claim(c, core.Solved)), c.Name)
			continue
		}
		require.NoError(t, c.JudgePoint(c.X, true), c.Name)
		require.NoError(t, c.Judge(claim(c, core.NoProgress)), c.Name)
		require.Error(t, c.Judge(claim(c, core.Infeasible)), c.Name)
		require.Error(t, c.Judge(claim(c, core.Unbounded)), c.Name)
		x := c.project(vector(c.X).plus(1./32, newGenerator(seed).integers(len(c.X), 2).times(c.Units)))
		if c.Unique && c.distance(x, c.X) > 2*flatPointError {
			require.Error(t, c.JudgePoint(x, false), c.Name)
		}
	}
}

// claim returns a result at x* that is true in all but its status.
func claim(c Chain, status core.Status) *core.Result {
	result := &core.Result{Status: status, X: c.X, Objective: c.Objective, LowerBound: c.Objective, Priorities: c.Priorities}
	soft, _ := c.Problem.Mapping.(core.RowMapping)
	for _, row := range append(c.rowsAt(c.Problem.Shared, c.X), c.rowsAt(soft, c.X)...) {
		result.Violation = max(result.Violation, row.miss())
	}
	return result
}

// Right multipliers and rays are not planted, so these come from the solver. The forgeries are wrong whatever it gives.
func TestTheJudgeRefusesForgedMultipliersAndRays(t *testing.T) {
	var smooth, kinked, rays, shifted, refused int
	for seed := range uint64(400) {
		c := GenerateChain(seed)
		if c.Problem.Shared == nil || len(c.X) > 20 || c.BestEffort {
			continue
		}
		result := must(core.Solve(c.Problem, core.Options{MaxIterations: 300}))
		if c.Judge(result) != nil {
			continue // the solver's own tests report it
		}
		if result.Status == core.Infeasible {
			rays++
			require.Error(t, c.judgeRay(make(vector, len(result.FarkasRay))), c.Name)
			require.Error(t, c.judgeRay(vector(result.FarkasRay).scaled(-1)), c.Name)
			// x* meets all rows but the one that contradicts them.
			for i, row := range c.rowsAt(c.Problem.Shared, c.X) {
				if row.miss() > 0 {
					result.FarkasRay[i] = 0
				}
			}
			require.Error(t, c.Judge(result), c.Name)
		}
		if result.Status != core.Solved || len(c.links) == 0 || c.links[0].steep {
			continue
		}
		for i, row := range c.rowsAt(c.Problem.Shared, c.X) {
			if row.plain.largest() == 0 {
				continue
			}
			forged := vector(result.Multipliers).plus(4*c.links[0].unit/row.plain.largest(), axis(len(result.Multipliers), i))
			err := c.judgeMultipliers(result.X, forged, result.Certified)
			if row.value < row.upper && forged[i] > 0 {
				require.ErrorContains(t, err, "from that bound", c.Name)
			} else if shifted++; err != nil { // or else the multipliers are not unique
				refused++
				if c.links[0].kinks != nil {
					kinked++
				} else {
					smooth++
				}
			}
		}
	}
	assert.Greater(t, min(smooth, kinked, rays), 5)
	assert.Greater(t, 4*refused, 3*shifted)
}

func TestNonnegativeResidual(t *testing.T) {
	columns := []vector{{1, 0, 0}, {1, 1, 0}, {2, 2, 0}, {3, 1, 0}}
	for _, c := range [][2]vector{{{5, 1, 0}, {0, 0, 0}}, {{0, 2, 1}, {-1, 1, 1}}, {{1, -1, 0}, {0, -1, 0}}, {{-1, 0, 0}, {-1, 0, 0}}} {
		assert.InDeltaSlice(t, c[1], nonnegativeResidual(columns, c[0]), 1e-14)
	}
}
