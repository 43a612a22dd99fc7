package certify_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/fixture"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// answer is a problem with a certificate that was derived on paper.
type answer struct {
	name    string
	problem core.Problem
	proof
	optimum  float64
	conflict bool
	tangent  bool     // the problem is not affine, so the judge has no lower bound
	spare    []string // the entries that the proof does not rest on
}

// congestion has the cost max(load − free, 0)² on each resource.
func congestion(a table, free float64) core.Mapping {
	return fixture.Must(model.NewCongestion(fixture.Must(blocks.FromRows(a)), func(costs, slopes, loads []float64) error {
		for i, load := range loads {
			excess := max(load-free, 0)
			if costs[i] = excess * excess; slopes != nil {
				slopes[i] = 2 * excess
			}
		}
		return nil
	}))
}

// The equilibria of sumIsTwo have x₀ + x₁ = 2, and those of saddle have x₀ = 1 and x₁ + x₂ = 2.
func sumIsTwo() core.Mapping { return fixture.Affine(table{{1, 1}, {1, 1}}, vector{-2, -2}) }
func saddle() core.Mapping {
	return fixture.Affine(table{{0, 1, 1}, {-1, 0, 0}, {-1, 0, 0}}, vector{-2, 1, 1})
}

func answers() []answer {
	disc := []proj.Set{fixture.Must(proj.NewBall(vector{0, 0}, 1))}
	pennies := table{{0, 0, 1, -1, -1}, {0, 0, -1, 1, 1}, {-1, 1, 0, 0, 0}, {1, -1, 0, 0, 0}, {1, -1, 0, 0, 0}}
	return []answer{{
		name: "a quadratic on a box", problem: fixture.Problem(fixture.Cube(3, 0, 1), nil, fixture.Quadratic(vector{1, 1, 1}, vector{-0.3, 2, -3})),
		proof: proof{z: vector{0.3, 0, 1}}, optimum: -2.545,
	}, {
		name: "rows that are met",
		problem: fixture.Problem(fixture.Cube(3, -9, 9), fixture.Rows(table{{1, 1, 1}, {1, -1, 0}, {0, 0, 1}}, vector{3, 1, -inf}, vector{3, inf, 5}),
			fixture.Quadratic(vector{1, 1, 1}, nil)),
		proof: proof{z: vector{1.5, 0.5, 1}, mu: vector{-1, -0.5, 0}}, optimum: 1.75,
	}, {
		name:    "rows that conflict",
		problem: fixture.Problem(fixture.Cube(2, -9, 9), fixture.Rows(table{{1, 1}, {1, 1}}, vector{3, -inf}, vector{inf, 1}), fixture.Quadratic(vector{1, 3}, nil)),
		proof:   proof{z: vector{1.5, 0.5}, y: vector{-1, 1}, mu: vector{-1, -0.5}}, optimum: 1.5, conflict: true,
	}, {
		name: "an unsymmetric mapping on a box",
		problem: fixture.Problem(fixture.Cube(4, 0, 3), fixture.Affine(table{{0, 1, 1, 0}, {-1, 0, 0, 0}, {-1, 0, 0, 0}, {0, 0, 0, 0}}, vector{-2, 1, 1, 1}),
			fixture.Quadratic(vector{1, 1, 3, 1}, vector{0, 0, 0, -1})),
		proof: proof{z: vector{1, 1.5, 0.5, 0}, d: vector{1.5, -0.75, -0.25, 0}}, optimum: 2,
	}, {
		name: "matching pennies with a repeated strategy",
		problem: fixture.Problem([]proj.Set{fixture.Simplex(2, 1), fixture.Simplex(3, 1)}, fixture.Affine(pennies, make(vector, 5)),
			fixture.Quadratic(vector{1, 1, 1, 1, 3}, vector{1, 0, 0, 0, 0})),
		proof:   proof{z: vector{0.5, 0.5, 0.5, 0.375, 0.125}, mu: vector{-1, -0.4375}, d: vector{0.03125, -0.03125, -0.25, 0.125, 0.125}},
		optimum: 0.96875,
	}, {
		name: "a symmetric singular mapping", problem: fixture.Problem(fixture.Cube(2, -9, 9), sumIsTwo(), fixture.Quadratic(vector{1, 2}, nil)),
		proof: proof{z: vector{4. / 3, 2. / 3}, d: vector{-1, -1. / 3}}, optimum: 4. / 3,
	}, {
		name: "a linear choice at a degenerate bound", problem: fixture.Problem(fixture.Cube(2, 0, 9), sumIsTwo(), fixture.Linear(1, 2)),
		proof: proof{z: vector{2, 0}, d: vector{-1, 0}}, optimum: 2,
	}, {
		name: "l1", problem: fixture.Problem(fixture.Cube(2, -9, 9), fixture.Rows(table{{1, 2}}, vector{2}, vector{2}), fixture.Must(model.NewL1(vector{1, 1}))),
		proof: proof{z: vector{0, 1, 0, 0, 1, 0}, mu: vector{-0.5, 0.5, 1}}, optimum: 1,
	}, {
		name: "max_affine", problem: fixture.Problem(fixture.Cube(1, -9, 9), nil, fixture.Must(model.NewMaxAffine(fixture.Must(blocks.FromRows(table{{1}, {-2}})), vector{0, 3}))),
		proof: proof{z: vector{1, 0, 0, 0, 0, 1, 0}, y: vector{2. / 3, 1. / 3}}, optimum: 1,
	}, {
		name: "a chord of a ball", problem: fixture.Problem(disc, fixture.Affine(table{{1, 0}, {0, 0}}, vector{-0.6, 0}), fixture.Linear(0, -1)),
		proof: proof{z: vector{0.6, 0.8}, mu: vector{1.25}, d: vector{-0.75, 0}}, optimum: -0.8, tangent: true, spare: []string{"d1"},
	}, {
		name: "a ball that the mapping presses on", problem: fixture.Problem(disc, fixture.Affine(table{{0, 0}, {0, 0}}, vector{-3, -4}), fixture.Linear(1, 0)),
		proof: proof{z: vector{0.6, 0.8}, y: vector{5}, mu: vector{-0.6}, d: vector{-0.128, 0.096}}, optimum: 0.6, tangent: true,
	}, {
		name:    "a nonlinear mapping",
		problem: fixture.Problem([]proj.Set{fixture.Simplex(3, 2)}, congestion(table{{1, 1, 0}, {0, 0, 1}}, 0), fixture.Quadratic(vector{1, 3, 1}, nil)),
		proof:   proof{z: vector{0.75, 0.25, 1, 1, 1}, y: vector{-1, 2, 2}, mu: vector{-0.875, 0.125, -0.125}, d: vector{0.03125, 0.03125, -0.0625, 0.0625, -0.0625}},
		optimum: 0.875, tangent: true, spare: []string{"d0", "d1", "d2"}, // only the aggregates have curvature
	}}
}

