package activeset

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
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/exact"
)

var trials = flag.Uint64("trials", 3000, "planted problems in each family, times their size")

var inf = math.Inf(1)

func finish(e *Engine) exact.State {
	for {
		if _, state := e.Advance(math.MaxInt); state != exact.Running {
			return state
		}
	}
}

func solve(p *Problem) (*Engine, exact.State) {
	e := New(p, &arena.Arena{})
	e.Restart(nil, false)
	return e, finish(e)
}

func point(e *Engine) []float64 {
	x := make([]float64, e.n)
	e.Point(x)
	return x
}

// check compares an Optimal engine with the planted answer, and reports whether its bound is tight.
func (p *planted) check(t *testing.T, e *Engine, seed uint64) (tight bool) {
	size := 0.0
	for j, unit := range p.units {
		size = max(size, math.Abs(p.x[j])/unit)
	}
	for j, x := range point(e) {
		if !assert.InDelta(t, p.x[j]/p.units[j], x/p.units[j], 1e-7*size+1e-15, "seed %d", seed) {
			break
		}
	}
	assert.Equal(t, p.conflicting, e.Conflict(), "seed %d", seed)
	x, curvature, terms := point(e), make([]float64, e.n), 0.0
	e.metric.times(curvature, x)
	assert.LessOrEqual(t, asm.Dot(x, curvature)/2+asm.Dot(x, p.Linear)-e.Gap(), p.value, "seed %d", seed)
	for j, x := range p.x {
		terms += math.Abs(x*p.Linear[j]) + x*x*e.metric.diagonal[j]
	}
	return size == 0 || e.Gap() <= 1e-6*terms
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
	scale(p.Linear, 3*random.NormFloat64())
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
				e, state := solve(&p.Problem)
				if state == exact.Optimal {
					if cold++; p.check(t, e, seed) {
						tight++
					}
				}
				restore := p.shake(rand.New(rand.NewPCG(seed, 2)))
				if e.Restart(nil, true); finish(e) == exact.Optimal {
					shaken++
				}
				restore()
				if seed%2 == 0 { // a deadline cuts a solve short
					restore = p.shake(rand.New(rand.NewPCG(seed, 5)))
					e.Restart(nil, true)
					for range seed % 7 {
						e.Advance(1)
					}
					restore()
				}
				if e.Restart(nil, true); finish(e) == exact.Optimal {
					warm++
					p.check(t, e, seed)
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
		e, state := solve(&Problem{
			Lower: test.box[0], Upper: test.box[1], Diagonal: ones,
			A: matrix(test.rows...), RowLower: test.lower, RowUpper: test.upper,
		})
		require.Equal(t, exact.Optimal, state, test.name)
		assert.InDeltaSlice(t, test.x, point(e), 1e-9, test.name)
		assert.Equal(t, test.conflict, e.Conflict(), test.name)
	}
}

func TestNeverMistakesATinyEntryForZero(t *testing.T) {
	for tiny := 1.0; tiny > 1e-40; tiny /= 3 {
		e, state := solve(&Problem{
			Lower: []float64{0, 0}, Upper: []float64{1, 1}, Diagonal: []float64{1, 1},
			A: matrix([]float64{1, tiny}), RowLower: []float64{3}, RowUpper: []float64{3},
		})
		if state == exact.Optimal {
			assert.Equal(t, []float64{1, 1}, point(e), "entry %g", tiny)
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
				e, state := solve(&Problem{
					Lower: []float64{0, 0, 0}, Upper: []float64{inf, inf, unit}, Diagonal: []float64{weight, 3 * weight, weight},
					A:        matrix([]float64{row, row, 0}, []float64{row, row, -row}),
					RowLower: []float64{7 * row * unit, -inf}, RowUpper: []float64{inf, 0},
				})
				if moderate := min(row, weight) > 1e-30 && max(row, weight) < 1e30 && unit == 1; state == exact.Optimal || moderate {
					assert.InEpsilonSlice(t, []float64{3 * unit, unit, unit}, point(e), 1e-12, "%g %g %g", row, weight, unit)
					assert.True(t, e.Conflict(), "%g %g %g", row, weight, unit)
				}
			}
		}
	}
}

