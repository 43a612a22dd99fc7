package asm

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
	"unsafe"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/floats"
)

var (
	reference gonum.Implementation
	sink      float64
)

// A race is one operation done three ways. gonum is nil where it has no counterpart.
type race struct {
	name                string
	kernel, twin, gonum func()
}

// run reports GFLOP/s as well if flops is positive.
func (r race) run(b *testing.B, size string, flops int) {
	for i, operation := range []func(){r.kernel, r.twin, r.gonum} {
		if operation == nil {
			continue
		}
		by := []string{"kernel", "twin", "gonum"}[i]
		b.Run(fmt.Sprintf("%s/size=%s/by=%s", r.name, size, by), func(b *testing.B) {
			for range b.N {
				operation()
			}
			if flops > 0 {
				b.ReportMetric(float64(flops)*float64(b.N)/float64(b.Elapsed()), "GFLOP/s")
			}
		})
	}
}

func BenchmarkVectors(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{3, 4, 6, 16, 50, 64, 512, 4096} {
		x, y, z := randomVector(random, n), randomVector(random, n), randomVector(random, n)
		dst, sum := make(vector, n), make(vector, n)
		lower, upper := slices.Repeat(vector{-1}, n), slices.Repeat(vector{1}, n)
		positive := floats.MulTo(make(vector, n), x, x)
		for _, r := range []race{
			{"Dot", func() { sink = Dot(x, y) }, func() { sink = dotGo(x, y) }, func() { sink = floats.Dot(x, y) }},
			{"AddScaled", func() { AddScaled(dst, 2, x) }, func() { addScaledGo(dst, 2, x) }, func() { floats.AddScaled(dst, 2, x) }},
			{"Combine", func() { Combine(dst, x, 2, y) }, func() { combineGo(dst, x, 2, y) }, func() { floats.AddScaledTo(dst, x, 2, y) }},
			{"MultiplyAdd", func() { MultiplyAdd(dst, x, y, z) }, func() { multiplyAddGo(dst, x, y, z) }, func() { floats.Add(floats.MulTo(dst, x, y), z) }},
			{"MultiplyCombined", func() { MultiplyCombined(dst, x, y, 2, z, sum) }, func() { multiplyCombinedGo(dst, x, y, 2, z, sum) }, nil},
			{"MaxAbs", func() { sink = MaxAbs(x) }, func() { sink = maxAbsGo(x) }, func() { sink = x[reference.Idamax(n, x, 1)] }},
			{"Clamp", func() { Clamp(dst, z, lower, upper) }, func() { clampGo(dst, z, lower, upper) }, nil},
			{"Step", func() { sink = Step(dst, sum, x, y, z, 1, 0.1, 0.1) }, func() { sink = stepFreeGo(dst, sum, x, y, z, 1, 0.1, 0.1) }, nil},
			{"StepClamp",
				func() { sink = StepClamp(dst, sum, y, z, lower, upper, 1, 0.1, 0.1) },
				func() { sink = stepClampGo(dst, sum, y, z, lower, upper, 1, 0.1, 0.1) }, nil},
			{"SimplexPass", func() { sink, _ = SimplexPass(dst, z, 0.1) }, func() { sink, _ = simplexPassGo(dst, z, 0.1) }, nil},
			{"PlanePass",
				func() { sink, _ = PlanePass(dst, z, y, lower, upper, 0.1) },
				func() { sink, _ = planePassGo(dst, z, y, lower, upper, 0.1) }, nil},
			{"PlaneNewton",
				func() { sink, _, _ = PlaneNewton(dst, z, y, lower, upper, 0.1, 0) },
				func() { sink, _, _ = planeNewtonGo(dst, z, y, lower, upper, 0.1, 0) }, nil},
			{"Power", func() { Power(dst, positive, 1.01) }, func() { powerGo(dst, positive, 1.01) }, nil},
		} {
			r.run(b, fmt.Sprint(n), 0)
		}
	}
}

