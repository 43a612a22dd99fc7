package model_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/model"
)

func TestIndefinitenessFollowsUpdates(t *testing.T) {
	const excess = 0x1p-23 // one unit of single precision, and the negative eigenvalue
	rounded, definite := []float64{1, 1 + excess, 1 + excess, 1}, []float64{2, 1, 1, 2}
	matrix := must(blocks.NewDense(2, 2, rounded))
	q := must(model.NewQuadratic(model.QuadraticTerms{Matrix: matrix}))
	shift := q.Indefiniteness()
	assert.True(t, shift >= excess && shift <= 2.1*excess, shift)
	assert.Zero(t, q.StrongConvexity())
	p, _, _ := q.Quadratic()
	assert.Equal(t, rounded, p.Values())

	require.Error(t, q.SetMatrixValues([]float64{1, 1.001, 1.001, 1}))
	assert.Equal(t, shift, q.Indefiniteness())
	require.NoError(t, q.SetMatrixValues(definite))
	assert.Zero(t, q.Indefiniteness())
	assert.Zero(t, testing.AllocsPerRun(1, func() { _ = q.SetMatrixValues(rounded) }))
	assert.Equal(t, shift, q.Indefiniteness())

	assert.Zero(t, must(model.NewQuadratic(model.QuadraticTerms{Diagonal: definite})).Indefiniteness())
	_, err := model.NewAffine(matrix, []float64{0, 0})
	assert.ErrorContains(t, err, "not monotone", "a mapping gets no such allowance")
}
