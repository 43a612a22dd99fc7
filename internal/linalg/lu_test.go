package linalg

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/internal/arena"
)

// system is a matrix in compressed rows.
type system struct {
	n               int
	starts, columns []int32
	values          []float64
	isRow, late     []bool
}

// build joins the pairs that edges names by skew entries and a semidefinite
// term of the given weight, and adds the diagonal.
func build(n int, weight float64, diagonal func(i int) float64, edges func(join func(i, j int))) system {
	random := rand.New(rand.NewPCG(uint64(n), 1))
	rows := make([]map[int32]float64, n)
	for i := range rows {
		rows[i] = map[int32]float64{int32(i): diagonal(i)}
	}
	edges(func(i, j int) {
		skew, symmetric := random.NormFloat64(), weight*random.Float64()
		rows[i][int32(j)] += skew - symmetric
		rows[j][int32(i)] += -skew - symmetric
		rows[i][int32(i)] += symmetric
		rows[j][int32(j)] += symmetric
	})
	s := system{n: n, starts: []int32{0}}
	for _, row := range rows {
		for _, j := range slices.Sorted(maps.Keys(row)) {
			s.columns, s.values = append(s.columns, j), append(s.values, row[j])
		}
		s.starts = append(s.starts, int32(len(s.columns)))
	}
	return s
}

// withRows makes every third node a row. Its entries with the variables become skew, and
// all others symmetric if asked. The diagonal is made to dominate those, so the matrix stays monotone.
func (s system) withRows(symmetric bool) system {
	s.isRow, s.values = make([]bool, s.n), slices.Clone(s.values)
	for i := range s.isRow {
		s.isRow[i] = i%3 == 2
	}
	for i := range int32(s.n) {
		for e := s.starts[i]; s.columns[e] < i; e++ {
			j := s.columns[e]
			switch {
			case s.isRow[i] != s.isRow[j]:
				s.values[e] = -*s.at(j, i)
			case symmetric:
				s.values[e] = *s.at(j, i)
				*s.at(i, i) += math.Abs(s.values[e])
				*s.at(j, j) += math.Abs(s.values[e])
			}
		}
	}
	return s
}

func (s system) at(i, j int32) *float64 {
	k, _ := slices.BinarySearch(s.pattern().neighbours(i), j)
	return &s.values[int(s.starts[i])+k]
}

// Matrix returns the given values as they are, without the nodes i that have a nonzero dropped[i].
func (lu *LU) Matrix(values []float64, dropped []int32, pivoted bool) Matrix {
	p := &lu.plan.pattern
	m := Matrix{Values: values, Diagonal: make([]float64, p.size()), Scale: make([]float64, p.size()), Pivoted: pivoted}
	for i := range int32(p.size()) {
		if m.Diagonal[i] = values[int(p.Starts[i])+slices.Index(p.neighbours(i), i)]; dropped == nil || dropped[i] == 0 {
			m.Scale[i] = 1
		}
	}
	return m
}

// Factor factors without a pause.
func (lu *LU) Factor(values []float64, dropped []int32, pivoted bool) bool {
	lu.Begin(lu.Matrix(values, dropped, pivoted))
	return lu.Advance(math.MaxInt64) && lu.IsFinite()
}

func one(int) float64 { return 1 }

type shape struct {
	name  string
	n     int
	edges func(join func(i, j int))
}

func (s shape) build() system { return build(s.n, 1, one, s.edges) }

func banded(n, width int) shape {
	return shape{fmt.Sprintf("band-%d-%d", n, width), n, func(join func(i, j int)) {
		for i := range n {
			for j := max(0, i-width); j < i; j++ {
				join(i, j)
			}
		}
	}}
}

func grid(side int) shape {
	return shape{fmt.Sprint("grid-", side), side * side, func(join func(i, j int)) {
		for i := range side * side {
			if i%side > 0 {
				join(i, i-1)
			}
			if i >= side {
				join(i, i-side)
			}
		}
	}}
}

// market ties each variable to one firm and one node, which are numbered first.
func market(firms, nodes int) shape {
	return shape{fmt.Sprintf("market-%d-%d", firms, nodes), firms + nodes + firms*nodes, func(join func(i, j int)) {
		for i := range firms * nodes {
			join(firms+nodes+i, i/nodes)
			join(firms+nodes+i, firms+i%nodes)
		}
	}}
}

