package definite

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/equisel/equisel/blocks"
)

func single(v float64) float64 { return float64(float32(v)) }

func printed(format byte, decimals int) func(float64) float64 {
	return func(v float64) float64 {
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, format, decimals, 64), 64)
		return v
	}
}

func roundEntries(t *testing.T, m *blocks.Matrix, round func(float64) float64) *blocks.Matrix {
	n, _ := m.Shape()
	var s sparse
	for i := range n {
		columns, values := m.Row(i)
		for k, j := range columns {
			s.rows, s.columns, s.values = append(s.rows, i), append(s.columns, int(j)), append(s.values, round(values[k]))
		}
	}
	return s.matrix(t, n)
}

func fromRows(t *testing.T, rows ...[]float64) *blocks.Matrix {
	m, err := blocks.FromRows(rows)
	require.NoError(t, err)
	return m
}

// leastOf returns the least eigenvalue of the symmetric part of a full matrix.
func leastOf(t *testing.T, m *blocks.Matrix) float64 {
	n, _ := m.Shape()
	full := mat.NewDense(n, n, m.Values())
	var twice mat.Dense
	twice.Add(full, full.T())
	var eigen mat.EigenSym
	require.True(t, eigen.Factorize(mat.NewSymDense(n, twice.RawMatrix().Data), false))
	return eigen.Values(nil)[0] / 2
}

func TestRoundedGramMatricesPassInAnyUnits(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	eight := printed('e', 7)
	for name, round := range map[string]func(float64) float64{
		"single": single, "eight digits": eight, "both": func(v float64) float64 { return eight(single(v)) },
	} {
		for _, shape := range [][2]int{{8, 1}, {12, 3}, {60, 30}, {150, 2}} {
			var gram mat.Dense
			b := gaussian(random, shape[0], shape[1])
			gram.Mul(b, b.T())
			for _, whole := range []float64{1e-12, 1, 1e12} {
				for _, decades := range []float64{0, 1, 6} {
					m := roundEntries(t, inUnits(t, random, &gram, whole, decades), round)
					tester := NewTester(m)
					verdict := tester.NearlyConvex(m)
					require.Equal(t, None, verdict.Flaw, "%s %v ×%g ±%g", name, shape, whole, decades)
					require.Equal(t, tester.Convex(m).Flaw != None, verdict.Shift > 0)
					if verdict.Shift > 0 && decades <= 1 { // beyond that, the eigenvalue is lost in its own rounding
						ratio := verdict.Shift / -leastOf(t, m)
						require.True(t, ratio >= 1 && ratio < 2.1, "%s %v ×%g ±%g: ratio %g", name, shape, whole, decades, ratio)
					}
				}
			}
		}
	}
}

// The signs of the errors conspire against 11ᵀ, so that the least eigenvalue grows with n.
func TestTheAllowanceIsTheWorstCase(t *testing.T) {
	for _, n := range []int{2, 20, 200} {
		for share, accepted := range map[float64]bool{0.99: true, 1.02: false} {
			values := make([]float64, n*n)
			for k := range values {
				values[k] = 1 - share*relativeError*math.Pow(-1, float64(k/n+k%n))
			}
			m, err := blocks.NewDense(n, n, values)
			require.NoError(t, err)
			require.Equal(t, accepted, NewTester(m).NearlyConvex(m).Flaw == None, "n=%d, %g of the error", n, share)
		}
	}
}

func TestWhatRoundingCannotExplainIsRefused(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	for _, n := range []int{3, 30, 200} {
		dented := spectrum(n, 0.1)
		dented.SetDiag(n-1, -2e-6)
		m := roundEntries(t, inUnits(t, random, rotated(random, dented), 1, 3), single)
		require.Equal(t, Indefinite, NewTester(m).NearlyConvex(m).Flaw, n)
	}
	for _, test := range []struct {
		m    *blocks.Matrix
		want Flaw
	}{
		{fromRows(t, []float64{1, 0}, []float64{0, -1e-12}), NegativeDiagonal},
		{fromRows(t, []float64{1, 1.00001}, []float64{1.00001, 1}), NegativePair},
		{fromRows(t, []float64{1e-6, 2e-6}, []float64{2e-6, 3e-6}), NegativePair},
		{fromRows(t, []float64{1000, 1001}, []float64{1001, 1002}), NegativePair},
		{fromRows(t, []float64{2, 1}, []float64{1.0001, 2}), Asymmetric},
		{fromRows(t, []float64{2, 1}, []float64{0, 2}), OneTriangle},
	} {
		require.Equal(t, test.want, NewTester(test.m).NearlyConvex(test.m).Flaw, test.m.Values())
	}
}

func TestMirrorImagesRoundedApart(t *testing.T) {
	m := fromRows(t, []float64{2, 1}, []float64{float64(math.Nextafter32(1, 2)), 2})
	verdict := NewTester(m).NearlyConvex(m)
	require.Equal(t, None, verdict.Flaw)
	require.True(t, verdict.Shift > 0 && verdict.Shift < 1e-8, verdict.Shift)
}

func TestKernelMatrixWithSixDecimals(t *testing.T) {
	const n = 40
	kernel := mat.NewDense(n, n, nil)
	kernel.Apply(func(i, j int, _ float64) float64 { return math.Exp(-float64((i-j)*(i-j)) / 50) }, kernel)
	exact, err := blocks.NewDense(n, n, kernel.RawMatrix().Data)
	require.NoError(t, err)

	m := roundEntries(t, exact, printed('f', 6))
	require.GreaterOrEqual(t, NewTester(m).NearlyConvex(m).Shift, -leastOf(t, m))
	m = roundEntries(t, exact, printed('f', 4))
	require.Equal(t, Indefinite, NewTester(m).NearlyConvex(m).Flaw)
}

func TestRoundedMatrixTooLargeToFactorize(t *testing.T) {
	const n = 10000
	random := rand.New(rand.NewPCG(13, 14))
	var s sparse
	for range n { // a Laplacian, whose dominance leaves only the last pair in need of a shift
		i := random.IntN(n - 2)
		s.addOuter(1, []int{i, (i + 1 + random.IntN(n-3)) % (n - 2)}, 1, -1)
	}
	s.addOuter(1, []int{n - 2, n - 1}, 1, 1)
	m := s.matrix(t, n)
	tester := NewTester(m)
	require.Nil(t, tester.factor)
	for excess, accepted := range map[float64]bool{1e-7: true, 1e-5: false} {
		values := slices.Clone(s.values)
		values[len(values)-2] += excess
		values[len(values)-3] += excess
		require.NoError(t, m.SetValues(values))
		verdict := tester.NearlyConvex(m)
		require.Equal(t, accepted, verdict.Flaw == None, excess)
		if accepted {
			require.True(t, verdict.Shift >= excess && verdict.Shift < 2*excess, verdict.Shift)
		}
	}
}
