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
	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/core/internal/fixture"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// chainProof is a certificate of three levels, written out.
type chainProof struct {
	proof
	nu, e, h vector // the third level's multipliers, and its directions for the first level and the second
}

func (c court) chainCertificate(p chainProof) *certify.Certificate {
	written := c.certificate(p.proof)
	copy(written.Multipliers[2], p.nu)
	copy(written.Directions[2][0], p.e)
	copy(written.Directions[2][1], p.h)
	return written
}

func chain(sets []proj.Set, mapping core.Mapping, priority, objective core.Objective) core.Problem {
	return core.Problem{Blocks: sets, Mapping: mapping, Priorities: []core.Objective{priority}, Objective: objective}
}

func quadratic(p table, c vector) core.Objective {
	return fixture.Must(model.NewQuadratic(model.QuadraticTerms{Matrix: fixture.Must(blocks.FromRows(p)), Linear: c}))
}

// The equilibria have x₀ = 0 and any x₁ and x₂ from 1 to 3. The priority is ½(x₁ − x₂)² + cost·x₁, and f = −x₁.
// At (0, 1, 1) only e = (−1, 0, 0) balances f, and that leaves X. With a cost the point is the answer,
// and d = (cost, 0, 0) leads inward. Without one the answer is (0, 3, 3).
func TestOnlyARealDirectionReleasesALaterOne(t *testing.T) {
	sets := fixture.Box(vector{0, 1, 1}, vector{2, 3, 3})
	mapping := fixture.Affine(table{{0, 1, 0}, {-1, 0, 0}, {0, 0, 0}}, vector{-1, 0, 0})
	for name, test := range map[string]struct {
		cost, d float64
		solved  bool
	}{
		"a release":             {1, 1, true},
		"a small release":       {0x1p-10, 0x1p-10, true},
		"noise in its place":    {1, 1e-20, false},
		"no cost, no direction": {0, 0, false},
		"no cost, and noise":    {0, 1e-20, false},
		"no cost, and rounding": {0, 1e-16, false},
	} {
		c := newCourt(chain(sets, mapping, quadratic(table{{0, 0, 0}, {0, 1, -1}, {0, -1, 1}}, vector{0, test.cost, 0}), fixture.Linear(0, -1, 0)))
		written := c.chainCertificate(chainProof{proof: proof{z: vector{0, 1, 1}, d: vector{test.d, 0, 0}}, e: vector{-1, 0, 0}})
		require.True(t, fixture.Must(c.judge.Solves(written, 2)), "%s: the first two levels", name)
		assert.Equal(t, test.solved, c.solved(written, false), name)
	}
}

// The equilibria have x₀ + x₁ = 2. The priority is ½(x₀ − x₂)² − gain·x₀ + x₃, and f = −x₁.
// With a gain, d = (gain, 0, 0, 0) pins x₁ at 0. Without one the answer is (0, 2, 0, 0).
func TestNoiseInAMiddleDirectionPinsNothing(t *testing.T) {
	mapping := fixture.Affine(table{{1, 1, 0, 0}, {1, 1, 0, 0}, {0, 0, 0, 0}, {0, 0, 0, 0}}, vector{-2, -2, 0, 0})
	for _, test := range []struct{ gain, d float64 }{{1, 1}, {0x1p-20, 0x1p-20}, {0, 1e-15}, {0, 1e-20}} {
		priority := quadratic(table{{1, 0, -1, 0}, {0, 0, 0, 0}, {-1, 0, 1, 0}, {0, 0, 0, 0}}, vector{-test.gain, 0, 0, 1})
		c := newCourt(chain(fixture.Cube(4, 0, 9), mapping, priority, fixture.Linear(0, -1, 0, 0)))
		written := c.chainCertificate(chainProof{proof: proof{z: vector{2, 0, 2, 0}, d: vector{test.d, 0, 0, 0}}})
		require.True(t, fixture.Must(c.judge.Solves(written, 2)), "%+v", test)
		assert.Equal(t, test.gain > 0, c.judge.Pinned(1, 1), "%+v", test)
		assert.Equal(t, test.gain > 0, c.solved(written, false), "%+v", test)
	}
}

