package proj_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/proj"
)

type floats = []float64

func must[S any](set S, err error) S {
	if err != nil {
		panic(err)
	}
	return set
}

func scaled(x floats, factor float64) floats {
	product := make(floats, len(x))
	asm.AddScaled(product, factor, x)
	return product
}

// oneOfEach returns every kind of set, in three variables and with lengths in the given unit.
func oneOfEach(unit float64) map[string]builtIn {
	return map[string]builtIn{
		"free":        proj.Free(3).(builtIn),
		"nonnegative": proj.Nonnegative(3).(builtIn),
		"cone":        proj.SecondOrderCone(3).(builtIn),
		"box":         must(proj.NewBox(floats{unit, -inf, 0}, floats{inf, -unit, 0})),
		"simplex":     must(proj.NewSimplex(3, unit)),
		"ball":        must(proj.NewBall(floats{unit, 0, 0}, 5*unit)),
		"l1 ball":     must(proj.NewL1Ball(floats{unit, 0, 0}, 5*unit)),
		"halfspace":   must(proj.NewHalfspace(floats{3, 0, -4}, -25*unit)),
		"plane":       must(proj.NewBoxHyperplane(floats{0, 0, 0}, floats{inf, inf, inf}, floats{1, 1, 2}, 4*unit)),
	}
}

func TestKnownProjectionsAtEveryScale(t *testing.T) {
	for _, unit := range (floats{1, 1e-200, 1e200}) {
		sets := oneOfEach(unit)
		for _, c := range []struct {
			set     string
			z, want floats
		}{
			{"free", floats{1, -2, 3}, floats{1, -2, 3}},
			{"nonnegative", floats{1, -2, 3}, floats{1, 0, 3}},
			{"box", floats{0, -7, 3}, floats{1, -7, 0}},
			{"simplex", floats{5, 5, -1}, floats{0.5, 0.5, 0}},
			{"simplex", floats{-1e50, -1e50, -1e50}, floats{1. / 3, 1. / 3, 1. / 3}},
			{"ball", floats{1, 6, 8}, floats{1, 3, 4}},
			{"ball", floats{1, 6e90, 8e90}, floats{1, 3, 4}},
			{"ball", floats{2, 1, 1}, floats{2, 1, 1}},
			{"l1 ball", floats{2, 6, -7}, floats{1, 2, -3}},
			{"l1 ball", floats{1, 8e90, -8e90}, floats{1, 2.5, -2.5}},
			{"l1 ball", floats{1, 6e90, -8e90}, floats{1, 0, -5}},
			{"l1 ball", floats{2, 1, -3}, floats{2, 1, -3}},
			{"halfspace", floats{0, 2, 0}, floats{-3, 2, 4}},
			{"halfspace", floats{0, 2, 9}, floats{0, 2, 9}},
			{"plane", floats{3, -5, 3}, floats{2, 0, 1}},
			{"cone", floats{5, 3, 4}, floats{5, 3, 4}},
			{"cone", floats{-5, 3, 4}, floats{0, 0, 0}},
			{"cone", floats{0, 6, 8}, floats{5, 3, 4}},
		} {
			x := scaled(c.z, unit)
			sets[c.set].Project(x, x)
			assert.InDeltaSlice(t, c.want, scaled(x, 1/unit), 1e-14, "%s of %v, unit %g", c.set, c.z, unit)
		}
	}
}

func TestKnownLinearMinima(t *testing.T) {
	sets := oneOfEach(1)
	for _, c := range []struct {
		set  string
		g    floats
		want float64
	}{
		{"free", floats{0, 0, 0}, 0},
		{"free", floats{0, 1e-300, 0}, -inf},
		{"nonnegative", floats{1, 0, 2}, 0},
		{"box", floats{2, -3, 9}, 5},
		{"box", floats{0, 1, 0}, -inf},
		{"simplex", floats{3, -2, -2}, -2},
		{"ball", floats{3, 4, 0}, -22},
		{"ball", floats{0, 0, 0}, 0},
		{"l1 ball", floats{3, -4, 0}, -17},
		{"l1 ball", floats{4, 4, -4}, -16},
		{"l1 ball", floats{0, 0, 0}, 0},
		{"halfspace", floats{-6, 0, 8}, 50},
		{"halfspace", floats{0, 0, 0}, 0},
		{"halfspace", floats{6, 0, -8}, -inf},
		{"halfspace", floats{-6, 1, 8}, -inf},
		{"halfspace", floats{-6, 0, 7}, -inf},
		{"plane", floats{1, 1, 1}, 2},
		{"cone", floats{5, 3, 4}, 0},
		{"cone", floats{4, 3, 4}, -inf},
	} {
		y := slices.Clone(c.g)
		assert.InDelta(t, c.want, sets[c.set].MinimizeLinear(y, y), 1e-14, "%s, %v", c.set, c.g)
		if c.want > -inf {
			assert.InDelta(t, c.want, asm.Dot(c.g, y), 1e-14)
			nearest := make(floats, 3)
			sets[c.set].Project(nearest, y)
			assert.InDeltaSlice(t, y, nearest, 1e-14)
		}
	}
}

