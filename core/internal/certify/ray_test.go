package certify_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/fixture"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

func TestFarkasRays(t *testing.T) {
	// x₀ ≥ 1 and x₁ ≥ 1, but x₀ + 2x₁ ≤ limit.
	triangle := func(limit float64) core.Problem {
		return fixture.Problem(fixture.Cube(2, -inf, inf), fixture.Rows(table{{1, 0}, {0, 1}, {1, 2}}, vector{1, 1, -inf}, vector{inf, inf, limit}), nil)
	}
	sum := func(least float64) core.Mapping { return fixture.Rows(table{{1, 1}}, vector{least}, vector{inf}) }
	mix := []proj.Set{fixture.Simplex(2, 1)}
	// The triangle's rows are missed least by t·(−1, −2, 1), where 6t = 3 − limit.
	missed := func(t float64) proof { return proof{z: vector{1 - t, 1 - 2*t}, y: vector{-t, -2 * t, t}} }
	for name, test := range map[string]struct {
		problem core.Problem
		proof
		proved bool
	}{
		"three rows":                {triangle(1.5), missed(0.25), true},
		"a narrow conflict":         {triangle(3 - 6*0x1p-22), missed(0x1p-22), true},
		"rows that meet in a point": {triangle(3), missed(0.25), false},
		"rows with room":            {triangle(4.5), missed(0.25), false},
		"the opposite signs":        {triangle(4.5), missed(-0.25), false},
		"no multipliers":            {triangle(1.5), missed(0), false},
		"a row beyond a box":        {fixture.Problem(fixture.Cube(2, 0, 1), sum(3), nil), proof{z: vector{1, 1}, y: vector{-1}}, true},
		"a row at a box's corner":   {fixture.Problem(fixture.Cube(2, 0, 1), sum(2), nil), proof{z: vector{1, 0}, y: vector{-1}}, false},
		"a row beyond a simplex":    {fixture.Problem(mix, sum(2), nil), proof{z: vector{1, 0}, y: vector{1, -1}}, true},
		"a row along a simplex":     {fixture.Problem(mix, sum(1), nil), proof{z: vector{1, 0}, y: vector{1, -1}}, false},
		"nearly parallel rows": {
			fixture.Problem(fixture.Cube(2, -inf, inf), fixture.Rows(table{{1, -1}, {1, -1 - 1e-10}}, vector{1, -inf}, vector{inf, 0}), nil),
			proof{z: vector{0.5, 0}, y: vector{-0.5, 0.5}}, false,
		},
	} {
		c := newCourt(test.problem)
		assert.Equal(t, test.proved, c.conflicts(c.certificate(test.proof)), name)
	}

	c, ray := newCourt(triangle(1.5)), missed(0.25)
	for i, right := range ray.y {
		for _, ray.y[i] = range disturbances(right) {
			assert.False(t, c.conflicts(c.certificate(ray)), "%v", ray.y)
		}
		ray.y[i] = right
	}
}

