package certify_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/activeset"
	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/core/internal/fixture"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/model"
)

// The rows x = 1 and x = 2 conflict, and x₁ is held at its bound: x = (1.5, 0.25), and f = (2.25 + 0.125)/2.
func TestAnEvidentCertificateGivesTheMeasures(t *testing.T) {
	rows := fixture.Rows(table{{1, 0}, {1, 0}, {0, 1}}, vector{1, 2, 1}, vector{1, 2, inf})
	c := newCourt(fixture.Problem(fixture.Box(vector{-5, 0}, vector{5, 0.25}), rows, fixture.Quadratic(vector{1, 2}, nil)))
	var m certify.Measures
	require.True(t, c.judge.Evident(c.certificate(proof{z: vector{1.5, 0.25}, y: vector{0.5, -0.5, -0.75}, mu: vector{-1.5}}), &m))
	assert.Equal(t, certify.Measures{Value: 1.1875, LowerBound: m.LowerBound, Violation: 0.75, Conflict: true}, m)
	assert.True(t, 1.1875-1e-8 < m.LowerBound && m.LowerBound <= 1.1875, m.LowerBound)
	assert.False(t, c.judge.Evident(c.certificate(proof{z: vector{1.5, 0}, y: vector{0.5, -0.5, -1}, mu: vector{-1.5}}), &m))
}

// The priority's row is met to rounding, but is no constraint.
func TestAnEvidentPriorityIsNoViolation(t *testing.T) {
	problem := fixture.Problem(fixture.Cube(2, -5, 5), nil, fixture.Quadratic(vector{1, 1}, nil))
	problem.Priorities = []core.Objective{fixture.Must(model.NewViolation(fixture.Rows(table{{1, 1}}, vector{0.3}, vector{0.3}).Rows()))}
	c, x := newCourt(problem), 0.15+0x1p-54
	var m certify.Measures
	require.True(t, c.judge.Evident(c.certificate(proof{z: vector{x, x}, mu: vector{-x}}), &m))
	assert.Zero(t, m.Violation)
	assert.Zero(t, m.Residual)
}

// randomTick has entries over a random range of magnitudes, and rows that are often nearly parallel.
func randomTick(r *rand.Rand) core.Problem {
	n, m, decades := 1+r.IntN(6), 1+r.IntN(10), float64(r.IntN(4)*3)
	draw := func(count int) vector {
		v := make(vector, count)
		for i := range v {
			v[i] = float64(r.IntN(7)-3) * math.Pow(10, decades*(r.Float64()-0.5))
		}
		return v
	}
	ranges := func(count int) (lower, upper vector) {
		lower, upper = draw(count), draw(count)
		for i := range lower {
			upper[i] = lower[i] + math.Abs(upper[i])*float64(r.IntN(3))
		}
		return lower, upper
	}
	a := make(table, m)
	for i := range a {
		if a[i] = draw(n); i > 0 && r.IntN(3) == 0 {
			for j, tilt := range a[i] {
				a[i][j] = a[i-1][j] * (1 + tilt*math.Pow(10, -float64(r.IntN(16))))
			}
		}
	}
	curvature := draw(n)
	for j, d := range curvature {
		curvature[j] = math.Abs(d) + 0.01
	}
	lower, upper := ranges(m)
	problem := fixture.Problem(fixture.Box(ranges(n)), fixture.Rows(a, lower, upper), fixture.Quadratic(curvature, draw(n)))
	if r.IntN(3) == 0 {
		lower, upper = ranges(1)
		problem.Priorities = []core.Objective{fixture.Must(model.NewViolation(fixture.Rows(table{draw(n)}, lower, upper).Rows()))}
	}
	if r.IntN(3) == 0 { // P is the diagonal plus a matrix of rank one
		p, v := make(table, n), draw(n)
		for i := range p {
			p[i] = make(vector, n)
			asm.AddScaled(p[i], v[i], v)
			p[i][i] += curvature[i]
		}
		problem.Objective = fixture.Must(model.NewQuadratic(model.QuadraticTerms{Matrix: fixture.Must(blocks.FromRows(p)), Linear: draw(n)}))
	}
	return problem
}

func TestWhatIsEvidentPassesTheFullCheck(t *testing.T) {
	r, evident, doubtful := rand.New(rand.NewPCG(1, 2)), 0, 0
	for trial := range 5000 {
		c := newCourt(randomTick(r))
		engine, state := activeset.New(c.form, new(arena.Arena)), certify.Running
		for engine.Restart(c.form.Lower[:c.form.N], false); state == certify.Running; {
			_, state = engine.Advance(1000)
		}
		for disturbance := range 8 {
			proposal := c.certificate(proof{})
			if engine.Propose(proposal); disturbance > 0 {
				parts := append([]vector{proposal.Z}, proposal.Multipliers...)
				part := parts[r.IntN(len(parts))]
				entry, size := &part[r.IntN(len(part))], math.Pow(10, -16*r.Float64())*float64(2*r.IntN(2)-1)
				*entry += size * max(math.Abs(*entry), float64(r.IntN(2)))
			}
			var m certify.Measures
			if !c.judge.Evident(proposal, &m) {
				doubtful++
				continue
			}
			evident++
			verdict, conflict, err := c.judge.Answer(proposal)
			require.Equal(t, []any{certify.Solved, m.Conflict, nil}, []any{verdict, conflict, err}, "trial %d, disturbance %d", trial, disturbance)
		}
	}
	assert.Greater(t, min(evident, doubtful), 5000)
}
