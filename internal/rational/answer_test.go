package rational

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
)

type (
	vec = []float64
	mat = [][]float64
)

var inf = math.Inf(1)

func within(lower, upper vec) []Block { return []Block{{Set: box, Lower: lower, Upper: upper}} }
func orthant(n int) []Block           { return within(make(vec, n), slices.Repeat(vec{inf}, n)) }
func free(n int) []Block              { return within(slices.Repeat(vec{-inf}, n), slices.Repeat(vec{inf}, n)) }
func linear(c ...float64) Objective   { return Objective{Type: quadratic, Linear: c} }
func affineMap(m mat, q vec) Mapping  { return Mapping{Type: affine, Matrix: m, Offset: q} }
func equations(a mat, b vec) Mapping  { return ranges(a, b, b) }

func ranges(a mat, lower, upper vec) Mapping {
	return Mapping{Type: constraints, Matrix: a, Lower: lower, Upper: upper}
}

func squares(weights ...float64) Objective {
	return Objective{Type: quadratic, Diagonal: weights, Linear: make(vec, len(weights))}
}

func unitSimplex(n int) Block {
	b := orthant(n)[0]
	b.Set, b.Normal, b.Offset = simplex, slices.Repeat(vec{1}, n), 1
	return b
}

// worked are problems whose answers are short to derive.
var worked = map[string]struct {
	Problem
	Answer
}{
	"segment": {
		Problem{orthant(2), affineMap(mat{{1, 1}, {1, 1}}, vec{-1, -1}), squares(1, 3)},
		Answer{Status: core.Solved, Value: 0.375, X: vec{0.75, 0.25}, Unique: true},
	},
	"large budget": {
		Problem{orthant(2), ranges(mat{{1, 0}, {1, 1}}, vec{-inf, -inf}, vec{4, 5e9}), linear(-3, -2)},
		Answer{Status: core.Solved, Value: -1e10 - 4, X: vec{4, 5e9 - 4}, Unique: true},
	},
	"conflict beside a large number": {
		Problem{orthant(2), ranges(mat{{1, 0}, {1, 0}, {0, 1}}, vec{-inf, 2, 1e10}, vec{1, inf, inf}), linear(2, 1)},
		Answer{Status: core.Solved, Conflict: true, Value: 1e10 + 3, X: vec{1.5, 1e10}, Unique: true},
	},
	"nearly parallel": {
		Problem{free(2), equations(mat{{3, 2}, {3 + 0x1p-14, 2}}, vec{8, 8 + 0x1p-13}), linear(1, 2)},
		Answer{Status: core.Solved, Value: 4, X: vec{2, 1}, Unique: true},
	},
	"cost parallel to a row": {
		Problem{orthant(2), ranges(mat{{1, 1}}, vec{2}, vec{inf}), linear(1, 1)},
		Answer{Status: core.Solved, Value: 2},
	},
	"Beale's cycle": {
		Problem{
			orthant(4), ranges(mat{{0.25, -8, -1, 9}, {0.5, -12, -0.5, 3}, {0, 0, 1, 0}}, vec{-inf, -inf, -inf}, vec{0, 0, 1}),
			linear(-0.75, 20, -0.5, 6),
		},
		Answer{Status: core.Solved, Value: -1.25, X: vec{1, 0, 1, 0}, Unique: true},
	},
	"pennies with a repeated strategy": {
		Problem{
			[]Block{unitSimplex(2), unitSimplex(3)},
			affineMap(mat{{0, 0, 1, -1, -1}, {0, 0, -1, 1, 1}, {-1, 1, 0, 0, 0}, {1, -1, 0, 0, 0}, {1, -1, 0, 0, 0}}, make(vec, 5)),
			squares(2, 2, 2, 2, 2),
		},
		Answer{Status: core.Solved, Value: 0.875, X: vec{0.5, 0.5, 0.5, 0.25, 0.25}, Unique: true},
	},
	"halfspace": {
		Problem{[]Block{{halfspace, vec{-inf, -inf}, vec{inf, inf}, vec{1, 1}, 2}}, affineMap(zeros(2, 2), vec{-1, -1}), squares(1, 1)},
		Answer{Status: core.Solved, Value: 1, X: vec{1, 1}, Unique: true},
	},
	"l1": {
		Problem{free(2), equations(mat{{1, -2}, {1, -2}}, vec{3, 5}), Objective{Type: l1, Weights: vec{1, 1}}},
		Answer{Status: core.Solved, Conflict: true, Value: 2, X: vec{0, -2}, Unique: true},
	},
	"max affine": {
		Problem{free(2), equations(mat{{1, 1}}, vec{4}), Objective{Type: maxAffine, Matrix: mat{{1, 0}, {0, 1}}, Offset: vec{0, 2}}},
		Answer{Status: core.Solved, Value: 3, X: vec{3, 1}, Unique: true},
	},
	"zero optimum": {
		Problem{orthant(2), equations(mat{{1, 1}}, vec{1}), linear(1, 0)},
		Answer{Status: core.Solved, X: vec{0, 1}, Unique: true},
	},
	"unbounded": {
		Problem{orthant(2), equations(mat{{1, -1}}, vec{1}), linear(1, -2)},
		Answer{Status: core.Unbounded, Value: -inf},
	},
	"no equilibrium": {
		Problem{orthant(2), affineMap(mat{{0, 1}, {-1, 0}}, vec{1, -1}), linear(1, 1)},
		Answer{Status: core.NoEquilibrium, Value: inf},
	},
}

