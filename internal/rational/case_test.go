package rational

import (
	"flag"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var trials = flag.Int("trials", 1000, "how many cases to draw")

func draws(t *testing.T) (cases []Case) {
	for seed := range uint64(*trials) {
		c, err := Draw(seed)
		require.NoError(t, err)
		cases = append(cases, c)
	}
	return cases
}

func TestDrawIsRepeatable(t *testing.T) { assert.Equal(t, draws(t), draws(t)) }

func TestFewDrawsAreSetAside(t *testing.T) {
	cases, setAside := map[string]int{}, map[string]int{}
	for _, c := range draws(t) {
		for _, name := range append(c.Features, "all") {
			cases[name]++
			setAside[name] += len(c.SetAside)
		}
	}
	assert.Less(t, 100*setAside["all"], 3*cases["all"])
	for _, name := range features {
		assert.Less(t, 5*setAside[name], cases[name], name)
	}
}

// monotone eliminates on M + Mᵀ, where no pivot may be negative and a zero one must have a zero row.
func monotone(m mat) bool {
	s := make(system, len(m))
	for i := range m {
		s[i].q = zero
		for j := range m {
			s[i].m = append(s[i].m, add(exact(m[i][j]), exact(m[j][i])))
		}
	}
	t := newTableau(s)
	for k, entries := range t.entries {
		if entries[k].Sign() > 0 {
			t.pivot(k, k)
			continue
		}
		for _, entry := range entries[k:] {
			if entry.Sign() != 0 {
				return false
			}
		}
	}
	return true
}

func TestDrawsAreExactlyMonotoneAndConvex(t *testing.T) {
	require.False(t, monotone(mat{{1, 1}, {1, 1 - 0x1p-53}}))
	for _, c := range draws(t) {
		assert.True(t, monotone(c.Problem.Objective.hessian()), "%v", c)
		assert.True(t, c.Problem.Mapping.Type != affine || monotone(c.Problem.Mapping.Matrix), "%v", c)
	}
}

func TestFile(t *testing.T) {
	p := Problem{
		[]Block{orthant(1)[0], unitSimplex(1), {halfspace, vec{-inf}, vec{inf}, vec{2}, 3}, {boxHyperplane, vec{0}, vec{1}, vec{4}, 0}},
		ranges(mat{{1, 2, 3, 1e-9}}, vec{-inf}, vec{0.1}), squares(1, 1, 1, 1),
	}
	file, err := p.File()
	require.NoError(t, err)
	assert.JSONEq(t, `{"version": 1, "blocks": [
		{"set": "box", "lower": [0], "upper": [null]},
		{"set": "simplex", "size": 1, "total": 1},
		{"set": "halfspace", "normal": [2], "offset": 3},
		{"set": "box_hyperplane", "lower": [0], "upper": [1], "normal": [4], "offset": 0}],
		"mapping": {"type": "constraints", "matrix": [[1, 2, 3, 1e-9]], "lower": [null], "upper": [0.1]},
		"objective": {"type": "quadratic", "diagonal": [1, 1, 1, 1], "linear": [0, 0, 0, 0]}}`, string(file))
}