func TestRaysPassUnlessDisturbed(t *testing.T) {
	free := fixture.Cube(2, -inf, inf)
	trough := table{{4, -2}, {-2, 1}} // its null space is spanned by (1, 2)
	falling := fixture.Must(model.NewQuadratic(model.QuadraticTerms{Matrix: fixture.Must(blocks.FromRows(trough)), Linear: vector{-1, 0}}))
	line := []proj.Set{fixture.Must(proj.NewBoxHyperplane(vector{-inf, -inf}, vector{inf, inf}, vector{2, -1}, 0))}
	for name, test := range map[string]struct {
		problem   core.Problem
		from, ray proof
		level     int
		mapping   bool // the ray shows that there is no equilibrium
	}{
		"a symmetric mapping": {problem: fixture.Problem(free, fixture.Affine(trough, vector{-1, 0}), nil), ray: proof{z: vector{1, 2}}, mapping: true},
		// On the line x₁ = 2x₀, the product of F = (x₁ − 1, −x₀) with (1, 2) is −1.
		"a skew mapping on a line": {
			problem: fixture.Problem(line, fixture.Affine(table{{0, 1}, {-1, 0}}, vector{-1, 0}), nil), ray: proof{z: vector{1, 2}, y: vector{-1}}, mapping: true,
		},
		"a quadratic": {problem: fixture.Problem(free, nil, falling), ray: proof{z: vector{1, 2}}},
		"a linear program": {
			problem: fixture.Problem(fixture.Cube(2, 0, inf), fixture.Rows(table{{2, -1}}, vector{1}, vector{1}), fixture.Linear(-1, 0)),
			from:    proof{z: vector{1, 1}}, ray: proof{z: vector{1, 2}}, level: 1,
		},
		"a linear choice among equilibria": {
			problem: fixture.Problem(free, fixture.Affine(trough, vector{-2, 1}), fixture.Linear(-1, 0)), from: proof{z: vector{1, 1}}, ray: proof{z: vector{1, 2}}, level: 1,
		},
	} {
		t.Run(name, func(t *testing.T) {
			c, want := newCourt(test.problem), unbounded
			if test.mapping {
				want = noEquilibrium
			}
			from, ray := c.certificate(test.from), c.certificate(test.ray)
			parts := []vector{c.parts(ray)["z"], c.parts(ray)["y"]}
			if test.level > 0 {
				parts = append(parts, c.parts(from)["z"])
			}
			for k, part := range parts {
				for i, right := range part {
					for _, part[i] = range disturbances(right) {
						assert.Equal(t, unproved, c.ray(from, ray, test.level), "part %d is %v", k, part)
					}
					part[i] = right
				}
			}
			assert.Equal(t, want, c.ray(from, ray, test.level))
			assert.Zero(t, testing.AllocsPerRun(3, func() { c.ray(from, ray, test.level) }))
		})
	}
}

func TestFalseRaysFail(t *testing.T) {
	orthant, skew := fixture.Cube(2, 0, inf), table{{0, 1}, {-1, 0}}
	for name, test := range map[string]struct {
		problem core.Problem
		from, d vector
		level   int
	}{
		"no direction":           {fixture.Problem(orthant, nil, fixture.Linear(-1, 0)), nil, vector{0, 0}, 0},
		"a level direction":      {fixture.Problem(orthant, nil, fixture.Linear(-1, 1)), nil, vector{1, 1}, 0},
		"a slope from noise":     {fixture.Problem(orthant, fixture.Rows(table{{1, -1}}, vector{-inf}, vector{0}), fixture.Linear(0, 1)), nil, vector{0, -1e-20}, 1},
		"a distant bound":        {fixture.Problem(fixture.Cube(2, 0, 1e18), nil, fixture.Linear(-1, 0)), nil, vector{1, 0}, 0},
		"a slight curvature":     {fixture.Problem(orthant, nil, fixture.Quadratic(vector{1e-30, 1}, vector{-1, 0})), nil, vector{1, 0}, 0},
		"a row that comes later": {fixture.Problem(orthant, fixture.Rows(table{{1e-12, 1}}, vector{-inf}, vector{1}), fixture.Linear(-1, 0)), nil, vector{1, 0}, 1},
		"a mapping that turns":   {fixture.Problem(orthant, fixture.Affine(skew, vector{-1, 1}), nil), nil, vector{1, 0}, 0},
		"a pinned bound":         {fixture.Problem(orthant, fixture.Affine(table{{0, 0}, {0, 0}}, vector{1, 0}), fixture.Linear(-1, 0)), nil, vector{1, 0}, 1},
		// The equilibria have x₁ = 0 and x₀ ≤ 1.
		"a multiplier that runs out": {fixture.Problem(orthant, fixture.Affine(skew, vector{0, 1}), fixture.Linear(-1, 0)), nil, vector{1, 0}, 1},
		"a ball":                     {fixture.Problem([]proj.Set{fixture.Must(proj.NewBall(vector{0, 0}, 1))}, nil, fixture.Linear(-1, 0)), nil, vector{1, 0}, 0},
	} {
		c := newCourt(test.problem)
		assert.Equal(t, unproved, c.ray(c.certificate(proof{z: test.from}), c.certificate(proof{z: test.d}), test.level), name)
	}
}