func TestWorkedAnswers(t *testing.T) {
	for name, want := range worked {
		got, err := want.prove()
		require.NoError(t, err, name)
		if !want.Unique {
			got.X = nil
		}
		assert.Equal(t, want.String(), got.String(), name)
	}
}

// overFaces minimizes f on each polyhedron that a choice of active bounds makes of
// the equilibrium conditions, and so uses no theorem on the set of equilibria.
func overFaces(t *testing.T, p Problem) (status core.Status, best [][]*big.Rat) {
	first, n := p.equilibrium(), len(p.Mapping.Matrix[0])
	var least *big.Rat
	status = core.NoEquilibrium
faces:
	for code := range int(math.Pow(3, float64(len(first)))) {
		var face system
		var ofW [][2]*big.Rat
		for _, pair := range first {
			value := [...][2]*big.Rat{{pair.lower, pair.upper}, {pair.lower, pair.lower}, {pair.upper, pair.upper}}[code%3]
			if code%3 > 0 && value[0] == nil {
				continue faces
			}
			z, w := split(pair, value, [...][2]*big.Rat{{zero, zero}, {zero, nil}, {nil, zero}}[code%3])
			face.addVariable(z[0], z[1])
			ofW, code = append(ofW, w), code/3
		}
		for i, pair := range first {
			face.addRow(pair.m, pair.q, ofW[i][0], ofW[i][1])
		}
		end, err := face.solve()
		require.NoError(t, err)
		if end.infeasible >= 0 {
			continue
		}
		p.Objective.addTo(&face)
		end, err = face.solve()
		require.NoError(t, err)
		if end.infeasible >= 0 {
			return core.Unbounded, nil
		}
		value, _ := p.Objective.value(end.z[:n])
		if least == nil || value.Cmp(least) < 0 {
			status, least, best = core.Solved, value, nil
		}
		if equal(value, least) {
			best = append(best, end.z[:n])
		}
	}
	return status, best
}

func TestAnswersAgreeWithEnumeration(t *testing.T) {
	seen := map[core.Status]int{}
	for _, c := range draws(t)[:*trials/2] {
		if len(c.Problem.equilibrium()) > 5 {
			continue
		}
		status, best := overFaces(t, c.Problem)
		require.Equal(t, status, c.Answer.Status, "%v", c)
		seen[status]++
		for _, x := range best {
			value, _ := c.Problem.Objective.value(x)
			assert.Equal(t, rounded(value), c.Answer.Value, "%v", c)
			assert.NoError(t, c.Judge(resultAt(c, each(x, rounded))), "%v", c)
			if c.Answer.Unique {
				assert.Equal(t, each(x, rounded), c.Answer.X, "%v", c)
			}
		}
	}
	assert.Len(t, seen, 3)
}

func TestDisturbedCertificatesFail(t *testing.T) {
	s := worked["segment"].equilibrium()
	assert.True(t, s.complementary(s.at(exactAll(vec{1, 0}))))
	for _, z := range (mat{{2, -1}, {1, 0x1p-80}, {0, 0}}) {
		assert.False(t, s.complementary(s.at(exactAll(z))), z)
	}
	s = worked["no equilibrium"].equilibrium()
	assert.True(t, s.refutedBy(exactAll(vec{0, 1})))
	for _, d := range (mat{{0, 0}, {0, -1}, {0x1p-80, 1}, {-0x1p-80, 1}}) {
		assert.False(t, s.refutedBy(exactAll(d)), d)
	}
}