// roads ties each route to a demand shared by four and to twenty links.
func roads(routes, links int) shape {
	return shape{fmt.Sprintf("roads-%d-%d", routes, links), links + routes + routes/4, func(join func(i, j int)) {
		random := rand.New(rand.NewPCG(2, 3))
		for i := range routes {
			join(links+i, links+routes+i/4)
			for range 20 {
				join(links+i, random.IntN(links))
			}
		}
	}}
}

func scattered(n, edges int) shape {
	return shape{fmt.Sprintf("scattered-%d-%d", n, edges), n, func(join func(i, j int)) {
		random := rand.New(rand.NewPCG(4, 5))
		for range edges {
			join(random.IntN(n), random.IntN(n))
		}
	}}
}

// constraints joins a share of the pairs of a row and a variable, as withRows has them.
func constraints(n int, share float64) shape {
	return shape{fmt.Sprintf("constraints-%d-%g", n, share), n, func(join func(i, j int)) {
		random := rand.New(rand.NewPCG(16, 17))
		for i := 2; i < n; i += 3 {
			for j := range n {
				if j%3 != 2 && random.Float64() < share {
					join(i, j)
				}
			}
		}
	}}
}

func shapes() []shape {
	all := []shape{
		banded(300, 0), banded(300, 3), grid(20), market(30, 12), roads(400, 90),
		scattered(40, 50), scattered(300, 300), scattered(300, 1500), banded(400, 70), constraints(240, 0.02), constraints(240, 0.4),
	}
	for _, n := range []int{0, 1, 2, 3, 4, 5, 24, 33, 67, 120} {
		all = append(all, banded(n, n))
	}
	return all
}

func (s system) pattern() *Pattern {
	return &Pattern{Starts: s.starts, Columns: s.columns, IsRow: s.isRow, Late: s.late}
}

func (s system) analyze(maxWork float64) *Plan { return Analyze(*s.pattern(), maxWork) }

func (s system) newLU(t testing.TB) *LU {
	plan := s.analyze(math.Inf(1))
	require.NotNil(t, plan)
	return plan.NewLU(&arena.Arena{})
}

// residual returns b − Ax on the kept rows, and its largest entry relative to the terms in it.
func (s system) residual(x, b []float64, dropped []int32) (r []float64, relative float64) {
	r = make([]float64, s.n)
	for i := range r {
		if dropped != nil && dropped[i] != 0 {
			continue
		}
		r[i] = b[i]
		terms := math.Abs(b[i])
		for k := s.starts[i]; k < s.starts[i+1]; k++ {
			r[i] -= s.values[k] * x[s.columns[k]]
			terms += math.Abs(s.values[k] * x[s.columns[k]])
		}
		relative = max(relative, math.Abs(r[i])/terms)
	}
	return r, relative
}

func normals(random *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

func TestSolvesWithAnyNodesDropped(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 7))
	for _, shape := range shapes() {
		s := shape.build()
		lu := s.newLU(t)
		for _, share := range []float64{0.3, 0, 1, 0.9} {
			dropped, values := make([]int32, s.n), slices.Clone(s.values)
			for i := range dropped {
				if random.Float64() < share {
					dropped[i], values[s.starts[i]] = 1, math.NaN()
				}
			}
			require.True(t, lu.Factor(values, dropped, false), shape.name)
			b := normals(random, s.n)
			x := slices.Clone(b)
			require.True(t, lu.Solve(x), shape.name)
			_, relative := s.residual(x, b, dropped)
			assert.Less(t, relative, 1e-12, shape.name)
			for i := range x {
				assert.Equal(t, dropped[i] != 0, x[i] == 0, shape.name)
			}
		}
	}
}

// One LU goes through every kind of factorization in turn, and each leaves no trace in the next.
func TestEveryKindOfFactorization(t *testing.T) {
	random := rand.New(rand.NewPCG(18, 19))
	for _, shape := range append(shapes(), grid(60), scattered(1200, 5000), constraints(900, 1), market(200, 70)) {
		general := shape.build().withRows(false)
		systems := [...]system{general, general.withRows(true)}
		lu := general.analyze(math.Inf(1)).NewLU(&arena.Arena{Lazy: true})
		for trial := range 12 {
			s, pivoted, share := systems[trial%2], trial%4 > 1, [...]float64{0, 0.2, 0.6}[trial/4]
			dropped := make([]int32, s.n)
			for i := range dropped {
				if random.Float64() < share {
					dropped[i] = 1
				}
			}
			b := normals(random, s.n)
			solve := func(lu *LU) []float64 {
				x := slices.Clone(b)
				require.True(t, lu.Factor(s.values, dropped, pivoted) && lu.Solve(x), shape.name)
				return x
			}
			x := solve(lu)
			_, relative := s.residual(x, b, dropped)
			assert.Less(t, relative, 1e-12, "%s, trial %d", shape.name, trial)
			assert.Equal(t, x, solve(s.newLU(t)), "%s, trial %d", shape.name, trial)
			if trial == 1 && s.n > smallSystem {
				assert.Zero(t, lu.tail.size, "%s is quasi-definite", shape.name)
			}
		}
	}
}

