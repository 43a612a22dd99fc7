package batch

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/proj"
	"github.com/equisel/equisel/rng"
)

// These tests hold the assembly to the twins. Package core holds it to the general loop.

// A subject is a kernel, with the means to clear the scratch in which the assembly and the twin may differ.
type subject struct {
	kernel interface {
		Restart(x []float64) bool
		Run(from, to int) int
		Mean(dst []float64, block int, weight float64)
	}
	*records
	clearScratch func()
}

// A trial is a random problem with one batch of draws.
type trial struct {
	rng.Xorshift
	sets  []proj.Set
	start []float64
	draws Draws
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (c *trial) vector(n int, low, high float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = low + (high-low)*c.Float64()
	}
	return v
}

// add appends a box, whose variables are free, one-sided, bounded or fixed. It is cut by a hyperplane if asked.
func (c *trial) add(size int, cut bool) {
	x := c.vector(size, -0.2, 1)
	lower, upper, normal, level := c.vector(size, 0, 0.5), c.vector(size, 0, 0.5), c.vector(size, 0.5, 3), 0.0
	for j := range x {
		lower[j] = []float64{x[j] - lower[j], x[j], math.Inf(-1)}[c.Index(3)]
		upper[j] = []float64{x[j] + upper[j], x[j], math.Inf(1)}[c.Index(3)]
		normal[j] *= float64(c.Index(3) - 1)
		level += normal[j] * x[j]
	}
	var set proj.Set = must(proj.NewBox(lower, upper))
	if cutBox, err := proj.NewBoxHyperplane(lower, upper, normal, level); cut && err == nil {
		set = cutBox
	}
	c.sets, c.start = append(c.sets, set), append(c.start, x...)
}

func (c *trial) objective() Separable {
	diagonal, linear := c.vector(len(c.start), 0, 1), c.vector(len(c.start), -1, 1)
	return func() ([]float64, []float64) { return diagonal, linear }
}

// affine adds uneven boxes, and returns an F with a norm below 1. A sparse one has rows of many lengths.
func (c *trial) affine(count, size int, dense bool) Affine {
	for range count {
		c.add(1+c.Index(size), false)
	}
	n := len(c.start)
	m, q := must(blocks.NewDense(n, n, c.vector(n*n, -1/float64(n), 1/float64(n)))), c.vector(n, -1, 1)
	if !dense {
		var rows, columns []int
		for i := range n {
			for range c.Index(1 + c.Index(12)) {
				rows, columns = append(rows, i), append(columns, c.Index(n))
			}
		}
		m = must(blocks.NewSparse(n, n, rows, columns, c.vector(len(rows), -0.1, 0.1)))
	}
	return func() (*blocks.Matrix, []float64) { return m, q }
}

// terms has no use for the aggregates of some first places.
func (c *trial) terms(size int) Terms {
	scale := 1 / float64(len(c.sets))
	offsets, totals, owns := c.vector(len(c.start), -1, 1), c.vector(size, 0, scale*scale), c.vector(size, 0, scale)
	uncoupled := c.Index(size + 1)
	clear(totals[:uncoupled])
	clear(owns[:uncoupled])
	return func(offset, total, own []float64) {
		copy(offset, offsets)
		copy(total, totals)
		copy(own, owns)
	}
}

func (c *trial) draw() {
	// Long steps change the active bounds and leave the reach of the series; short ones do not.
	longest := []float64{0.2, 0.01, 1e-4}[c.Index(3)]
	c.draws = Draws{
		Blocks:          new([Length + Lookahead]int32),
		StepSizes:       (*[Length]float64)(c.vector(Length, 0, longest)),
		Regularizations: (*[Length]float64)(c.vector(Length, 0, 1)),
		Weights:         (*[Length]float64)(c.vector(Length, 0.1, 1)),
	}
	for k := range c.draws.Blocks {
		c.draws.Blocks[k] = int32(c.Index(len(c.sets)))
	}
}

type maker func(*arena.Arena) subject

// An outcome has the average and, unless a step failed, all the storage, so that a stray write shows.
type outcome struct {
	reached       int
	mean, storage []float64
}

