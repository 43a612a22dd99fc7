package model_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

type vector = []float64

var nan, inf = math.NaN(), math.Inf(1)

func failure[T any](_ T, err error) error { return err }

func TestConstructorsNameTheFault(t *testing.T) {
	identity, one := rows(vector{1, 0}, vector{0, 1}), vector{1}
	quadratic := func(terms model.QuadraticTerms) error { return failure(model.NewQuadratic(terms)) }
	withMatrix := func(values ...vector) error { return quadratic(model.QuadraticTerms{Matrix: rows(values...)}) }
	game := must(model.NewCournot([]vector{one}, one, one, 1))
	for want, err := range map[string]error{
		"matrix: missing":                     failure(model.NewAffine(nil, nil)),
		"but is 1 by 2":                       failure(model.NewAffine(rows(vector{1, 2}), nil)),
		"matrix: the mapping is not monotone": failure(model.NewAffine(rows(vector{1, 4}, vector{0, 1}), nil)),
		"offset[1]: NaN is not finite":        failure(model.NewAffine(identity, vector{0, nan})),
		"offset: has 1 entries where 2":       failure(model.NewAffine(identity, one)),

		"lower[1]: 2 is above upper[1] = 1": failure(model.NewConstraints(identity, vector{0, 2}, vector{1, 1})),
		"lower[0]: +Inf":                    failure(model.NewConstraints(identity, vector{inf, 0}, vector{inf, 1})),
		"upper[1]: NaN":                     failure(model.NewConstraints(identity, vector{0, 0}, vector{1, nan})),
		"they have 1 and 1 for 2 rows":      failure(model.NewConstraints(identity, one, one)),

		"lower[0]: 3 is above upper[0] = 1": failure(model.NewViolation(identity, vector{3, 0}, vector{1, 1})),
		"terms: a sum needs at least one":   failure(model.NewSum(2)),
		"terms[1]: missing":                 failure(model.NewSum(2, game.TotalCost(), nil)),
		"size: 0 is not positive":           failure(model.NewSum(0, game.TotalCost())),

		"only one triangle":                       withMatrix(vector{2, 1}, vector{0, 2}),
		"entry [0][1] is 1 but [1][0] is 3":       withMatrix(vector{9, 1}, vector{3, 9}),
		"not convex: the diagonal entry [1][1]":   withMatrix(vector{1, 0}, vector{0, -1e-12}),
		"in the plane of variables 0 and 1":       withMatrix(vector{1, 2}, vector{2, 1}),
		"diagonal[0]: -1":                         quadratic(model.QuadraticTerms{Diagonal: vector{-1}}),
		"linear[0]: +Inf":                         quadratic(model.QuadraticTerms{Linear: vector{inf}}),
		"constant: not finite":                    quadratic(model.QuadraticTerms{Linear: one, Constant: nan}),
		"a matrix or a diagonal, not both":        quadratic(model.QuadraticTerms{Matrix: identity, Diagonal: vector{1, 1}}),
		"matrix, diagonal, linear: one is needed": quadratic(model.QuadraticTerms{}),

		"weights[1]: -2":  failure(model.NewL1(vector{1, -2})),
		"reference[0]: 0": failure(model.NewEntropy(vector{0})),
		"offset[0]: -Inf": failure(model.NewMaxAffine(identity, vector{-inf, 0})),

		"cost[1]: has 2 entries where 1": failure(model.NewCournot([]vector{one, {1, 2}}, one, one, 1)),
		"cost[0][0]: NaN":                failure(model.NewCournot([]vector{{nan}}, one, one, 1)),
		"beta[0]: -1":                    failure(model.NewCournot([]vector{one}, one, vector{-1}, 1)),
		"sigma: 0.5":                     failure(model.NewCournot([]vector{one}, one, one, 0.5)),
		"capacity[0]":                    failure(game.Blocks([]vector{{-1}})),

		"cost: missing":            failure(model.NewCongestion(identity, nil)),
		"players[0].Cost: missing": failure(model.NewGame(model.Player{Strategies: proj.Free(1)})),
		"inequalities[0]: missing": failure(model.NewProgram(1, nil, nil)),
	} {
		assert.ErrorContains(t, err, want)
	}
}

