package proj_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/proj"
	"github.com/equisel/equisel/rng"
)

// builtIn is what every set of the package implements.
type builtIn interface {
	proj.Set
	proj.LinearMinimizer
	proj.Described
}

var inf, nan = math.Inf(1), math.NaN()

func pick(r *rng.Xorshift, values ...float64) float64 { return values[r.Index(len(values))] }

// vector draws either whole numbers, which tie, or numbers with all their digits.
func vector(r *rng.Xorshift, n int, scale float64) []float64 {
	x, whole := make([]float64, n), r.Index(2) == 0
	for i := range x {
		x[i] = 8*r.Float64() - 4
		if whole {
			x[i] = math.Round(x[i])
		}
		x[i] *= scale
	}
	return x
}

// randomPlane returns a simplex, or a box within a hyperplane that often only touches it.
func randomPlane(t *testing.T, r *rng.Xorshift, scale float64, coefficients ...float64) builtIn {
	t.Helper()
	n := 1 + r.Index(int(pick(r, 3, 8, 20)))
	if r.Index(3) == 0 {
		simplex, err := proj.NewSimplex(n, pick(r, 0, 1, 1, 0.3, 7)*scale)
		require.NoError(t, err)
		return simplex
	}
	inside, normal := vector(r, n, scale), make([]float64, n)
	lower, upper := make([]float64, n), make([]float64, n)
	widest, unit := pick(r, 0, 2, inf), pick(r, 1, 1, 0x1p-300, 0x1p300)
	for i, x := range inside {
		lower[i] = x - pick(r, 0, 0, 1, widest)*scale
		upper[i] = x + pick(r, 0, 3, 1, widest)*scale
		normal[i] = pick(r, coefficients...) * unit
	}
	normal[r.Index(n)] = unit
	set, err := proj.NewBoxHyperplane(lower, upper, normal, asm.Dot(normal, inside))
	require.NoError(t, err)
	return set
}

// assertOnPlane holds x to the bounds exactly, and to the equation up to the
// rounding of its own terms, however far away the projected point was.
func assertOnPlane(t *testing.T, d proj.Description, x []float64) {
	t.Helper()
	terms := 0.0
	for i, value := range x {
		if !(d.Lower[i] <= value && value <= d.Upper[i]) {
			t.Fatalf("%v is outside the bounds of %+v", x, d)
		}
		terms += math.Abs(d.Normal[i] * value)
	}
	require.InDelta(t, d.High, asm.Dot(d.Normal, x), 2e-14*terms+1e-300*asm.MaxAbs(d.Normal), "%v in %+v", x, d)
}

func TestPlaneProjectionsMatchExactArithmetic(t *testing.T) {
	r := rng.New(1)
	for range 1500 {
		scale := pick(&r, 1, 1, 1e-150, 1e20)
		set := randomPlane(t, &r, scale, 0, 1, 1, -1, -1, 0.3, -1.7)
		d, n := set.Describe(), set.Size()
		z := vector(&r, n, scale*pick(&r, 0, 1, 1, 1, 100, 1e17, 1e100))
		asm.AddScaled(z, scale*pick(&r, 0, 0, 1e3, -1e9, 1e18)/asm.MaxAbs(d.Normal), d.Normal)
		want := exactProjection(d, z)
		tolerance := 1e-13 * max(scale, asm.MaxAbs(z))

		cold, inPlace, warm := make([]float64, n), slices.Clone(z), make([]float64, n)
		set.Project(cold, z)
		set.Project(inPlace, inPlace)
		require.Equal(t, cold, inPlace)
		assertOnPlane(t, d, cold)
		require.InDeltaSlice(t, want, cold, tolerance, "%v onto %+v", z, d)

		shift := pick(&r, 0, scale, -scale, 1e300, -1e300, inf, -inf, nan)
		for range 2 {
			shift = set.(proj.WarmProjector).ProjectFrom(warm, z, shift)
			assertOnPlane(t, d, warm)
			require.InDeltaSlice(t, want, warm, tolerance, "%v onto %+v", z, d)
		}
		copy(inPlace, z)
		set.(proj.WarmProjector).ProjectFrom(inPlace, inPlace, shift)
		require.InDeltaSlice(t, want, inPlace, tolerance, "%v onto %+v", z, d)

		asm.Combine(warm, z, -shift, d.Normal)
		asm.Clamp(warm, warm, d.Lower, d.Upper)
		require.InDeltaSlice(t, want, warm, tolerance, "shift %g for %v onto %+v", shift, z, d)
	}
}

