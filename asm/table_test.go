package asm

import (
	"math"
	"testing"
)

// atLevel runs body with the given kernels in force. At level 0 they are the twins.
func atLevel(forced int, body func()) {
	defer func(chosen uint8) { level = chosen }(level)
	level = uint8(forced)
	body()
}

// atEveryLevel runs a subtest for each level that this processor has.
func atEveryLevel(t *testing.T, body func(t *testing.T)) {
	for i, name := range levels {
		atLevel(i, func() { t.Run(name, body) })
	}
}

// A shape sizes a call. Kernels on vectors use only n.
type shape struct{ n, rows, depth, padding int }

func (s shape) stride() int { return max(s.n, s.depth) + s.padding }

// block is the least length that holds a block of SubtractProduct.
func (s shape) block(rows, columns int) int {
	if rows == 0 {
		return 0
	}
	return (rows-1)*s.stride() + columns
}

// A call holds the arguments of any kernel.
type call struct {
	shape
	v                         [][]float64
	starts, columns           []int32
	added, subtracted, weight float64 // scalars, named for their sign in the result
}

// A kernel describes one kernel to the tests.
type kernel struct {
	name string
	// roles has a letter for each vector: + and - for the sign with which it
	// enters the result, l and u for bounds, p for a base that is not negative.
	roles   string
	written int               // how many of the first vectors are written
	lengths func(shape) []int // nil: all have n entries
	aliases []alias           // permitted
	run     func(c call) (first, second float64)
}

// An alias passes vector from as vector to also.
type alias struct{ to, from int }

// source returns the vector that is passed as argument i.
func (a alias) source(i int) int {
	if i == a.to {
		return a.from
	}
	return i
}

// absent as the source of an alias passes nil.
const absent = -1

// action adapts a kernel that returns nothing.
func action(run func(c call)) func(call) (float64, float64) {
	return func(c call) (_, _ float64) { run(c); return }
}