func BenchmarkRows(b *testing.B) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, size := range [][2]int{{3, 3}, {3, 8}, {4, 24}, {4, 64}, {10, 120}, {16, 512}, {4, 4096}} {
		m, n := size[0], size[1]
		rows, x, y := randomVector(random, m*n), randomVector(random, n), randomVector(random, m)
		short, long, updated := make(vector, m), make(vector, n), make(vector, m*n)
		starts, columns := make([]int32, m+1), make([]int32, m*n)
		for k := range columns {
			starts[k/n+1], columns[k] = int32(k+1), random.Int32N(int32(n))
		}
		for _, r := range []race{
			{"DenseRows", func() { DenseRows(short, rows, x, y) }, func() { denseRowsGo(short, rows, x, y) },
				func() { reference.Dgemv(blas.NoTrans, m, n, 1, rows, n, x, 1, 1, short, 1) }},
			{"AddRows", func() { AddRows(long, rows, y) }, func() { addRowsGo(long, rows, y) },
				func() { reference.Dgemv(blas.Trans, m, n, 1, rows, n, y, 1, 1, long, 1) }},
			{"MagnitudeRows", func() { MagnitudeRows(short, rows, x, y) }, func() { magnitudeRowsGo(short, rows, x, y) }, nil},
			{"AddOuter", func() { AddOuter(updated, y, x) }, func() { addOuterGo(updated, y, x) },
				func() { reference.Dger(m, n, 1, y, 1, x, 1, updated, n) }},
			{"SparseRows", func() { SparseRows(short, starts, columns, rows, x, y) },
				func() { sparseRowsGo(short, starts, columns, rows, x, y) }, nil},
		} {
			r.run(b, fmt.Sprint(m, "x", n), 2*m*n)
		}
	}
}

func BenchmarkCompensated(b *testing.B) {
	random := rand.New(rand.NewPCG(7, 8))
	for _, n := range []int{4, 8, 10, 24, 120, 400} {
		values, x := randomVector(random, n), randomVector(random, n)
		high, low, terms := make(vector, n), make(vector, n), make(vector, n)
		for i, columns := range [][]int32{nil, shuffledColumns(random, n)} {
			form := []string{"", "Indexed"}[i]
			race{"CompensatedDot" + form,
				func() { _, sink, _ = CompensatedDot(0, 0, 0, columns, values, x) },
				func() { _, sink, _ = compensatedDotGo(0, 0, 0, columns, values, x) }, nil,
			}.run(b, fmt.Sprint(n), 0)
			race{"CompensatedAddScaled" + form,
				func() { CompensatedAddScaled(high, low, terms, 0.1, columns, values) },
				func() { compensatedAddScaledGo(high, low, terms, 0.1, columns, values) }, nil,
			}.run(b, fmt.Sprint(n), 0)
		}
	}
}

// BenchmarkProduct times the update of a factorization. gonum spreads large
// products over goroutines: compare with -cpu 1.
func BenchmarkProduct(b *testing.B) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, n := range []int{24, 60, 200, 512, 1000} {
		depth := min(n/3, panelDepth)
		rest := n - depth
		m := randomVector(random, n*n)
		c, l, u := m[depth*n+depth:], m[depth*n:], m[depth:]
		race{"SubtractProduct",
			func() { SubtractProduct(c, l, u, rest, rest, depth, n) },
			func() { subtractProductGo(c, l, u, rest, rest, depth, n) },
			func() { reference.Dgemm(blas.NoTrans, blas.NoTrans, rest, rest, depth, -1, l, n, u, n, 1, c, n) },
		}.run(b, fmt.Sprint(n), 2*rest*rest*depth)
	}
}

const memorySide = 8000 // 512 MB

// BenchmarkMemory multiplies by a matrix far larger than any cache, and reports
// its speed as a share of that at which one core can merely fetch the matrix.
func BenchmarkMemory(b *testing.B) {
	const n = memorySide
	rows, x, dst := slices.Repeat(vector{1}, n*n), make(vector, n), make(vector, n)
	fastest := func(operation func()) time.Duration {
		best := time.Duration(math.MaxInt64)
		for range b.N {
			start := time.Now()
			operation()
			best = min(best, time.Since(start))
		}
		return best
	}
	product := fastest(func() { DenseRows(dst, rows, x, nil) })
	fetch := fastest(func() { sink = float64(touchLines(rows)) })
	b.ReportMetric(float64(product), "ns/op")
	b.ReportMetric(8*n*n/float64(product), "product-GB/s")
	b.ReportMetric(8*n*n/float64(fetch), "memory-GB/s")
	b.ReportMetric(float64(fetch)/float64(product), "share")
}

// touchLines reads one entry of every cache line, in eight streams, since one
// leaves most of a core's memory requests unused.
func touchLines(values vector) (checksum uint64) {
	const line = 8
	v := (*[8][memorySide * memorySide / 8]uint64)(unsafe.Pointer(&values[0]))
	for i := 0; i < len(v[0]); i += line {
		checksum += v[0][i] + v[1][i] + v[2][i] + v[3][i] + v[4][i] + v[5][i] + v[6][i] + v[7][i]
	}
	return checksum
}
