package definite

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/equisel/equisel/blocks"
)

func gaussian(random *rand.Rand, rows, columns int) *mat.Dense {
	m := mat.NewDense(rows, columns, nil)
	m.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, m)
	return m
}

// rotated returns QMQᵀ for a random orthogonal Q, with the rounding of the products.
func rotated(random *rand.Rand, m mat.Matrix) *mat.Dense {
	n, _ := m.Dims()
	var qr mat.QR
	var q, result mat.Dense
	qr.Factorize(gaussian(random, n, n))
	qr.QTo(&q)
	result.Product(&q, m, q.T())
	return &result
}

// spectrum returns the diagonal matrix that falls geometrically from 1 to least.
func spectrum(n int, least float64) *mat.DiagDense {
	values := make([]float64, n)
	for i := range values {
		values[i] = math.Pow(least, float64(i)/float64(n-1))
	}
	return mat.NewDiagDense(n, values)
}

func skew(random *rand.Rand, n int) *mat.Dense {
	var k mat.Dense
	g := gaussian(random, n, n)
	k.Sub(g, g.T())
	return rotated(random, &k)
}

// inUnits returns whole·DMD, with D spread at random over the given decades either side of 1.
func inUnits(t *testing.T, random *rand.Rand, m *mat.Dense, whole, decades float64) *blocks.Matrix {
	n, _ := m.Dims()
	units := make([]float64, n)
	for i := range units {
		units[i] = math.Pow(10, decades*(2*random.Float64()-1))
	}
	var scaled mat.Dense
	scaled.Apply(func(i, j int, v float64) float64 { return whole * v * units[i] * units[j] }, m)
	result, err := blocks.NewDense(n, n, scaled.RawMatrix().Data)
	require.NoError(t, err)
	return result
}

func TestVerdictsAreFreeOfUnits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{2, 3, 10, 60} {
		var gram, mixed mat.Dense
		b := gaussian(random, n, (n+2)/3)
		gram.Mul(b, b.T())
		mixed.Add(&gram, skew(random, n))
		dented := spectrum(n, 0.1)
		dented.SetDiag(n-1, -1e-6)
		indefinite := rotated(random, dented)

		for _, whole := range []float64{1e-150, 1e-10, 1, 1e10, 1e150} {
			for _, decades := range []float64{0, 3, 10} {
				check := func(m *mat.Dense, monotone, convex bool) {
					t.Helper()
					scaled := inUnits(t, random, m, whole, decades)
					tester := NewTester(scaled)
					require.Equal(t, monotone, tester.Monotone(scaled).Flaw == None, "n=%d ×%g ±%g", n, whole, decades)
					require.Equal(t, convex, tester.Convex(scaled).Flaw == None, "n=%d ×%g ±%g", n, whole, decades)
				}
				check(&gram, true, true)
				check(&mixed, true, false)
				check(skew(random, n), true, false)
				check(indefinite, false, false)
			}
		}
	}
}

func TestFlawsAreNamed(t *testing.T) {
	for _, test := range []struct {
		rows [][]float64
		want Verdict
	}{
		{[][]float64{{0}}, Verdict{}},
		{[][]float64{{1e10, 0}, {0, -1e-10}}, Verdict{Flaw: NegativeDiagonal, Row: 1, Column: 1}},
		{[][]float64{{1, 1e-6}, {1e-6, 0}}, Verdict{Flaw: NegativePair, Column: 1}},
		{[][]float64{{2, 1}, {0, 2}}, Verdict{Flaw: OneTriangle, Column: 1}},
		{[][]float64{{2, 0}, {1, 2}}, Verdict{Flaw: OneTriangle, Row: 1}},
		{[][]float64{{2, 1}, {1.001, 2}}, Verdict{Flaw: Asymmetric, Column: 1}},
		{[][]float64{{3, -2, -2}, {-2, 3, -2}, {-2, -2, 3}}, Verdict{Flaw: Indefinite}},
	} {
		m, err := blocks.FromRows(test.rows)
		require.NoError(t, err)
		require.Equal(t, test.want, NewTester(m).Convex(m), "%v", test.rows)
	}
}

func TestLeastEigenvalueOfDenseMatrices(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, n := range []int{2, 7, 50, 150} {
		for _, least := range []float64{0.9, 1e-2, 1e-8} {
			for _, whole := range []float64{1e-170, 1, 1e170} {
				m := inUnits(t, random, rotated(random, spectrum(n, least)), whole, 0)
				ratio := NewTester(m).Convex(m).Least / (whole * least)
				require.True(t, ratio > 0.25 && ratio <= 1, "n=%d least=%g ×%g: ratio %g", n, least, whole, ratio)
			}
		}
		singular := spectrum(n, 0.1)
		singular.SetDiag(0, 0)
		m := inUnits(t, random, rotated(random, singular), 1, 0)
		require.Equal(t, Verdict{}, NewTester(m).Convex(m))
	}
}

// sparse collects the entries of a symmetric matrix.
type sparse struct {
	rows, columns []int
	values        []float64
}

// addOuter adds weight·vvᵀ for the v with the given entries at the given indices.
func (s *sparse) addOuter(weight float64, indices []int, entries ...float64) {
	for a, i := range indices {
		for b, j := range indices {
			s.rows, s.columns = append(s.rows, i), append(s.columns, j)
			s.values = append(s.values, weight*entries[a]*entries[b])
		}
	}
}

func (s *sparse) matrix(t *testing.T, n int) *blocks.Matrix {
	m, err := blocks.NewSparse(n, n, s.rows, s.columns, s.values)
	require.NoError(t, err)
	return m
}

func TestShuffledBandIsFactorized(t *testing.T) {
	const n = 5000
	order := rand.New(rand.NewPCG(5, 6)).Perm(n)
	var s sparse // the second difference, whose eigenvalues are 2 − 2cos(kπ/(n+1))
	s.addOuter(1, order[:1], 1)
	s.addOuter(1, order[n-1:], 1)
	for i := range n - 1 {
		s.addOuter(1, order[i:i+2], 1, -1)
	}
	m, least := s.matrix(t, n), 2-2*math.Cos(math.Pi/(n+1))
	ratio := NewTester(m).Convex(m).Least / least
	require.True(t, ratio > 0.25 && ratio <= 1, "ratio %g", ratio)

	for i := range n {
		s.addOuter(-2*least, order[i:i+1], 1)
	}
	m = s.matrix(t, n)
	require.Equal(t, Indefinite, NewTester(m).Monotone(m).Flaw)
}

func TestLargePatternIsOnlySearched(t *testing.T) {
	const n = 10000
	random := rand.New(rand.NewPCG(7, 8))
	var s sparse
	for range n {
		s.addOuter(1, []int{random.IntN(n - 3), random.IntN(n - 3), random.IntN(n - 3)}, 1, random.NormFloat64(), -1)
	}
	m := s.matrix(t, n)
	tester := NewTester(m)
	require.Nil(t, tester.factor)
	require.Equal(t, Verdict{}, tester.Convex(m))
	require.Zero(t, testing.AllocsPerRun(1, func() { tester.Convex(m) }))

	// 5I − 2·11ᵀ on three variables is indefinite, though no pair shows it.
	last := []int{n - 3, n - 2, n - 1}
	s.addOuter(-2, last, 1, 1, 1)
	for i := range last {
		s.addOuter(5, last[i:i+1], 1)
	}
	m = s.matrix(t, n)
	require.Equal(t, Indefinite, NewTester(m).Monotone(m).Flaw)
}
