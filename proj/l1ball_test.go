package proj_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/proj"
	"github.com/equisel/equisel/rng"
)

func TestL1BallMatchesExactArithmetic(t *testing.T) {
	random := rng.New(1)
	for trial := range 3000 {
		n, radius := 1+random.Index(30), []float64{0, 1e-9, 1, 7.3, 40}[trial%5]
		far := []float64{0, 0, 3, 1e6, 1e15, 1e200}[random.Index(6)]
		center, z := make(floats, n), make(floats, n)
		for i := range z {
			if z[i] = 4 * random.Float64(); trial%2 == 0 {
				z[i] = math.Floor(z[i]) // ties and zeros
			}
			z[i] = math.Copysign(z[i]+far*float64(random.Index(2)), random.Float64()-0.5)
			if far < 10 { // further out, z − center would round the center away
				center[i] = float64(random.Index(5) - 2)
			}
		}
		set, x := must(proj.NewL1Ball(center, radius)), make(floats, n)
		set.Project(x, z)
		// However far z is, the error is a rounding of the ball's own size.
		size := radius
		if far < 10 {
			size += 10
		}
		require.InDeltaSlice(t, exactL1Projection(center, radius, z), x, 4*0x1p-52*size, "trial %d", trial)
		set.Project(z, z)
		require.Equal(t, x, z, "in place, trial %d", trial)
	}
}

func TestL1BallLeavesSmallEntriesExactlyAtTheCenter(t *testing.T) {
	center, x := floats{0.1, 0.7, -0.3, 0}, make(floats, 4)
	must(proj.NewL1Ball(center, 1)).Project(x, floats{9, 1, -1, -2})
	assert.Equal(t, floats{1.1, 0.7, -0.3, 0}, x)

	// Just outside the ball, rounding must not move an entry that was at the center.
	random := rng.New(2)
	for range 2000 {
		z, total := make(floats, 9), 0.0
		for i := range z[1:] {
			z[i+1] = random.Float64()
			total += z[i+1]
		}
		must(proj.NewL1Ball(make(floats, 9), math.Nextafter(total, 0))).Project(z, z)
		require.Zero(t, z[0])
	}
}

func TestL1BallSharesItsRadiusAmongManyTies(t *testing.T) {
	const n = 10_000
	x := slices.Repeat(floats{-1e100}, n)
	must(proj.NewL1Ball(make(floats, n), 1)).Project(x, x)
	assert.InEpsilonSlice(t, slices.Repeat(floats{-1.0 / n}, n), x, n*0x1p-52)
}
