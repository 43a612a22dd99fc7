package asm

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
)

const (
	regionSize = 1 << 20
	alignments = 8 // entries in the widest vector
	// A placement is a number of entries after the lower guard page, or atUpperGuard.
	atUpperGuard = alignments
)

var (
	regions [8][]byte // one for each argument
	// margin surrounds an argument where a guard page does not. It reads as NaN or as index −1.
	margin = bytes.Repeat([]byte{0xFF}, 128)
)

// place copies values into a region, and returns the copy and a check of its margins.
func place[T float64 | int32](region int, values []T, placement int) (placed []T, intact func() bool) {
	if regions[region] == nil {
		regions[region] = guardedPages(regionSize)
	}
	memory, size := regions[region], int(unsafe.Sizeof(values[0]))
	start := placement * size
	if placement == atUpperGuard {
		start = len(memory) - len(values)*size
	}
	before, after := memory[max(0, start-len(margin)):start], memory[start+len(values)*size:]
	after = after[:min(len(after), len(margin))]
	copy(before, margin)
	copy(after, margin)
	placed = unsafe.Slice((*T)(unsafe.Add(unsafe.Pointer(&memory[0]), start)), len(values))
	copy(placed, values)
	return placed, func() bool { return bytes.HasPrefix(margin, before) && bytes.HasPrefix(margin, after) }
}

// outputs runs the kernel on a guarded copy of c and returns all that it wrote and returned.
func (k kernel) outputs(t testing.TB, level int, c call, a alias, placement int) []float64 {
	original, checks := c.v, make([]func() bool, len(c.v))
	c.v = slices.Clone(c.v)
	for i := range c.v {
		c.v[i], checks[i] = place(i, c.v[i], placement)
	}
	c.starts, _ = place(len(regions)-2, c.starts, placement)
	c.columns, _ = place(len(regions)-1, c.columns, placement)
	placed := slices.Clone(c.v)
	if a.from == absent {
		c.v[a.to] = nil
	} else {
		c.v[a.to] = c.v[a.from]
	}
	var first, second float64
	atLevel(level, func() { first, second = k.run(c) })
	for i, intact := range checks {
		if !intact() || i >= k.written && !sameBits(placed[i], original[i]) {
			t.Fatalf("%s at %s, %+v: stray write in or near vector %d", k.name, levels[level], c.shape, i)
		}
	}
	return append(slices.Concat(placed[:k.written]...), first, second)
}

func sameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) })
}

// magnitudes returns c with its signs set so that nothing cancels and nothing is
// clamped downwards. Each output then bounds the terms of the original one.
func (k kernel) magnitudes(c call) call {
	size := func(value float64) float64 {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return 1
		}
		return math.Abs(value)
	}
	c.added, c.subtracted, c.weight = size(c.added), -size(c.subtracted), size(c.weight)
	original := c.v
	c.v = make([][]float64, len(original))
	for i, role := range k.roles {
		c.v[i] = make([]float64, len(original[i]))
		for j, value := range original[i] {
			switch role {
			case '-':
				c.v[i][j] = -size(value)
			case 'l':
				c.v[i][j] = max(size(value), size(original[i+1][j]))
			case 'u':
				c.v[i][j] = math.Inf(1)
			default:
				c.v[i][j] = size(value)
			}
		}
	}
	return c
}

// tolerances bounds how far two correctly rounded evaluations can lie apart.
// It is infinite where one of them may overflow and the other not.
func (k kernel) tolerances(t testing.TB, c call, a alias, want []float64) []float64 {
	const powerUnits = 2 * (4 + 8) // two evaluations, at the largest exponent that the assembly takes
	roundings := float64(c.n + c.rows + c.depth + powerUnits)
	underflow := math.SmallestNonzeroFloat64
	if strings.HasPrefix(k.name, "Step") && !math.IsNaN(c.subtracted) {
		underflow *= 1 + math.Abs(c.subtracted) // the step magnifies that of the direction
	}
	bounds := k.outputs(t, 0, k.magnitudes(c), a, 0)
	for i, bound := range bounds {
		if !math.IsNaN(want[i]) && !math.IsInf(want[i], 0) {
			bound = max(bound, math.Abs(want[i]))
		}
		underflow := underflow
		if k.name == "MultiplyCombined" && i < c.n {
			underflow *= 1 + math.Abs(c.v[a.source(1)][i]) // the factor magnifies that of the combination
		}
		if bounds[i] = roundings * (0x1p-52*bound + underflow); !(2*bound <= math.MaxFloat64) {
			bounds[i] = math.Inf(1)
		}
	}
	return bounds
}