// threeLevels has equilibria with x₀ = 1, x₁ + x₂ + x₃ = 3, and x₄ = 1 on a shared row whose price is 2.
// On those the priority is a constant, plus ½x₁² − x₁ and the misses of x₁ ≥ 2 and x₁ ≤ 0, so x₁ = 1.
// f = ½(x₀² + x₁² + x₂² + 3x₃² + x₄²) splits the rest, and is 3.
func threeLevels() (core.Problem, chainProof) {
	mapping := fixture.Affine(table{{0, 1, 1, 1, 0}, {-1, 0, 0, 0, 0}, {-1, 0, 0, 0, 0}, {-1, 0, 0, 0, 0}, {0, 0, 0, 0, 1}}, vector{-3, 1, 1, 1, -3})
	clash := fixture.Must(model.NewViolation(fixture.Must(blocks.FromRows(table{{0, 1, 0, 0, 0}, {0, 1, 0, 0, 0}})), vector{2, -inf}, vector{inf, 0}))
	priority := fixture.Must(model.NewSum(5, clash, fixture.Quadratic(vector{0, 1, 0, 0, 0}, vector{1, 1, 2, 2, 3})))
	p := chain(fixture.Cube(5, -9, 9), mapping, priority, fixture.Quadratic(vector{1, 1, 1, 3, 1}, nil))
	p.Shared = fixture.Rows(table{{0, 0, 0, 0, 1}}, vector{-inf}, vector{1})
	return p, chainProof{
		proof: proof{z: vector{1, 1, 1.5, 0.5, 1}, y: vector{2}, mu: vector{-3, -1, 1}, d: vector{2, -0.5, -0.25, -0.25, 0}},
		nu:    vector{-1, 0.125, 0.125}, e: vector{1.5, -0.25, -0.25, -0.5, 0}, h: vector{0, 0.25, 0, 0, 0},
	}
}

func TestARightChainPasses(t *testing.T) {
	problem, written := threeLevels()
	c := newCourt(problem)
	right := c.chainCertificate(written)
	require.True(t, c.solved(right, false))
	assert.InDelta(t, 3, c.value(), 1e-14)
	assert.LessOrEqual(t, c.lowerBound(right), 3.0)
	assert.Zero(t, testing.AllocsPerRun(3, func() { c.solved(right, false) }))
}

func TestAnyOneEntryOfAChainDisturbedFails(t *testing.T) {
	problem, written := threeLevels()
	c := newCourt(problem)
	spare := []string{"h0", "h2", "h3", "h4"} // the priority has curvature in x₁ alone
	parts := func(of *certify.Certificate) map[string]vector {
		parts := c.parts(of)
		parts["nu"], parts["e"], parts["h"] = of.Multipliers[2], of.Directions[2][0], of.Directions[2][1]
		return parts
	}
	for name, part := range parts(c.chainCertificate(written)) {
		for i, right := range part {
			if slices.Contains(spare, fmt.Sprint(name, i)) {
				continue
			}
			for _, wrong := range disturbances(right) {
				disturbed := c.chainCertificate(written)
				parts(disturbed)[name][i] = wrong
				assert.False(t, c.solved(disturbed, false), "%s[%d] = %v, not %v", name, i, wrong, right)
			}
		}
	}
	assert.True(t, c.solved(c.chainCertificate(written), false), "a refusal spoiled the next verdict")

	// These meet every equation, but move the shared row, which the mapping pins.
	for name, row := range map[string]string{"d": "mu", "e": "nu"} {
		moved := c.chainCertificate(written)
		parts(moved)[name][4]--
		parts(moved)[row][0]++
		assert.False(t, c.solved(moved, false), name)
	}
}

// On a simplex the entropy is least at x = r/Σr, and has no gradient at the point (½, ½, 0) that is offered.
func TestAnEntropyMayRestAtZeroOnlyIfItsAnswerIsNegligible(t *testing.T) {
	for reference, solved := range map[float64]bool{1e-200: true, 1e-30: true, 1e-14: true, 1e-8: false, 1e-5: false, 1: false} {
		c := newCourt(fixture.Problem([]proj.Set{fixture.Simplex(3, 1)}, nil, fixture.Must(model.NewEntropy(vector{1, 1, reference}))))
		assert.Equal(t, solved, c.solved(c.certificate(proof{z: vector{0.5, 0.5, 0}, y: vector{math.Ln2 - 1}}), false), "r₂ = %g", reference)
	}
}
