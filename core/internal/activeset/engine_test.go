package activeset_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/internal/linalg"
)

var trials = flag.Uint64("trials", 3000, "planted problems in each family, times their size")

// check compares a solved problem with the planted answer, and reports whether the lower bound is tight.
func (p *planted) check(t *testing.T, r *rig, seed uint64) (tight bool) {
	size, terms := 0.0, 0.0
	for j, x := range p.x {
		size, terms = max(size, math.Abs(x)/p.units[j]), terms+math.Abs(x*p.Linear[j])
		if p.P != nil {
			terms += x * x * linalg.Entry(p.P, j, j)
		} else {
			terms += x * x * p.Diagonal[j]
		}
	}
	for j, x := range r.point() {
		if !assert.InDelta(t, p.x[j]/p.units[j], x/p.units[j], 1e-7*size+1e-15, "seed %d", seed) {
			break
		}
	}
	assert.Equal(t, p.conflicting, r.conflict, "seed %d", seed)
	bound := r.lowerBound()
	assert.LessOrEqual(t, bound, p.value, "seed %d", seed)
	return size == 0 || r.judge.Value-bound <= 1e-6*terms
}

// shake moves the bounds and the linear term, and returns a function that puts them back.
func (p *planted) shake(random *rand.Rand) (restore func()) {
	views := [][]float64{p.Lower, p.Upper, p.RowLower, p.RowUpper, p.Linear}
	saved := slices.Concat(views...)
	for v := 0; v < 4; v += 2 {
		for i := range views[v] {
			a, b := views[v][i]*(0.5+random.Float64()), views[v+1][i]*(0.5+random.Float64())
			views[v][i], views[v+1][i] = min(a, b), max(a, b)
		}
	}
	linalg.Scale(p.Linear, 3*random.NormFloat64())
	return func() {
		for _, view := range views {
			saved = saved[copy(view, saved):]
		}
	}
}

func TestPlantedProblemsColdAndWarm(t *testing.T) {
	for _, f := range families {
		t.Run(f.name, func(t *testing.T) {
			count := *trials / uint64(f.size)
			var cold, shaken, warm, tight float64
			for seed := range count {
				p := f.plant(seed)
				r := newRig(&p.problem)
				if r.solve(false) {
					// One modulus says little of a matrix whose variables have very different units.
					if cold++; p.check(t, r, seed) || f.unitDecades > 0 && p.P != nil {
						tight++
					}
				}
				restore := p.shake(rand.New(rand.NewPCG(seed, 2)))
				// Shaken rows of very different sizes conflict in ways that the judge needs more digits for.
				if r.solve(true) || f.rowDecades > 0 && r.proposed {
					shaken++
				}
				restore()
				if seed%2 == 0 { // a deadline cuts a solve short
					restore = p.shake(rand.New(rand.NewPCG(seed, 5)))
					r.restart(true)
					for range seed % 7 {
						r.advance(1)
					}
					restore()
				}
				if r.solve(true) {
					warm++
					p.check(t, r, seed)
				}
			}
			t.Logf("of %d: cold %v, shaken %v, warm %v, tight %v", count, cold, shaken, warm, tight)
			assert.GreaterOrEqual(t, min(cold, shaken, warm), 0.99*float64(count))
			if f.rowDecades == 0 { // a conflict among weak rows hides in the rounding of strong ones
				assert.GreaterOrEqual(t, tight, 0.99*cold)
			}
		})
	}
}