func TestGivesUpWithAPointInTheBox(t *testing.T) {
	for name, p := range map[string]Problem{
		"linear":     {Linear: []float64{1, 1}},
		"zero entry": {Diagonal: []float64{1, 0}},
		"singular":   {P: matrix([]float64{0.1, 0.3}, []float64{0.3, 0.9})},
		"indefinite": {P: matrix([]float64{1, 2}, []float64{2, 1})},
		"overflow":   {Diagonal: []float64{1e-300, 1}, Linear: []float64{-1e300, 0}},
	} {
		p.Lower, p.Upper = []float64{1, -3}, []float64{inf, -2}
		e, state := solve(&p)
		assert.Equal(t, exact.GaveUp, state, name)
		assert.Equal(t, []float64{1, -2}, point(e), name)
	}
}

func TestColdSolvesForgetAndPausesChangeNothing(t *testing.T) {
	for seed := range uint64(200) {
		p := families[2].plant(seed)
		fresh, state := solve(&p.Problem)
		restore := p.shake(rand.New(rand.NewPCG(seed, 3)))
		e, _ := solve(&p.Problem)
		restore()
		e.Restart(make([]float64, e.n), false)
		violation := inf
		for paused := exact.Running; paused == exact.Running; _, paused = e.Advance(1) {
			x := point(e)
			for j := range x {
				require.True(t, p.Lower[j] <= x[j] && x[j] <= p.Upper[j])
			}
			require.LessOrEqual(t, e.squaredViolation(x), violation)
			violation = e.squaredViolation(x)
		}
		assert.Equal(t, state, finish(e))
		assert.Equal(t, fresh.progress.iterations, e.progress.iterations)
		assert.Equal(t, point(fresh), point(e))
	}
}

func TestFollowsUpdatedMatrices(t *testing.T) {
	a, err := blocks.NewSparse(1, 3, []int{0, 0}, []int{0, 2}, []float64{1, 1})
	require.NoError(t, err)
	p := &Problem{
		Lower: []float64{0, 0, 0}, Upper: []float64{9, 9, 9}, Diagonal: []float64{1, 1, 1},
		A: a, RowLower: []float64{4}, RowUpper: []float64{4},
	}
	e, _ := solve(p)
	expect := func(x ...float64) {
		e.Restart(nil, true)
		require.Equal(t, exact.Optimal, finish(e))
		assert.InDeltaSlice(t, x, point(e), 1e-14)
	}
	expect(2, 0, 2)
	p.Diagonal[2] = 3
	expect(3, 0, 1)
	require.NoError(t, a.SetValues([]float64{0, 2}))
	expect(0, 0, 2)
	p.RowLower[0], p.RowUpper[0] = -inf, inf
	expect(0, 0, 0)
}

// allocation is a controller's problem: m demands on n actuators, which circle in and out of reach.
func allocation(m, n int) (p *Problem, demand func(tick int)) {
	random := rand.New(rand.NewPCG(1, 1))
	a, _ := blocks.NewDense(m, n, generate(m*n, random.NormFloat64))
	ones := slices.Repeat([]float64{1}, n)
	p = &Problem{Lower: slices.Repeat([]float64{-1}, n), Upper: ones, Diagonal: ones, A: a, RowLower: make([]float64, m)}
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
	e, tick := New(p, &arena.Arena{}), 0
	next := func() exact.State {
		tick += 7
		demand(tick)
		e.Restart(nil, true)
		return finish(e)
	}
	for range 5000 {
		require.Equal(t, exact.Optimal, next())
		cold, _ := solve(p)
		difference := point(e)
		asm.AddScaled(difference, -1, point(cold))
		require.Less(t, asm.MaxAbs(difference), 1e-9)
	}
	assert.Zero(t, testing.AllocsPerRun(100, func() {
		next()
		e.Gap()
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
			e := New(p, &arena.Arena{})
			for tick := range b.N {
				demand(tick)
				e.Restart(nil, test.warm)
				finish(e)
				e.Gap()
			}
		})
	}
}
