package rational

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func ambiguityOf(t *testing.T, p Problem) string {
	found, err := p.prove()
	require.NoError(t, err)
	reason, err := p.ambiguity(found)
	require.NoError(t, err)
	return reason
}

// Each family is kept with a small gap, and set aside with one that rounding could close.
func TestFilterIsNarrow(t *testing.T) {
	square := within(vec{-1, -1}, vec{1, 1})
	for _, test := range []struct {
		reason string
		family func(gap float64) Problem
	}{
		{"margin of a conflict", func(gap float64) Problem {
			return Problem{free(1), equations(mat{{1}, {1}}, vec{1, 1 + gap}), linear(1)}
		}},
		{"margin of a ray", func(gap float64) Problem {
			return Problem{orthant(2), equations(mat{{1, -1}}, vec{0}), linear(1, -1-gap)}
		}},
		{"margin of a ray", func(gap float64) Problem {
			return Problem{free(2), affineMap(mat{{1, 1}, {1, 1}}, vec{1, 1 + gap}), linear(0, 0)}
		}},
		{"ill-conditioned face", func(gap float64) Problem {
			return Problem{free(2), equations(mat{{1, 1}, {1, 1 + gap}}, vec{2, 2 + gap}), squares(1, 3)}
		}},
		{"multiplier of the selection", func(gap float64) Problem {
			return Problem{square, equations(mat{{1, 1}, {1, 1 + gap}}, vec{0, 0}), linear(1, 0)}
		}},
		{"multiplier or slack of the equilibrium", func(gap float64) Problem {
			return Problem{[]Block{unitSimplex(2)}, affineMap(zeros(2, 2), vec{1, 1 + gap}), squares(1, 1)}
		}},
		{"multiplier of the selection", func(gap float64) Problem {
			return Problem{within(vec{0, 0}, vec{1e9, 1e9}), equations(mat{{1, -1}}, vec{1}), linear(1, -1+gap)}
		}},
		{"entry below rounding", func(gap float64) Problem {
			return Problem{square, equations(mat{{1, gap / 1000}}, vec{2}), squares(1, 1)}
		}},
	} {
		assert.Empty(t, ambiguityOf(t, test.family(1e-6)), test.reason)
		assert.Equal(t, test.reason, ambiguityOf(t, test.family(1e-13)))
	}
}

func TestFilterKeepsWhatDoesNotHinge(t *testing.T) {
	for name, c := range worked {
		assert.Empty(t, ambiguityOf(t, c.Problem), name)
	}
	// F prefers the first vertex by a negligible margin, but so does f.
	agreeing := Problem{[]Block{unitSimplex(2)}, affineMap(zeros(2, 2), vec{1, 1 + 1e-13}), linear(1, 2)}
	assert.Empty(t, ambiguityOf(t, agreeing))
}