func TestSmallProblemsSolvedByHand(t *testing.T) {
	free, ones := [2][]float64{{-inf, -inf}, {inf, inf}}, []float64{1, 1}
	for _, test := range []struct {
		name         string
		box          [2][]float64
		rows         [][]float64
		lower, upper []float64
		x            []float64
		conflict     bool
	}{
		{"segment", free, [][]float64{ones}, []float64{2}, []float64{2}, ones, false},
		{"saturated", [2][]float64{{0, 0}, {1, 3}}, [][]float64{ones}, []float64{9}, []float64{9}, []float64{1, 3}, true},
		{"weighted mean", free, [][]float64{ones, {2, 2}}, []float64{5, -inf}, []float64{inf, 0}, []float64{0.5, 0.5}, true},
		{"strong row wins", free, [][]float64{ones, {1e9, 1e9}}, []float64{5, 2e9}, []float64{5, 2e9}, ones, true},
		{"weak row still counts", free, [][]float64{{1e9, 0}, {1e9, 0}, {1e-9, 1e-9}}, []float64{0, 2e9, 4e-9}, []float64{0, 2e9, 4e-9}, []float64{1, 3}, true},
		{"zero row met", free, [][]float64{{0, 0}, ones}, []float64{0, 2}, []float64{0, 2}, ones, false},
		{"zero row off by rounding", free, [][]float64{{0, 0}, ones}, []float64{1e-17, 2}, []float64{inf, 2}, ones, false},
		{"zero row missed", free, [][]float64{{0, 0}, ones}, []float64{1, 2}, []float64{inf, 2}, ones, true},
		{"residue in a column", [2][]float64{{-inf, -1}, {inf, 1}}, [][]float64{{3e-16, 1}, ones}, []float64{5, 2}, []float64{5, 2}, ones, true},
		{"tiny entry saturates", [2][]float64{{0, 0}, {1, 1}}, [][]float64{{1, 1e-6}}, []float64{2}, []float64{2}, ones, true},
	} {
		r := newRig(&problem{
			Lower: test.box[0], Upper: test.box[1], Diagonal: ones,
			A: matrix(test.rows...), RowLower: test.lower, RowUpper: test.upper,
		})
		require.True(t, r.solve(false), test.name)
		assert.InDeltaSlice(t, test.x, r.point(), 1e-9, test.name)
		assert.Equal(t, test.conflict, r.conflict, test.name)
	}
}

func TestNeverMistakesATinyEntryForZero(t *testing.T) {
	for tiny := 1.0; tiny > 1e-40; tiny /= 3 {
		r := newRig(&problem{
			Lower: []float64{0, 0}, Upper: []float64{1, 1}, Diagonal: []float64{1, 1},
			A: matrix([]float64{1, tiny}), RowLower: []float64{3}, RowUpper: []float64{3},
		})
		if r.literal = true; r.solve(false) {
			assert.Equal(t, []float64{1, 1}, r.point(), "entry %g", tiny)
		}
	}
}

func TestExtremeUnitsAreSolvedOrRefused(t *testing.T) {
	for row := 1e-300; row < 1e300; row *= 1e25 {
		for weight := 1e-300; weight < 1e300; weight *= 1e25 {
			for _, unit := range []float64{1e-200, 1e-100, 1, 1e100} {
				if demand := row * unit; demand < 1e-300 || demand > 1e300 {
					continue
				}
				r := newRig(&problem{
					Lower: []float64{0, 0, 0}, Upper: []float64{inf, inf, unit}, Diagonal: []float64{weight, 3 * weight, weight},
					A:        matrix([]float64{row, row, 0}, []float64{row, row, -row}),
					RowLower: []float64{7 * row * unit, -inf}, RowUpper: []float64{inf, 0},
				})
				if moderate := min(row, weight) > 1e-30 && max(row, weight) < 1e30 && unit == 1; r.solve(false) || moderate {
					assert.InEpsilonSlice(t, []float64{3 * unit, unit, unit}, r.point(), 1e-12, "%g %g %g", row, weight, unit)
					assert.True(t, r.conflict, "%g %g %g", row, weight, unit)
				}
			}
		}
	}
}

func TestGivesUpWithAPointInTheBox(t *testing.T) {
	for name, p := range map[string]problem{
		"linear":     {Linear: []float64{1, 1}},
		"zero entry": {Diagonal: []float64{1, 0}},
		"singular":   {P: matrix([]float64{0.1, 0.3}, []float64{0.3, 0.9})},
		"indefinite": {P: matrix([]float64{1, 1}, []float64{1, 1 - 0x1p-50})},
		"overflow":   {Diagonal: []float64{1e-300, 1}, Linear: []float64{-1e300, 0}},
	} {
		p.Lower, p.Upper = []float64{1, -3}, []float64{inf, -2}
		r := newRig(&p)
		assert.False(t, r.solve(false), name)
		assert.Equal(t, certify.GaveUp, r.state, name)
		assert.Equal(t, []float64{1, -2}, r.point(), name)
	}
}