// disturbances returns wrong values for an entry. Those of a zero are absolute.
func disturbances(right float64) vector {
	wrong, size := vector{math.NaN(), inf, -inf}, 1.0
	if right != 0 {
		wrong, size = append(wrong, 0, -right), right
	}
	for _, share := range (vector{1e-3, 1e-5, 1e-7}) {
		wrong = append(wrong, right+share*size, right-share*size)
	}
	return wrong
}

func TestRightCertificatesPass(t *testing.T) {
	for _, a := range answers() {
		t.Run(a.name, func(t *testing.T) {
			c := newCourt(a.problem)
			right := c.certificate(a.proof)
			assert.Equal(t, a.conflict, c.conflicts(right))
			assert.Equal(t, !a.conflict, c.solved(right, false))
			require.True(t, c.solved(right, a.conflict))
			assert.InDelta(t, a.optimum, c.value(), 1e-14)
			bound := c.lowerBound(right)
			if assert.LessOrEqual(t, bound, a.optimum); !a.tangent {
				assert.InEpsilon(t, a.optimum, bound, tolerance)
			}
			assert.Zero(t, testing.AllocsPerRun(3, func() {
				c.conflicts(right)
				c.solved(right, a.conflict)
				c.lowerBound(right)
			}))
		})
	}
}

func TestAnyOneEntryDisturbedFails(t *testing.T) {
	for _, a := range answers() {
		t.Run(a.name, func(t *testing.T) {
			c := newCourt(a.problem)
			for name, part := range c.parts(c.certificate(a.proof)) {
				for i, right := range part {
					if slices.Contains(a.spare, fmt.Sprint(name, i)) {
						continue
					}
					for _, wrong := range disturbances(right) {
						disturbed := c.certificate(a.proof)
						c.parts(disturbed)[name][i] = wrong
						assert.False(t, c.solved(disturbed, a.conflict), "%s[%d] = %v, not %v", name, i, wrong, right)
					}
				}
			}
			assert.True(t, c.solved(c.certificate(a.proof), a.conflict), "a refusal spoiled the next verdict")
		})
	}
}