// With coefficients of ±1 nothing need be lost to the distance: the error is
// relative to the answer, not to z.
func TestFarPointsKeepFullPrecision(t *testing.T) {
	r := rng.New(2)
	for range 1000 {
		set := randomPlane(t, &r, 1, 1, -1)
		d := set.Describe()
		z := vector(&r, set.Size(), 1)
		asm.AddScaled(z, pick(&r, 1e6, -1e12, 1e16, -1e200)/asm.MaxAbs(d.Normal), d.Normal)
		want := exactProjection(d, z)
		set.Project(z, z)
		require.InDeltaSlice(t, want, z, 1e-13*(1+asm.MaxAbs(want)), "%+v", d)
	}
}

func TestNormalsOfMixedMagnitudes(t *testing.T) {
	r := rng.New(3)
	for range 2000 {
		set := randomPlane(t, &r, 1, 1, -1e-4, 1e-9, -1e-30, 1e-100, 1e7)
		x := vector(&r, set.Size(), pick(&r, 1, 1e6))
		set.Project(x, x)
		assertOnPlane(t, set.Describe(), x)
	}
}

func TestLinearMinimaMatchDuality(t *testing.T) {
	r := rng.New(4)
	finite := 0
	const trials = 1000
	for range trials {
		set := randomPlane(t, &r, 1, 0, 1, 1, -1, 0.5, -4)
		d, y := set.Describe(), make([]float64, set.Size())
		g := vector(&r, set.Size(), 1)
		want, got := exactMinimum(d, g), set.MinimizeLinear(y, g)
		if math.IsInf(want, -1) {
			require.Equal(t, want, got, "%v over %+v", g, d)
			continue
		}
		finite++
		require.InDelta(t, want, got, 1e-11, "%v over %+v", g, d)
		require.InDelta(t, want, asm.Dot(g, y), 1e-11)
		nearest := slices.Clone(y)
		set.Project(nearest, y)
		require.InDeltaSlice(t, nearest, y, 1e-12)

		require.Equal(t, got, set.MinimizeLinear(g, g))
		require.Equal(t, y, g)
	}
	assert.Greater(t, finite, trials/2)
	assert.Less(t, finite, trials)
}

// cournotSet has generation within capacities, then unlimited sales of the same total.
func cournotSet(tb testing.TB, nodes int) *proj.BoxHyperplane {
	tb.Helper()
	both := func(generation, sales float64) []float64 {
		return append(slices.Repeat([]float64{generation}, nodes), slices.Repeat([]float64{sales}, nodes)...)
	}
	set, err := proj.NewBoxHyperplane(both(0, 0), both(10, inf), both(1, -1), 0)
	require.NoError(tb, err)
	return set
}

func TestCournotSetIsBoundedDespiteItsInfiniteBounds(t *testing.T) {
	y := make([]float64, 6)
	// Generate where the cost is below the best price, 5, and sell it all there.
	value := cournotSet(t, 3).MinimizeLinear(y, []float64{1, 6, 4, -2, -5, -3})
	assert.Equal(t, []float64{10, 0, 10, 0, 20, 0}, y)
	assert.InDelta(t, -50, value, 0)
}

func TestLongVectors(t *testing.T) {
	const n = 200_000
	simplex, err := proj.NewSimplex(n, 1)
	require.NoError(t, err)
	z, x := make([]float64, n), make([]float64, n)
	for i := range z {
		z[i] = float64(i) / n
	}
	// The k largest entries share the total: k(k − 1)/2 ≤ n < k(k + 1)/2.
	const k = 632
	simplex.Project(x, z)
	assert.Equal(t, n-k, slices.IndexFunc(x, func(value float64) bool { return value > 0 }))
	assert.InEpsilon(t, 1./k+(k-1)/2./n, x[n-1], 1e-11)

	// Sorted prices are the worst case of a naive choice of pivot.
	ones := slices.Repeat([]float64{1}, n)
	knapsack, err := proj.NewBoxHyperplane(make([]float64, n), ones, ones, n/2)
	require.NoError(t, err)
	assert.InEpsilon(t, (n/2-1)/4., knapsack.MinimizeLinear(x, z), 1e-11)
}

func BenchmarkWarmProjection(b *testing.B) {
	simplex, err := proj.NewSimplex(8, 10)
	require.NoError(b, err)
	for name, set := range map[string]builtIn{"cournot-6": cournotSet(b, 3), "cournot-50": cournotSet(b, 25), "simplex-8": simplex} {
		b.Run(name, func(b *testing.B) {
			r := rng.New(0)
			z, x := make([]float64, set.Size()), make([]float64, set.Size())
			for i := range z {
				z[i] = 14*r.Float64() - 2
			}
			points := [2][]float64{z, slices.Clone(z)}
			asm.AddScaled(z, 1e-3, z)
			warm, shift := set.(proj.WarmProjector), 0.0
			for i := range b.N {
				shift = warm.ProjectFrom(x, points[i&1], shift)
			}
		})
	}
}