// The plan's work is that of eliminating in its order, as counted on an adjacency matrix.
func TestPlansOfRandomPatterns(t *testing.T) {
	random := rand.New(rand.NewPCG(20, 21))
	for range 200 {
		n, copies, hubs := smallTail+1+random.IntN(200), 1+random.IntN(3), random.IntN(4)
		s := build(n, 1, one, func(join func(i, j int)) {
			for range random.IntN(3 * n / copies) { // the copies of a node are alike
				i, j := random.IntN(n/copies), random.IntN(n/copies)
				for k := range copies * copies {
					join(i*copies+k/copies, j*copies+k%copies)
				}
			}
			for range hubs * n / 2 {
				join(random.IntN(hubs), random.IntN(n))
			}
		})
		for range n {
			s.late = append(s.late, random.IntN(3) == 0)
		}
		p := s.pattern()
		aside := p.hubs(40)
		plan := p.planWithin(aside, math.Inf(1))
		require.Len(t, slices.Compact(slices.Sorted(slices.Values(plan.order))), n)

		joined, work := make([][]bool, n), cliqueWork(n-plan.head)
		for v := range int32(n) {
			joined[v] = make([]bool, n)
			for _, u := range p.neighbours(v) {
				joined[v][u] = true
				if s.late[v] && !s.late[u] && !slices.Contains(aside, u) && !slices.Contains(aside, v) {
					require.Less(t, slices.Index(plan.order, u), slices.Index(plan.order, v), "a late node waits")
				}
			}
		}
		for k, pivot := range plan.order[:plan.head] {
			clique := slices.DeleteFunc(slices.Clone(plan.order[k+1:]), func(v int32) bool { return !joined[pivot][v] })
			work += float64(len(clique) * (len(clique) + 1))
			for _, v := range clique {
				for _, u := range clique {
					joined[v][u] = true
				}
			}
		}
		assert.GreaterOrEqual(t, plan.Work(), work)
		assert.Less(t, plan.Work(), 1.05*work, "supernodes add little fill")
	}
}

func TestLateNodesWaitOnlyWhereThatPays(t *testing.T) {
	// A forest has an order without fill. But if each root goes first, it makes a clique of its leaves.
	forest := func(trees, size, isolated int) float64 {
		s := build(trees*size+isolated, 1, one, func(join func(i, j int)) {
			for i := range trees * size {
				join(i, i/size*size)
			}
		})
		for i := range s.n {
			s.late = append(s.late, i < trees*size && i%size > 0)
		}
		return (s.analyze(math.Inf(1)).Work() - cliqueWork(smallTail)) / float64(trees*size)
	}
	assert.Greater(t, forest(200, 10, 2000), 2.0, "they wait where that is cheap")
	assert.LessOrEqual(t, forest(200, 150, 30_000), 2.0, "but not where it is costly")
	assert.LessOrEqual(t, forest(200, 10, 0), 2.0, "nor where too few could get a pivot")
}

func TestRefinementConvergesOnExtremeDiagonals(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 9))
	for _, shape := range shapes() {
		least := -12.0
		if shape.build().newLU(t).plan.head > 0 {
			least = -7 // diagonal pivots need the product of two diagonals above rounding
		}
		s := build(shape.n, 0, func(int) float64 { return math.Pow(10, least+(20-least)*random.Float64()) }, shape.edges)
		lu := s.newLU(t)
		require.True(t, lu.Factor(s.values, nil, false), shape.name)
		b, x := normals(random, s.n), make([]float64, s.n)
		for range 6 {
			step, _ := s.residual(x, b, nil)
			lu.Solve(step)
			for i := range x {
				x[i] += step[i]
			}
		}
		_, relative := s.residual(x, b, nil)
		assert.Less(t, relative, 1e-12, shape.name)
	}
}