func TestAnEquilibriumThatIgnoresTheObjectiveFails(t *testing.T) {
	twice := fixture.Rows(table{{1, 1}, {1, 1}}, vector{2, 2}, vector{2, 2})
	for _, size := range (vector{0, 1e6, 1e12, 1e15, 1e18, 1e30, 1e300}) {
		for name, test := range map[string]struct {
			mapping core.Mapping
			weights vector
			proof
		}{
			"symmetric":   {sumIsTwo(), vector{1, 3}, proof{z: vector{1, 1}, d: vector{size - 2, -size}}},
			"unsymmetric": {saddle(), vector{1, 1, 3}, proof{z: vector{1, 1, 1}, d: vector{2, size - 1, -size}}},
			"rows":        {twice, vector{1, 3}, proof{z: vector{1, 1}, mu: vector{size - 2, -size}}},
		} {
			for _, f := range []core.Objective{fixture.Quadratic(test.weights, nil), fixture.Linear(test.weights...)} {
				c := newCourt(fixture.Problem(fixture.Cube(len(test.z), 0, 9), test.mapping, f))
				assert.False(t, c.solved(c.certificate(test.proof), false), "%s, size %g", name, size)
			}
		}
	}
}

func TestAPointOfThePathFails(t *testing.T) {
	for _, eta := range (vector{0, 1e-4, 1e-6, 1e-8, 1e-10}) {
		// With f = (x₀² + 3x₁²)/2, the path of sumIsTwo is (3, 1)·s, and that of the row is the same.
		s := 2 / (4 + 3*eta)
		slope := -1.5 * s * s
		// With f = (x₀² + x₁² + 3x₂²)/2, the path of saddle is (1 + 3ηr, 3r, r).
		r := (2 - eta) / (4 + 3*eta*eta)
		rate := -(1 + 6*eta*r) / (4 + 3*eta*eta)
		row := fixture.Rows(table{{1, 1}}, vector{2}, vector{2})
		for name, test := range map[string]struct {
			mapping core.Mapping
			weights vector
			proof
		}{
			"symmetric":          {sumIsTwo(), vector{1, 3}, proof{z: vector{3 * s, s}, d: vector{3 * slope, slope}}},
			"symmetric, secant":  {sumIsTwo(), vector{1, 3}, proof{z: vector{3 * s, s}, d: vector{-2.25 * s, -0.75 * s}}},
			"unsymmetric":        {saddle(), vector{1, 1, 3}, proof{z: vector{1 + 3*eta*r, 3 * r, r}, d: vector{3*r + 3*eta*rate, 3 * rate, rate}}},
			"a row":              {row, vector{1, 3}, proof{z: vector{3 * s, s}, mu: vector{-3 * s}}},
			"a row and its miss": {row, vector{1, 3}, proof{z: vector{3 * s, s}, y: vector{-3 * s * eta}, mu: vector{-3 * s}}},
		} {
			c := newCourt(fixture.Problem(fixture.Cube(len(test.z), -9, 9), test.mapping, fixture.Quadratic(test.weights, nil)))
			assert.Equal(t, eta == 0, c.solved(c.certificate(test.proof), false), "%s, η = %g", name, eta)
		}
	}
}

// forgery is a certificate of a wrong answer.
type forgery struct {
	name    string
	problem core.Problem
	proof
}

