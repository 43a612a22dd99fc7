package main

import (
	"math"
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const (
	// Within these limits x and x^y are normal numbers, whose exponent fields
	// can be worked on as integers. The twin takes the rest.
	largestExponent = 8
	largestBase     = 0x1p120

	// The first terms left out of the series are below 2⁻⁵⁵, relatively.
	logarithmTerms   = 10
	exponentialTerms = 14

	fractionBits = 52
	bias         = 1023
	// rounder, when added, rounds to an integer and leaves it in the low bits.
	rounder = 1.5 * (1 << fractionBits)
)

func power() {
	var constants table
	kernel("power", "func(dst, x []float64, exponent float64)", func(full width) {
		n := length("dst")
		dst, x := base("dst"), slice("x", n)
		constants.open("powerConstants")
		exponent := full.scalar("exponent")
		requireOrdinary(&constants, n, x, exponent)
		each(full, 1, n, func(p piece) { p.put(raise(p.width, &constants, p.get(x), exponent), dst) })
	})
	constants.emit()
}

// requireOrdinary goes to the twin unless the exponent is within its limit and
// every entry is within its own, or is 0 under a positive exponent.
func requireOrdinary(constants *table, n, x, exponent Register) {
	unusual := newLabel("unusual")
	require := func(w width, holds Register) {
		lanes := GP32()
		VMOVMSKPD(holds, lanes)
		NOTL(lanes)
		TESTL(U32(1<<w-1), lanes)
		JNZ(unusual)
	}
	compare := func(w width, a Register, predicate U8, b Op) Register {
		return w.apply(func(operands ...Op) { VCMPPD(append([]Op{predicate}, operands...)...) }, a, b)
	}
	magnitude := single.apply(VANDPD, exponent, constants.bits(math.MaxInt64))
	require(single, compare(single, magnitude, lessOrEqual, constants.float(largestExponent)))
	allowedZero := compare(ymm, exponent, lessOrEqual, constants.float(0)) // 0, or a NaN that nothing equals
	smallest := ymm.load(constants.float(1 / largestBase))
	each(ymm, 1, n, func(p piece) {
		v := p.get(x)
		notTooSmall := p.apply(VORPD, compare(p.width, smallest, lessOrEqual, v), compare(p.width, v, equal, allowedZero))
		require(p.width, p.apply(VANDPD, notTooSmall, compare(p.width, v, lessOrEqual, constants.float(largestBase))))
	})
	unless(JMP, func() {
		place(unusual)
		VZEROUPPER()
		JMP(twin)
	})
}

// raise returns x^y. With x = m·2^k for √½ ≤ m < √2, and s = (m−1)/(m+1),
//
//	log₂ m = (2/ln 2)·s·(1 + s²/3 + s⁴/5 + …)
//	x^y    = 2^n·2^r, with r = (k·y − n) + y·log₂ m.
//
// The first term of the series is enough to pick an integer n that makes |r| < 0.55.
func raise(w width, constants *table, x, y Register) Register {
	logarithm, exponential := make([]float64, logarithmTerms), make([]float64, exponentialTerms)
	for i := range logarithm {
		logarithm[i] = 2 / math.Ln2 / float64(2*i+1)
	}
	exponential[0] = 1
	for i := 1; i < exponentialTerms; i++ {
		exponential[i] = exponential[i-1] * math.Ln2 / float64(i)
	}

	m, k := split(w, constants, x)
	s := w.apply(VDIVPD, w.apply(VSUBPD, m, constants.float(1)), w.apply(VADDPD, m, constants.float(1)))
	ys, estimate := w.apply(VMULPD, s, y), w.apply(VMULPD, k, y)
	VFMADD231PD(constants.float(logarithm[0]), ys, estimate)
	n := w.apply(VADDPD, estimate, constants.float(rounder))
	r := w.apply(VSUBPD, n, constants.float(rounder))
	VFMSUB231PD(k, w.of(y), r)
	VFMADD231PD(polynomial(w, constants, w.apply(VMULPD, s, s), logarithm), ys, r)
	result := w.apply(VPADDQ, polynomial(w, constants, r, exponential), w.apply(VPSLLQ, n, U8(fractionBits)))
	return w.where(x, notEqual, w.zero(), result)
}

// split returns m and k. The addition carries into the exponent field just when the mantissa reaches √2.
func split(w width, constants *table, x Register) (m, k Register) {
	lowest := math.Float64bits(math.Sqrt2 / 2)
	carried := w.apply(VPADDQ, x, constants.bits(math.Float64bits(1)-lowest))
	m = w.apply(VPADDQ, w.apply(VANDPD, carried, constants.bits(1<<fractionBits-1)), constants.bits(lowest))
	biased := w.apply(VORPD, w.apply(VPSRLQ, carried, U8(fractionBits)), constants.float(rounder))
	return m, w.apply(VSUBPD, biased, constants.float(rounder+bias))
}

// polynomial uses Estrin's scheme, whose chain of dependent operations grows
// only with the logarithm of the degree: short vectors wait on that chain.
func polynomial(w width, constants *table, x Register, coefficients []float64) Register {
	squares := []Register{x} // x, x², x⁴, …
	for 1<<len(squares) < len(coefficients) {
		last := squares[len(squares)-1]
		squares = append(squares, w.apply(VMULPD, last, last))
	}
	var evaluate func(c []float64) Op
	evaluate = func(c []float64) Op {
		if len(c) == 1 {
			return constants.float(c[0])
		}
		level := bits.Len(uint(len(c)-1)) - 1
		low := evaluate(c[:1<<level])
		if constant, ok := low.(Mem); ok {
			low = max(w, xmm).load(constant)
		}
		VFMADD231PD(evaluate(c[1<<level:]), squares[level], low)
		return low
	}
	return evaluate(coefficients).(Register)
}
