package rational

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
)

// resultAt returns a result that makes the exact answer's claims at x.
func resultAt(c Case, x vec) *core.Result {
	value, _ := c.Problem.Objective.value(exactAll(x))
	return &core.Result{
		Status: c.Answer.Status, Conflict: c.Answer.Conflict, Certified: true,
		X: x, Objective: rounded(value), LowerBound: c.Answer.Value,
	}
}

func workedCase(t *testing.T, name string) Case {
	found, err := worked[name].prove()
	require.NoError(t, err)
	return Case{Problem: worked[name].Problem, Answer: found.Answer}
}

func TestJudgeOfPoints(t *testing.T) {
	for _, test := range []struct {
		name  string
		x     vec
		fault string
	}{
		{"segment", vec{0.75 + 1e-6, 0.25 - 1e-6}, ""},
		{"segment", vec{0.75 + 1e-4, 0.25 - 1e-4}, "x[0] is off"},
		{"segment", vec{0.75, 0.25 - 1e-6}, "not in equilibrium"},
		{"segment", vec{1, -1e-300}, "x[1] = -1e-300 is outside X"},
		{"large budget", vec{4 + 1e-5, 5e9 - 5}, "row 0 is missed"},
		{"conflict beside a large number", vec{1.501, 1e10}, "row 0 is missed"},
		{"cost parallel to a row", vec{0.5, 1.5}, ""},
		{"cost parallel to a row", vec{0.5, 1.50001}, "f is off"},
		{"pennies with a repeated strategy", vec{0.5, 0.5, 0.5, 0.5, 0}, "x[3] is off"},
		{"pennies with a repeated strategy", vec{0.500001, 0.499999, 0.5, 0.25, 0.25}, "block 1 is not in equilibrium"},
		{"pennies with a repeated strategy", vec{0.5, 0.5 + 1e-8, 0.5, 0.25, 0.25}, "outside X"},
		{"halfspace", vec{1, 1 - 1e-6}, "not in equilibrium"},
		{"l1", vec{4, 0}, "f is off"},
		{"max affine", vec{2, 2}, "f is off"},
		{"zero optimum", vec{1e-16, 1}, ""},
		{"zero optimum", vec{1e-12, 1 - 1e-12}, "f is off"},
	} {
		c := workedCase(t, test.name)
		if err := c.Judge(resultAt(c, test.x)); test.fault == "" {
			assert.NoError(t, err, test)
		} else {
			assert.ErrorContains(t, err, test.fault, test)
		}
	}
}

func TestJudgeOfClaims(t *testing.T) {
	for _, test := range []struct {
		name   string
		change func(*core.Result)
		fault  string
	}{
		{"segment", func(r *core.Result) { r.Status = core.NoEquilibrium }, "status"},
		{"segment", func(r *core.Result) { r.Status = core.Unbounded }, "status"},
		{"segment", func(r *core.Result) { r.Status = core.NotMonotone }, "status"},
		{"segment", func(r *core.Result) { r.Status = core.Failed }, "status"},
		{"unbounded", func(r *core.Result) { r.Status = core.Solved }, "status"},
		{"no equilibrium", func(r *core.Result) { r.Status = core.Unbounded }, "status"},
		{"large budget", func(r *core.Result) { r.Status, r.Conflict = core.NoProgress, true }, "can be met"},
		{"l1", func(r *core.Result) { r.Conflict = false }, "cannot be met"},
		{"segment", func(r *core.Result) { r.LowerBound += 1e-10 }, "lower bound"},
		{"segment", func(r *core.Result) { r.LowerBound = math.NaN() }, "lower bound"},
		{"unbounded", func(r *core.Result) { r.LowerBound = -1e300 }, "lower bound"},
		{"segment", func(r *core.Result) { r.Objective += 1e-9 }, "reported"},
		{"segment", func(r *core.Result) { r.Status, r.X = core.TimeLimit, vec{inf, 0} }, "outside X"},
		{"segment", func(r *core.Result) { r.X = vec{math.NaN(), 0} }, "outside X"},
		{"segment", func(r *core.Result) { r.X = nil }, "entries"},
		{"segment", func(r *core.Result) { r.Certified = false }, "not certified"},
		{"no equilibrium", func(r *core.Result) { r.Certified = false }, "not certified"},
		{"l1", func(r *core.Result) { *r = core.Result{Status: core.NoProgress, X: vec{9, 9}} }, ""},
	} {
		c, x := workedCase(t, test.name), vec{0, 0}
		copy(x, c.Answer.X)
		result := resultAt(c, x)
		require.NoError(t, c.Judge(result), test.name)
		if test.change(result); test.fault == "" {
			assert.NoError(t, c.Judge(result), test.name)
		} else {
			assert.ErrorContains(t, c.Judge(result), test.fault, test.name)
		}
	}
}

func TestJudgeOfDraws(t *testing.T) {
	tried := 0
	for _, c := range draws(t) {
		if c.Answer.Status != core.Solved {
			continue
		}
		assert.NoError(t, c.Judge(resultAt(c, c.Answer.X)), "%v", c)

		// An equilibrium that ignores f must fail wherever f tells it from the best.
		first, err := c.Problem.equilibrium().solve()
		require.NoError(t, err)
		careless := resultAt(c, each(first.z[:len(c.Answer.X)], rounded))
		if careless.Objective-c.Answer.Value > 1e-5*c.Answer.terms {
			tried++
			assert.Error(t, c.Judge(careless), "%v", c)
		}
	}
	assert.Positive(t, tried)
}