func TestNaNIsNeverHidden(t *testing.T) {
	for name, set := range oneOfEach(1) {
		for i := range 3 {
			z, x := floats{-100, -100, 100}, make(floats, 3)
			z[i] = nan
			set.Project(x, z)
			assert.True(t, math.IsNaN(x[i]), name)
			assert.True(t, math.IsNaN(set.MinimizeLinear(x, z)), name)

			// An infinite point may have no projection, but never gets a false one.
			for _, z[i] = range (floats{inf, -inf}) {
				if set.Project(x, z); asm.MaxAbs(x) < inf {
					set.Project(z, x)
					assert.InDeltaSlice(t, x, z, 1e-12, name)
				}
			}
		}
	}
}

func TestUseDoesNotAllocate(t *testing.T) {
	x := make(floats, 3)
	points := []floats{{1, 2, -3}, {1e40, 1e40, 1e40}, {nan, 0, 0}}
	for name, set := range oneOfEach(1) {
		assert.Zero(t, testing.AllocsPerRun(5, func() {
			for _, z := range points {
				set.Project(x, z)
				set.MinimizeLinear(x, z)
				set.Describe()
			}
		}), name)
	}
}

func TestDescriptions(t *testing.T) {
	none, all, zeros := floats{-inf, -inf, -inf}, floats{inf, inf, inf}, floats{0, 0, 0}
	sets := oneOfEach(1)
	sets["1e30"] = must(proj.NewBox(floats{-1e30, 1e30, -9e29}, floats{-1e30, 1e30, 9e29}))
	sets["no normal"] = must(proj.NewBoxHyperplane(zeros, all, zeros, 0))
	sets["no offset"] = must(proj.NewHalfspace(floats{1, 0, 0}, 1e30))
	for name, want := range map[string]proj.Description{
		"free":        {Lower: none, Upper: all},
		"nonnegative": {Lower: zeros, Upper: all},
		"cone":        {Lower: none, Upper: all, Cone: true},
		"simplex":     {Lower: zeros, Upper: all, Normal: floats{1, 1, 1}, Low: 1, High: 1},
		"ball":        {Lower: none, Upper: all, Center: floats{1, 0, 0}, Radius: 5},
		"l1 ball":     {Lower: none, Upper: all, Center: floats{1, 0, 0}, Radius: 5, L1: true},
		"halfspace":   {Lower: none, Upper: all, Normal: floats{3, 0, -4}, Low: -inf, High: -25},
		"plane":       {Lower: zeros, Upper: all, Normal: floats{1, 1, 2}, Low: 4, High: 4},
		"1e30":        {Lower: floats{-inf, 1e30, -9e29}, Upper: floats{-1e30, inf, 9e29}},
		"no normal":   {Lower: zeros, Upper: all},
		"no offset":   {Lower: none, Upper: all, Normal: floats{1, 0, 0}, Low: -inf, High: inf},
	} {
		assert.Equal(t, want, sets[name].Describe(), name)
		assert.Equal(t, 3, sets[name].Size(), name)
	}
}

func TestVacuousConstraintsLeaveTheBounds(t *testing.T) {
	for _, set := range []builtIn{
		must(proj.NewBoxHyperplane(floats{-inf}, floats{inf}, floats{0}, 0)),
		must(proj.NewHalfspace(floats{0}, 0)),
		must(proj.NewHalfspace(floats{1}, inf)),
	} {
		x := floats{7}
		set.Project(x, x)
		assert.Equal(t, floats{7}, x)
		assert.True(t, math.IsInf(set.MinimizeLinear(x, floats{-1}), -1))
	}
}

func TestACornerMissedByRoundingIsKept(t *testing.T) {
	corner := floats{0.1, 0.2} // their sum is not 0.3
	set, err := proj.NewBoxHyperplane(corner, floats{1, 1}, floats{1, 1}, 0.3)
	require.NoError(t, err)
	x := floats{5, -5}
	set.Project(x, x)
	assert.InDeltaSlice(t, corner, x, 1e-15)
	assert.InDelta(t, 0.1, set.MinimizeLinear(x, floats{-1, 1}), 1e-15)
}

func TestUserSet(t *testing.T) {
	origin := proj.Func(2, func(dst, _ floats) { clear(dst) })
	x := floats{1, 2}
	origin.Project(x, x)
	assert.Equal(t, floats{0, 0}, x)
	assert.Equal(t, 2, origin.Size())
}