// Each update is tried with data that is good but for its last entry, then with
// too little, and then with good data, after which the model must equal a new one.
func TestUpdatesAreWholeAndAllocateNothing(t *testing.T) {
	square := func(v vector) []vector { return []vector{v[:2], v[2:]} }
	identity, pair := rows(vector{1, 0}, vector{0, 1}), vector{1, 2}
	quadratic := func(terms model.QuadraticTerms) any { return must(model.NewQuadratic(terms)) }
	for name, test := range map[string]struct {
		build          func(vector) any
		update         func(any, vector) error
		old, good, bad vector
	}{
		"affine offset": {
			func(v vector) any { return must(model.NewAffine(identity, v)) },
			func(m any, v vector) error { return m.(*model.Affine).SetOffset(v) },
			pair, vector{3, 4}, vector{3, nan},
		},
		"affine matrix": {
			func(v vector) any { return must(model.NewAffine(rows(square(v)...), nil)) },
			func(m any, v vector) error { return m.(*model.Affine).SetMatrixValues(v) },
			vector{1, 0, 0, 1}, vector{1, 4, 0, 4}, vector{1, 4, 0, 3},
		},
		"bounds": {
			func(v vector) any { return must(model.NewConstraints(identity, v[:2], v[2:])) },
			func(m any, v vector) error { return m.(*model.Constraints).SetBounds(v[:2], v[2:]) },
			vector{0, 0, 1, 1}, vector{5, 6, 1e30, 7}, vector{5, 6, 1e30, 5},
		},
		"rows": {
			func(v vector) any { return must(model.NewConstraints(rows(v), vector{0}, vector{0})) },
			func(m any, v vector) error { return m.(*model.Constraints).SetMatrixValues(v) },
			pair, vector{3, 4}, vector{3, inf},
		},
		"quadratic matrix": {
			func(v vector) any { return quadratic(model.QuadraticTerms{Matrix: rows(square(v)...)}) },
			func(m any, v vector) error { return m.(*model.Quadratic).SetMatrixValues(v) },
			vector{1, 0, 0, 1}, vector{1, 2, 2, 5}, vector{1, 2, 2, 3},
		},
		"diagonal": {
			func(v vector) any { return quadratic(model.QuadraticTerms{Diagonal: v}) },
			func(m any, v vector) error { return m.(*model.Quadratic).SetDiagonal(v) },
			pair, vector{3, 4}, vector{3, -4},
		},
		"linear": {
			func(v vector) any { return quadratic(model.QuadraticTerms{Linear: v}) },
			func(m any, v vector) error { return m.(*model.Quadratic).SetLinear(v) },
			pair, vector{3, 4}, vector{3, -inf},
		},
		"weights": {
			func(v vector) any { return must(model.NewL1(v)) },
			func(m any, v vector) error { return m.(*model.L1).SetWeights(v) },
			pair, vector{3, 4}, vector{3, -4},
		},
		"pieces": {
			func(v vector) any { return must(model.NewMaxAffine(identity, v)) },
			func(m any, v vector) error { return m.(*model.MaxAffine).SetOffset(v) },
			pair, vector{9, 4}, vector{9, nan},
		},
		"reference": {
			func(v vector) any { return must(model.NewEntropy(v)) },
			func(m any, v vector) error { return m.(*model.Entropy).SetReference(v) },
			pair, vector{3, 4}, vector{3, 0},
		},
		"cost": {
			func(v vector) any { return must(model.NewCournot([]vector{v}, pair[:1], pair[1:], 1)) },
			func(m any, v vector) error { return m.(*model.Cournot).SetCost(v) },
			vector{1}, vector{2}, vector{nan},
		},
		"demand": {
			func(v vector) any { return must(model.NewCournot([]vector{{1}}, v[:1], v[1:], 1)) },
			func(m any, v vector) error { return m.(*model.Cournot).SetDemand(v[:1], v[1:]) },
			pair, vector{3, 4}, vector{3, -4},
		},
	} {
		m, x := test.build(test.old), vector{2, 3}
		before := evaluate(m, x)
		for _, refused := range []vector{test.bad, test.good[:len(test.good)-1]} {
			assert.Error(t, test.update(m, refused), name)
			assert.Zero(t, testing.AllocsPerRun(1, func() { _ = test.update(m, refused) }), name)
		}
		assert.Equal(t, before, evaluate(m, x), name)
		assert.Zero(t, m.(core.Revised).Revision(), name)

		assert.NoError(t, test.update(m, test.good), name)
		assert.EqualValues(t, 1, m.(core.Revised).Revision(), name)
		assert.Equal(t, evaluate(test.build(test.good), x), evaluate(m, x), name)
		assert.NotEqual(t, before, evaluate(m, x), name)
		assert.Zero(t, testing.AllocsPerRun(1, func() { _ = test.update(m, test.good) }), name)
	}
	assert.Equal(t, vector{1, 2}, pair, "a model must not keep its arguments")
}