func TestLateNodesNeedNoDiagonal(t *testing.T) {
	// Each of 200 rows joins two variables of a band, and a hub that touches everything.
	const variables, n = 400, 601
	isRow := func(i int) bool { return i > variables }
	s := build(n, 0, func(i int) float64 {
		if isRow(i) {
			return 1e-30
		}
		return 1
	}, func(join func(i, j int)) {
		banded(variables, 4).edges(join)
		for i := range n {
			join(i, variables)
			if first := 2 * (i - variables - 1); isRow(i) {
				join(i, first)
				join(i, first+1)
			}
		}
	})
	for i := range n {
		s.late = append(s.late, isRow(i))
	}
	lu, b := s.newLU(t), normals(rand.New(rand.NewPCG(14, 15)), n)
	assert.Equal(t, n-smallTail, lu.plan.head)
	require.True(t, lu.Factor(s.values, nil, false))
	x := slices.Clone(b)
	lu.Solve(x)
	_, relative := s.residual(x, b, nil)
	assert.Less(t, relative, 1e-11)
}

func TestPivotingIgnoresUnits(t *testing.T) {
	random := rand.New(rand.NewPCG(10, 11))
	s := build(50, 0, func(int) float64 { return 1e-14 }, banded(50, 50).edges)
	units, b := make([]float64, s.n), normals(random, s.n)
	for i := range units {
		units[i] = math.Pow(10, 8*random.NormFloat64())
		b[i] *= units[i]
	}
	for k, j := range s.columns {
		s.values[k] *= units[k/s.n] * units[j]
	}
	lu, x := s.newLU(t), slices.Clone(b)
	require.True(t, lu.Factor(s.values, nil, false))
	lu.Solve(x)
	_, relative := s.residual(x, b, nil)
	assert.Less(t, relative, 1e-13)
}

func TestSingularMatricesGiveFiniteSolutions(t *testing.T) {
	for _, shape := range shapes() {
		s := shape.build()
		lu := s.newLU(t)
		zero, laplacian := make([]float64, len(s.values)), make([]float64, len(s.values))
		for i := range s.n {
			for k := s.starts[i]; k < s.starts[i+1]; k++ {
				if laplacian[k] = -1; int(s.columns[k]) == i {
					laplacian[k] = float64(s.starts[i+1] - s.starts[i] - 1)
				}
			}
		}
		for _, values := range [][]float64{zero, laplacian} {
			for _, pivoted := range []bool{false, true} {
				require.True(t, lu.Factor(values, nil, pivoted), shape.name)
				assert.True(t, lu.Solve(slices.Repeat([]float64{1}, s.n)), shape.name)
			}
		}
	}
}

func TestRefusesWhatIsNotFiniteAndRecovers(t *testing.T) {
	random := rand.New(rand.NewPCG(12, 13))
	for _, shape := range []shape{banded(7, 7), grid(12), market(10, 9)} {
		s := shape.build()
		lu := s.newLU(t)
		for trial := range 200 {
			values := slices.Clone(s.values)
			values[random.IntN(len(values))] = []float64{math.NaN(), math.Inf(1), math.Inf(-1)}[trial%3]
			require.False(t, lu.Factor(values, nil, false), shape.name)
		}
		require.True(t, lu.Factor(s.values, nil, false))
		b := normals(random, s.n)
		x := slices.Clone(b)
		lu.Solve(x)
		_, relative := s.residual(x, b, nil)
		assert.Less(t, relative, 1e-12, shape.name)
	}
}

func TestOrderingAvoidsFill(t *testing.T) {
	// A band of width w needs w(w+1) a node. A market needs 6 a variable and,
	// for each firm, the clique of the nodes.
	for _, test := range []struct {
		shape shape
		work  float64
	}{{banded(5000, 3), 5000 * 12}, {market(500, 10), 5000*6 + 500*110}} {
		s := test.shape.build()
		plan := s.analyze(test.work + cliqueWork(smallTail))
		require.NotNil(t, plan, test.shape.name)
		for plan != nil { // only a cheaper order may fit a smaller budget
			budget := plan.Work() - 1
			require.Greater(t, budget, test.work, test.shape.name)
			if plan = s.analyze(budget); plan != nil {
				require.LessOrEqual(t, plan.Work(), budget, test.shape.name)
			}
		}
	}
}

// A sparse node in the tail would be paid for as a dense one.
func TestTailHoldsNoSparseSubtree(t *testing.T) {
	for n := 2000; n <= 6000; n += 500 {
		plan := scattered(n, 2*n).build().analyze(math.Inf(1))
		for s, first := range plan.firsts[:len(plan.firsts)-1] {
			if touched := plan.firsts[s+1] - first + plan.fillStarts[s+1] - plan.fillStarts[s]; int(first) >= plan.head {
				require.Greater(t, 10*int(touched), n-int(first), n)
			}
		}
	}
}