func TestWrongAnswersFail(t *testing.T) {
	const noise = 1e-20
	apart := table{{1, -1}, {1, -1}}
	level := table{{1, -1}, {-1, 1}}
	halfplane := []proj.Set{fixture.Must(proj.NewHalfspace(vector{1, 1}, 2))}
	tests := []forgery{{
		"a conflict beside a large row",
		fixture.Problem(fixture.Cube(2, -inf, inf), fixture.Rows(table{{1, 0}, {1, 0}, {0, 1}}, vector{1.001, -inf, 1e10}, vector{inf, 1, 1e10}), nil),
		proof{z: vector{1, 1e10}},
	}, {
		"a conflict beside a large row, with its misses",
		fixture.Problem(fixture.Cube(2, -inf, inf), fixture.Rows(table{{1, 0}, {1, 0}, {0, 1}}, vector{2, -inf, 1e10}, vector{inf, 1, 1e10}), nil),
		proof{z: vector{1.5, 1e10}, y: vector{-0.5, 0.5}},
	}, {
		"a conflict beside a large entry",
		fixture.Problem(fixture.Cube(2, 0, inf), fixture.Rows(table{{1, 1e10}, {1, 0}}, vector{-inf, 1.001}, vector{1, inf}), nil), proof{z: vector{1.001, 0}},
	}, {
		// The equilibria have x₀ = x₁, so the best is the origin.
		"a row pinned by a multiplier that is noise", fixture.Problem(halfplane, fixture.Affine(level, vector{0, 0}), fixture.Quadratic(vector{1, 1}, nil)),
		proof{z: vector{1, 1}, y: vector{noise}, mu: vector{-1}},
	}, {
		"a row pinned by a miss that is noise", fixture.Problem(fixture.Cube(1, 0, 1), fixture.Rows(table{{1}}, vector{-inf}, vector{1}), fixture.Linear(1)),
		proof{z: vector{1}, y: vector{noise}, mu: vector{-1}},
	}, {
		"a bound pinned by a miss that is noise", fixture.Problem(fixture.Cube(2, 0, 1), fixture.Rows(table{{1, -1}}, vector{1}, vector{inf}), fixture.Linear(1, 1)),
		proof{z: vector{1, noise}, y: vector{-noise}, mu: vector{-1}},
	}, {
		// The equilibria have x₀ + x₁ = 1 and x₁ + x₂ = 0, so x₂ can rise to 1.
		"a bound pinned by a variable that is noise",
		fixture.Problem(fixture.Box(vector{-9, -9, 0}, vector{9, 9, 1}), fixture.Affine(table{{1, 1, 0}, {1, 2, 1}, {0, 1, 1}}, vector{-1, -1, 0}), fixture.Linear(0, 0, -1)),
		proof{z: vector{1, noise, 0}},
	}, {
		"a degenerate bound taken as pinned", fixture.Problem(fixture.Cube(2, 0, 9), sumIsTwo(), fixture.Linear(2, 1)), proof{z: vector{2, 0}, d: vector{-2, 0}},
	}, {
		"a degenerate bound pinned by one rounding error", fixture.Problem(fixture.Cube(2, 0, 9), sumIsTwo(), fixture.Linear(2, 1)),
		proof{z: vector{math.Nextafter(2, 3), 0}, d: vector{-2, 0}},
	}, {
		"a degenerate row taken as pinned", fixture.Problem(fixture.Cube(1, 0, 9), fixture.Rows(table{{1}}, vector{-inf}, vector{1}), fixture.Linear(1)),
		proof{z: vector{1}, mu: vector{-1}},
	}, {
		// The equilibria have x₀ = 0 and any x₁ from 0 to 2.
		"a direction that leaves a degenerate bound outward", fixture.Problem(fixture.Cube(2, 0, 2), fixture.Affine(table{{0, 1}, {-1, 0}}, vector{0, 0}), fixture.Linear(0, -1)),
		proof{z: vector{0, 0}, d: vector{-1, 0}},
	}, {
		"a direction that leaves a pinned bound", fixture.Problem(fixture.Cube(2, 0, 2), fixture.Affine(table{{0, 1}, {-1, 0}}, vector{0, 0}), fixture.Linear(0, 1)),
		proof{z: vector{0, 1}, d: vector{1, 0}},
	}}
	for _, far := range (vector{1e9, 1e15, 1e17, 1e40}) {
		free, z := fixture.Cube(2, -inf, inf), vector{far, far}
		falling := fixture.Must(model.NewQuadratic(model.QuadraticTerms{Matrix: fixture.Must(blocks.FromRows(level)), Linear: vector{-1, -1}}))
		tests = append(tests,
			forgery{fmt.Sprint("no equilibrium, at ", far), fixture.Problem(free, fixture.Affine(level, vector{-1, -1}), nil), proof{z: z}},
			forgery{fmt.Sprint("an unbounded quadratic, at ", far), fixture.Problem(free, nil, falling), proof{z: z}},
			forgery{fmt.Sprint("conflicting rows, at ", far), fixture.Problem(free, fixture.Rows(apart, vector{1, -inf}, vector{inf, 0}), nil), proof{z: z}},
			forgery{
				fmt.Sprint("an unbounded linear program, at ", far), fixture.Problem(free, fixture.Rows(apart, vector{0, 0}, vector{0, 0}), fixture.Linear(-1, -1)),
				proof{z: z, mu: vector{far, -far}},
			})
	}
	for _, test := range tests {
		c := newCourt(test.problem)
		assert.False(t, c.solved(c.certificate(test.proof), false), test.name)
	}
}

// Among many rows, those far from their bounds are summed plainly. That must excuse none of the others.
func TestRowsAmongFarOnes(t *testing.T) {
	a, lower, upper := table{{1, 1}}, vector{2}, vector{inf}
	for i := range 12 {
		a, lower, upper = append(a, vector{1, float64(i)}), append(lower, -100), append(upper, 100)
	}
	c := newCourt(fixture.Problem(fixture.Cube(2, -9, 9), fixture.Rows(a, lower, upper), fixture.Quadratic(vector{1, 1}, nil)))
	const short, beyond = 1 - 1e-12, 1 + 1e-12
	assert.True(t, c.solved(c.certificate(proof{z: vector{1, 1}, mu: vector{-1}}), false))
	for name, wrong := range map[string]proof{
		"a row just missed":           {z: vector{short, short}, mu: vector{-short}},
		"a multiplier on a slack row": {z: vector{beyond, beyond}, mu: vector{-beyond}},
		"a multiplier on a far row":   {z: vector{2, 2}, mu: vector{0, 0, -2}},
	} {
		assert.False(t, c.solved(c.certificate(wrong), false), name)
	}
}