// compare holds every level to the twin, and to its own bits in every placement.
func (k kernel) compare(t testing.TB, c call, exact bool, placements ...int) {
	for _, a := range append([]alias{{}}, k.aliases...) {
		want := k.outputs(t, 0, c, a, 0)
		tolerances := make([]float64, len(want))
		if !exact {
			tolerances = k.tolerances(t, c, a, want)
		}
		for level := 1; level < len(levels); level++ {
			got := k.outputs(t, level, c, a, 0)
			for i, tolerance := range tolerances {
				same := got[i] == want[i] || math.IsNaN(got[i]) && math.IsNaN(want[i])
				if !same && !math.IsInf(tolerance, 1) && !(math.Abs(got[i]-want[i]) <= tolerance) {
					t.Fatalf("%s at %s, alias %v: output %d is %v, the twin's %v\n%+v", k.name, levels[level], a, i, got[i], want[i], c)
				}
			}
			for _, placement := range placements {
				if !sameBits(got, k.outputs(t, level, c, a, placement)) {
					t.Fatalf("%s at %s, %+v: placement %d changes the result", k.name, levels[level], c.shape, placement)
				}
			}
		}
	}
}

var specialValues = []float64{
	0, math.Copysign(0, -1), math.Inf(1), math.Inf(-1), math.NaN(),
	math.SmallestNonzeroFloat64, -0x1p-1030, 0x1p-1022, math.MaxFloat64, -1e300,
}

// shapes reaches every branch of the widest kernels: twice round the unrolled loop, with every remainder.
func (k kernel) shapes() (all []shape) {
	for n := range 3 * 4 * alignments {
		if k.lengths == nil {
			all = append(all, shape{n: n})
			continue
		}
		for rows := 0; rows < 10 && (n < 7*alignments || rows == 0); rows++ {
			all = append(all, shape{n, rows, (n + rows) % 6, n % 3})
		}
	}
	return append(all, shape{1031, 5, 3, 0}, shape{205, 7, 150, 2})
}

func TestEveryLevelMatchesTheTwin(t *testing.T) {
	for _, k := range kernels {
		t.Run(k.name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 2))
			for i, s := range k.shapes() {
				// Quarters are added and multiplied without rounding, and tie with bounds.
				quarters := func() float64 { return float64(random.IntN(33)-16) / 4 }
				k.compare(t, k.newCall(s, quarters), k.name != "Power", atUpperGuard)

				placements := []int{1, 2, 3, 4, 5, 6, 7, atUpperGuard}
				if k.lengths != nil {
					placements = placements[i%len(placements):][:1]
				}
				k.compare(t, k.newCall(s, random.NormFloat64), false, placements...)

				rarity := 2 + i%4*s.n
				k.compare(t, k.newCall(s, func() float64 {
					if random.IntN(rarity) == 0 {
						return specialValues[random.IntN(len(specialValues))]
					}
					return quarters()
				}), false)
			}
		})
	}
}

func TestLengthsThatDisagreePanic(t *testing.T) {
	one := func() float64 { return 1 }
	atEveryLevel(t, func(t *testing.T) {
		for _, k := range kernels {
			for i := range k.roles {
				if k.name == "MaxAbs" || k.name == "SparseRows" && i == 2 || k.name == "CompensatedDotIndexed" && i == 1 {
					continue // any length will do
				}
				c, what := k.newCall(shape{9, 5, 3, 1}, one), fmt.Sprint(k.name, " vector ", i)
				whole := c.v[i]
				c.v[i] = whole[1:]
				require.PanicsWithValue(t, badLength, func() { k.run(c) }, what)
				if c.v[i] = append(whole, 1); k.name != "SubtractProduct" {
					require.PanicsWithValue(t, badLength, func() { k.run(c) }, what)
				}
			}
		}
	})
}

// FuzzKernels reads data as float64 values, again and again, to fill a kernel's arguments.
func FuzzKernels(f *testing.F) {
	for i := range kernels {
		for _, values := range [][]float64{{1.5, -2, 0.1, 7, 1e-3}, specialValues} {
			data, err := binary.Append(nil, binary.LittleEndian, values)
			require.NoError(f, err)
			f.Add(uint8(i), uint8(47), uint8(7), uint8(5), uint8(i), data)
		}
	}
	f.Fuzz(func(t *testing.T, which, n, rows, depth, placement uint8, data []byte) {
		values := []float64{1}
		for ; len(data) >= 8; data = data[8:] {
			values = append(values, math.Float64frombits(binary.LittleEndian.Uint64(data)))
		}
		drawn := 0
		k, s := kernels[int(which)%len(kernels)], shape{int(n), int(rows % 16), int(depth), int(rows / 64)}
		k.compare(t, k.newCall(s, func() float64 {
			drawn++
			return values[drawn%len(values)]
		}), false, int(placement%alignments), atUpperGuard)
	})
}