var kernels = []kernel{
	{name: "Dot", roles: "++", aliases: []alias{{1, 0}},
		run: func(c call) (_, _ float64) { return Dot(c.v[0], c.v[1]), 0 }},
	{name: "AddScaled", roles: "++", written: 1, aliases: []alias{{1, 0}},
		run: action(func(c call) { AddScaled(c.v[0], c.added, c.v[1]) })},
	{name: "Combine", roles: "+++", written: 1, aliases: []alias{{1, 0}, {2, 0}},
		run: action(func(c call) { Combine(c.v[0], c.v[1], c.added, c.v[2]) })},
	{name: "MultiplyAdd", roles: "++++", written: 1, aliases: []alias{{1, 0}, {2, 0}, {3, 0}},
		run: action(func(c call) { MultiplyAdd(c.v[0], c.v[1], c.v[2], c.v[3]) })},
	{name: "MultiplyCombined", roles: "+++++", written: 1, aliases: []alias{{1, 0}, {2, 0}, {3, 0}, {4, 0}},
		run: action(func(c call) { MultiplyCombined(c.v[0], c.v[1], c.v[2], c.added, c.v[3], c.v[4]) })},
	{name: "MaxAbs", roles: "+",
		run: func(c call) (_, _ float64) { return MaxAbs(c.v[0]), 0 }},
	{name: "Clamp", roles: "++lu", written: 1, aliases: []alias{{1, 0}},
		run: action(func(c call) { Clamp(c.v[0], c.v[1], c.v[2], c.v[3]) })},
	{name: "Step", roles: "+++++", written: 2, aliases: []alias{{2, 0}, {3, 0}, {4, 0}},
		run: func(c call) (_, _ float64) {
			return Step(c.v[0], c.v[1], c.v[2], c.v[3], c.v[4], c.weight, c.subtracted, c.added), 0
		}},
	{name: "StepClamp", roles: "++++lu", written: 2, aliases: []alias{{3, 2}},
		run: func(c call) (_, _ float64) {
			return StepClamp(c.v[0], c.v[1], c.v[2], c.v[3], c.v[4], c.v[5], c.weight, c.subtracted, c.added), 0
		}},
	{name: "SimplexPass", roles: "++", written: 1, aliases: []alias{{1, 0}, {0, absent}},
		run: func(c call) (_, _ float64) { return SimplexPass(c.v[0], c.v[1], c.subtracted) }},
	{name: "PlanePass", roles: "+++lu", written: 1, aliases: []alias{{1, 0}, {0, absent}},
		run: func(c call) (_, _ float64) { return PlanePass(c.v[0], c.v[1], c.v[2], c.v[3], c.v[4], c.subtracted) }},
	// A division magnifies rounding without bound, so here the target is the level at the shift,
	// and the step is zero. TestPlaneNewtonIsTwoPasses has the other steps.
	{name: "PlaneNewton", roles: "+++lu", written: 1, aliases: []alias{{1, 0}},
		run: func(c call) (_, _ float64) {
			offset, _ := PlanePass(nil, c.v[1], c.v[2], c.v[3], c.v[4], c.subtracted)
			if math.IsNaN(offset) || math.IsInf(offset, 0) { // no step to an infinite target is zero
				PlanePass(c.v[0], c.v[1], c.v[2], c.v[3], c.v[4], c.subtracted)
				return offset, math.Abs(offset)
			}
			_, level, magnitude := PlaneNewton(c.v[0], c.v[1], c.v[2], c.v[3], c.v[4], c.subtracted, offset)
			return level, magnitude
		}},
	{name: "Power", roles: "pp", written: 1, aliases: []alias{{1, 0}},
		run: action(func(c call) { Power(c.v[0], c.v[1], c.added) })},
	{name: "DenseRows", roles: "++++", written: 1, aliases: []alias{{3, 0}, {3, absent}},
		lengths: func(s shape) []int { return []int{s.rows, s.rows * s.n, s.n, s.rows} },
		run:     action(func(c call) { DenseRows(c.v[0], c.v[1], c.v[2], c.v[3]) })},
	{name: "MagnitudeRows", roles: "++++", written: 1, aliases: []alias{{3, 0}, {3, absent}},
		lengths: func(s shape) []int { return []int{s.rows, s.rows * s.n, s.n, s.rows} },
		run:     action(func(c call) { MagnitudeRows(c.v[0], c.v[1], c.v[2], c.v[3]) })},
	{name: "AddOuter", roles: "+++", written: 1,
		lengths: func(s shape) []int { return []int{s.rows * s.n, s.rows, s.n} },
		run:     action(func(c call) { AddOuter(c.v[0], c.v[1], c.v[2]) })},
	{name: "AddRows", roles: "+++", written: 1,
		lengths: func(s shape) []int { return []int{s.n, s.rows * s.n, s.rows} },
		run:     action(func(c call) { AddRows(c.v[0], c.v[1], c.v[2]) })},
	{name: "SparseRows", roles: "++++", written: 1, aliases: []alias{{3, 0}, {3, absent}},
		lengths: func(s shape) []int { return []int{s.rows, s.padding + s.n, s.depth + 1, s.rows} },
		run:     action(func(c call) { SparseRows(c.v[0], c.starts, c.columns, c.v[1], c.v[2], c.v[3]) })},
	{name: "SubtractProduct", roles: "+-+", written: 1,
		lengths: func(s shape) []int {
			return []int{s.block(s.rows, s.n), s.block(s.rows, s.depth), s.block(s.depth, s.n)}
		},
		run: action(func(c call) { SubtractProduct(c.v[0], c.v[1], c.v[2], c.rows, c.n, c.depth, c.stride()) })},
	// Levels split a sum into high and low differently, so only its value is compared.
	{name: "CompensatedDot", roles: "++", aliases: []alias{{1, 0}},
		run: func(c call) (_, _ float64) {
			high, low, terms := CompensatedDot(c.added, c.weight, c.weight, nil, c.v[0], c.v[1])
			return high + low, terms
		}},
	{name: "CompensatedDotIndexed", roles: "++",
		lengths: func(s shape) []int { return []int{s.padding + s.n, s.depth + 1} },
		run: func(c call) (_, _ float64) {
			high, low, terms := CompensatedDot(c.added, c.weight, c.weight, c.columns, c.v[0], c.v[1])
			return high + low, terms
		}},
	{name: "CompensatedAddScaled", roles: "++++", written: 3,
		run: action(func(c call) { CompensatedAddScaled(c.v[0], c.v[1], c.v[2], c.added, nil, c.v[3]) })},
	{name: "CompensatedAddScaledIndexed", roles: "++++", written: 3,
		lengths: func(s shape) []int { return []int{s.depth + 1, s.depth + 1, s.depth + 1, s.padding + s.n} },
		run:     action(func(c call) { CompensatedAddScaled(c.v[0], c.v[1], c.v[2], c.added, c.columns, c.v[3]) })},
}

// newCall fills the kernel's arguments with numbers from draw.
func (k kernel) newCall(s shape, draw func() float64) call {
	c := call{shape: s, added: draw(), subtracted: draw(), weight: draw()}
	for i, role := range k.roles {
		n := s.n
		if k.lengths != nil {
			n = k.lengths(s)[i]
		}
		v := make([]float64, n)
		for j := range v {
			v[j] = draw()
			switch {
			case role == 'p':
				v[j] = math.Abs(v[j])
			case (role == 'l' || role == 'u') && math.IsNaN(v[j]):
				v[j] = 0
			}
			if role == 'u' && v[j] < c.v[i-1][j] {
				v[j], c.v[i-1][j] = c.v[i-1][j], v[j]
			}
		}
		c.v = append(c.v, v)
	}
	// The sparse rows share n entries unevenly, after padding that belongs to none.
	for i := range s.rows + 1 {
		c.starts = append(c.starts, int32(s.padding+s.n*i*i/max(1, s.rows*s.rows)))
	}
	for j := range s.padding + s.n {
		c.columns = append(c.columns, int32((j*j+j/2)%(s.depth+1)))
	}
	return c
}