func TestMinorRefusesOnlyWhatIsOverBudget(t *testing.T) {
	for _, shape := range []shape{banded(20_000, 3), grid(150), market(1000, 30), market(150, 150), scattered(30_000, 20_000)} {
		s := shape.build()
		assert.False(t, s.pattern().isHopeless(s.analyze(math.Inf(1)).Work()), shape.name)
	}
	s := scattered(30_000, 90_000).build()
	assert.True(t, s.pattern().isHopeless(1e8))
}

func TestLivesInTheArena(t *testing.T) {
	s := grid(15).build().withRows(false)
	symmetric, dropped := s.withRows(true), make([]int32, s.n)
	dropped[7] = 1
	plan := s.analyze(math.Inf(1))
	var measure arena.Arena
	plan.NewLU(&measure)
	floats, ints := measure.Used()
	store, x := arena.Over(make([]float64, floats), make([]int32, ints)), make([]float64, s.n)
	lu := plan.NewLU(store)
	assert.False(t, store.Overflowed())
	for _, pivoted := range [...]bool{false, true} {
		matrices := []Matrix{lu.Matrix(s.values, nil, pivoted), lu.Matrix(symmetric.values, dropped, pivoted)}
		assert.Zero(t, testing.AllocsPerRun(3, func() {
			for _, m := range matrices {
				for lu.Begin(m); !lu.Advance(lu.Effort() + 1); {
				}
				lu.Solve(x)
			}
		}))
	}
}

func TestPausesAreFrequentAndChangeNoBit(t *testing.T) {
	for _, shape := range []shape{banded(60_000, 3), grid(120), scattered(3000, 12_000), banded(700, 700)} {
		general := shape.build().withRows(false)
		for _, s := range []system{general, general.withRows(true)} {
			lu, b := s.newLU(t), normals(rand.New(rand.NewPCG(22, 23)), s.n)
			whole, paused, m := slices.Clone(b), slices.Clone(b), lu.Matrix(s.values, nil, false)
			require.True(t, lu.Factor(s.values, nil, false) && lu.Solve(whole))

			lu.Begin(m)
			require.False(t, lu.Advance(lu.Effort()+5*stepEffort), "one that is given up leaves no trace")
			require.False(t, lu.Solve(slices.Clone(b)))
			lu.Begin(m)
			for done := false; !done; {
				before := lu.Effort()
				done = lu.Advance(before + 1)
				require.Less(t, lu.Effort()-before, int64(15*stepEffort), shape.name)
			}
			require.True(t, lu.IsFinite() && lu.Solve(paused))
			assert.Equal(t, whole, paused, shape.name)
		}
	}
}

func TestScalesChangeNoSolution(t *testing.T) {
	random := rand.New(rand.NewPCG(24, 25))
	for _, shape := range shapes() {
		s := shape.build().withRows(false)
		lu, b := s.newLU(t), normals(random, s.n)
		m, x := lu.Matrix(s.values, nil, false), slices.Clone(b)
		for i := range m.Scale {
			m.Scale[i] = math.Exp(random.NormFloat64())
		}
		lu.Begin(m)
		require.True(t, lu.Advance(math.MaxInt64) && lu.Solve(x))
		_, relative := s.residual(x, b, nil)
		assert.Less(t, relative, 1e-12, shape.name)
	}
}

func Benchmark(b *testing.B) {
	for _, shape := range []shape{
		banded(24, 24), banded(120, 120), banded(1000, 1000), banded(200_000, 3), grid(200),
		market(1000, 200), roads(8000, 900), scattered(2000, 8000), constraints(450, 1),
	} {
		b.Run(shape.name, func(b *testing.B) {
			s := shape.build().withRows(false)
			symmetric := s.withRows(true)
			lu, x := s.newLU(b), make([]float64, s.n)
			repeat(b, "analyze", func() { s.analyze(math.Inf(1)) })
			repeat(b, "factor", func() { lu.Factor(s.values, nil, false) })
			repeat(b, "solve", func() { lu.Solve(x) })
			repeat(b, "factor symmetric", func() { lu.Factor(symmetric.values, nil, false) })
		})
	}
}

func repeat(b *testing.B, name string, action func()) {
	b.Run(name, func(b *testing.B) {
		for range b.N {
			action()
		}
	})
}