// run sets a kernel up for one level, and runs the batch at another, in two calls.
func (c *trial) run(t *testing.T, newSubject maker, layout, running uint8, split int, large bool) outcome {
	defer func(original uint8) { level = original }(level)
	level = layout
	var need arena.Arena
	newSubject(&need)
	floats, ints := need.Used()
	storage := aligned(new(arena.Arena), floats+lineEntries)
	s := newSubject(arena.Over(storage, make([]int32, ints)))
	require.True(t, s.kernel.Restart(c.start))

	level, s.large = running, large
	o := outcome{reached: s.kernel.Run(0, split)}
	if o.reached == split {
		o.reached = s.kernel.Run(split, Length)
	}
	o.mean = make([]float64, len(c.start))
	for i, span := range s.spans {
		s.kernel.Mean(o.mean[span.first:][:span.size], i, c.draws.Weights[o.reached%Length])
	}
	if s.clearScratch(); o.reached == Length {
		o.storage = storage
	}
	return o
}

func requireNear(t *testing.T, want, got []float64) {
	const tolerance = 1e-11 // the roundings of a batch, in steps that hardly expand
	require.Len(t, got, len(want))
	for i := range want {
		// Bits come first, since slabs hold integers.
		if math.Float64bits(want[i]) != math.Float64bits(got[i]) && !(math.Abs(want[i]-got[i]) <= tolerance*(1+math.Abs(want[i]))) {
			t.Fatalf("entry %d is %v, and the twin's %v", i, got[i], want[i])
		}
	}
}

// fuzzKernel compares each level with the twin. From a fault of 1 to 3, the step of iteration split is not finite.
func fuzzKernel(f *testing.F, prepare func(c *trial, count, size int) maker) {
	for seed := range 120 {
		f.Add(uint64(seed), uint8(seed/7), uint8(seed), uint8(37*seed), uint8(seed%11))
	}
	f.Fuzz(func(t *testing.T, seed uint64, count, size, at, fault uint8) {
		c, split, reached := &trial{Xorshift: rng.New(seed)}, int(at%Length), Length
		newSubject := prepare(c, 1+int(count%6), 1+int(size%40))
		if c.draw(); fault >= 1 && fault <= 3 {
			c.draws.StepSizes[split], reached = []float64{math.NaN(), math.Inf(1), 1e200}[fault-1], split
		}
		for l := range level + 1 {
			want, got := c.run(t, newSubject, l, generic, 0, false), c.run(t, newSubject, l, l, 0, false)
			require.Equal(t, reached, want.reached)
			require.Equal(t, reached, got.reached)
			require.False(t, slices.ContainsFunc(got.mean, func(v float64) bool { return math.IsNaN(v - v) }))
			requireNear(t, want.mean, got.mean)
			requireNear(t, want.storage, got.storage)
			require.Equal(t, got.mean, c.run(t, newSubject, l, l, split, true).mean, "splitting or prefetching changed a bit")
		}
	})
}

func FuzzDense(f *testing.F) {
	fuzzKernel(f, func(c *trial, count, size int) maker {
		mapping := c.affine(count, size, true)
		objective := c.objective()
		return func(store *arena.Arena) subject {
			a := NewDense(c.sets, mapping, objective, c.draws, store)
			return subject{a, &a.records, func() { clear(a.changes) }}
		}
	})
}

func FuzzSparse(f *testing.F) {
	fuzzKernel(f, func(c *trial, count, size int) maker {
		mapping := c.affine(count, size, false)
		objective := c.objective()
		return func(store *arena.Arena) subject {
			a := NewSparse(c.sets, mapping, objective, c.draws, store)
			return subject{a, &a.records, func() {}}
		}
	})
}

func FuzzAggregative(f *testing.F) {
	fuzzKernel(f, func(c *trial, count, size int) maker {
		for range count {
			c.add(size, c.Index(4) > 0)
		}
		exponent := []float64{0, 0.01, 0.5, 1}[c.Index(4)]
		mapping, gradient, objective := c.terms(size), c.terms(size), c.objective()
		if c.Index(2) == 0 {
			gradient = nil
		}
		return func(store *arena.Arena) subject {
			a := NewAggregative(c.sets, exponent, mapping, gradient, objective, c.draws, store)
			return subject{a, &a.records, func() {
				clear(a.target)
				clear(a.point)
				for i := range a.spans {
					head, _ := a.record(i)
					head[headShift] = 0 // where all variables are at bounds, many shifts are right
				}
			}}
		}
	})
}

func TestSeriesIsThePowerWithinItsReach(t *testing.T) {
	for _, exponent := range []float64{0, 0.01, 0.3, 0.5, 1, 2.5, 40} {
		series := NewSeries(exponent)
		for _, share := range []float64{-1, -0.3, 0, 0.01, 1} {
			d := share * series.Reach
			require.InEpsilon(t, math.Exp(exponent*math.Log1p(d)), series.At(d), 0x1p-51, "exponent %v at %v", exponent, d)
		}
	}
}