func TestColdSolvesForgetAndPausesChangeNothing(t *testing.T) {
	for seed := range uint64(200) {
		p := families[2].plant(seed)
		fresh := newRig(&p.problem)
		fresh.solve(false)
		restore := p.shake(rand.New(rand.NewPCG(seed, 3)))
		r := newRig(&p.problem)
		r.solve(false)
		restore()
		for r.restart(false); r.state == certify.Running; r.advance(1) {
			x := r.point()
			for j := range x {
				require.True(t, p.Lower[j] <= x[j] && x[j] <= p.Upper[j])
			}
			require.LessOrEqual(t, r.squaredViolation(x), r.squaredViolation(r.start))
		}
		assert.Equal(t, fresh.state, r.state)
		assert.Equal(t, fresh.iterations, r.iterations)
		assert.Equal(t, fresh.point(), r.point())
	}
}

func TestFollowsUpdatedMatrices(t *testing.T) {
	a, err := blocks.NewSparse(1, 3, []int{0, 0}, []int{0, 2}, []float64{1, 1})
	require.NoError(t, err)
	p := &problem{
		Lower: []float64{0, 0, 0}, Upper: []float64{9, 9, 9}, Diagonal: []float64{1, 1, 1},
		A: a, RowLower: []float64{4}, RowUpper: []float64{4},
	}
	r := newRig(p)
	expect := func(x ...float64) {
		require.True(t, r.solve(true))
		assert.InDeltaSlice(t, x, r.point(), 1e-14)
	}
	expect(2, 0, 2)
	require.NoError(t, r.cost.SetDiagonal([]float64{1, 1, 3}))
	expect(3, 0, 1)
	require.NoError(t, a.SetValues([]float64{0, 2}))
	expect(0, 0, 2)
	p.RowLower[0], p.RowUpper[0] = -inf, inf
	expect(0, 0, 0)
}

// allocation is a controller's problem: m demands on n actuators, which circle in and out of reach.
func allocation(m, n int) (p *problem, demand func(tick int)) {
	random := rand.New(rand.NewPCG(1, 1))
	a, _ := blocks.NewDense(m, n, generate(m*n, random.NormFloat64))
	ones := slices.Repeat([]float64{1}, n)
	p = &problem{Lower: slices.Repeat([]float64{-1}, n), Upper: ones, Diagonal: ones, A: a, RowLower: make([]float64, m)}
	p.RowUpper = p.RowLower
	const period = 512
	demands := make([]float64, period*m)
	for k := range demands {
		demands[k] = 0.5 * float64(n) * math.Sin(2*math.Pi*float64(k/m*(1+k%m%3))/period+float64(k%m))
	}
	return p, func(tick int) { copy(p.RowLower, demands[tick%period*m:]) }
}

func TestLongWarmSequenceNeitherDriftsNorAllocates(t *testing.T) {
	p, demand := allocation(3, 8)
	r, tick := newRig(p), 0
	next := func() bool {
		tick += 7
		demand(tick)
		return r.solve(true)
	}
	for range 5000 {
		require.True(t, next())
		cold := newRig(p)
		require.True(t, cold.solve(false))
		difference := r.point()
		asm.AddScaled(difference, -1, cold.point())
		require.Less(t, asm.MaxAbs(difference), 1e-9)
	}
	assert.Zero(t, testing.AllocsPerRun(100, func() {
		next()
		r.lowerBound()
	}))
}

func BenchmarkAllocation(b *testing.B) {
	for _, test := range []struct {
		name string
		m, n int
		warm bool
	}{{"3x8-warm", 3, 8, true}, {"3x8-cold", 3, 8, false}, {"6x24-warm", 6, 24, true}, {"6x24-cold", 6, 24, false}} {
		b.Run(test.name, func(b *testing.B) {
			p, demand := allocation(test.m, test.n)
			r := newRig(p)
			for tick := range b.N {
				demand(tick)
				r.solve(test.warm)
				r.lowerBound()
			}
		})
	}
}
