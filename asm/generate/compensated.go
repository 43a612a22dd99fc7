package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// A compensated holds, in each lane, a sum high + low and the sum of the magnitudes of its terms.
type compensated struct{ high, low, terms Register }

// twoSum adds b to high. It returns the share of b that went in, and what was lost of high.
func (s compensated) twoSum(w width, b Register) (share, lost Register) {
	sum := w.apply(VADDPD, s.high, b)
	share = w.apply(VSUBPD, sum, s.high)
	lost = w.apply(VSUBPD, s.high, w.apply(VSUBPD, sum, share))
	VMOVAPD(sum, w.of(s.high))
	return share, lost
}

// addProduct is asm's plusProduct on w lanes. mask holds magnitudeBits.
func (s compensated) addProduct(w width, a, b, mask Register) {
	product := w.apply(VMULPD, a, b)
	rest, lost := s.twoSum(w, product)
	VFMSUB231PD(w.of(b), w.of(a), rest)
	w.add(s.low, w.apply(VADDPD, lost, rest))
	w.add(s.terms, w.apply(VANDPD, product, mask))
}

// fold adds the upper half of w lanes to the lower half.
func (s compensated) fold(w width) {
	half, upper := w/2, compensated{w.upperHalf(s.high), w.upperHalf(s.low), w.upperHalf(s.terms)}
	share, lost := s.twoSum(half, upper.high)
	half.add(s.low, upper.low)
	half.add(s.low, half.apply(VADDPD, lost, half.apply(VSUBPD, upper.high, share)))
	half.add(s.terms, upper.terms)
}

// add adds v to the w lowest lanes of sum.
func (w width) add(sum, v Register) { VADDPD(w.of(v), w.of(sum), w.of(sum)) }

// leastLength is the number of products from which a width repays its fold.
var leastLength = map[width]uint8{xmm: 4, ymm: 8, zmm: 48}

// compensatedDot starts at the width that suits the length, with the sum so far
// in the lowest lane, and goes down from there. So the levels share all but the
// widest loop. A column out of range is left to the twin.
func compensatedDot() {
	begin("compensatedDot", "func(high, low, terms float64, columns []int32, values, x []float64) (newHigh, newLow, newTerms float64)")
	n, values, columns, x, size := length("values"), base("values"), base("columns"), base("x"), length("x")
	argument := func(name string) Register { return single.load(address(Param(name))) }
	s := compensated{argument("high"), argument("low"), argument("terms")}
	k := zeroInteger()

	descend := func(fetch func(piece) Register) {
		mask, start := xmm.broadcast(magnitudeBits), map[width]LabelRef{}
		step := func(w width) {
			p := piece{width: w, index: k}
			s.addProduct(w, p.get(values), fetch(p), w.of(mask))
			ADDQ(U8(w), k)
		}
		for w := single; w < zmm; w *= 2 {
			start[w] = newLabel("start")
			CMPQ(n, U8(leastLength[2*w]))
			JB(start[w])
			if w == xmm {
				VBROADCASTSD(magnitudeBits, ymm.of(mask))
			}
		}
		CMPB(symbol("level"), U8(levelAVX2))
		JE(start[ymm])
		VBROADCASTSD(magnitudeBits, zmm.of(mask))
		for w := zmm; w >= single; w /= 2 {
			if w < zmm {
				place(start[w])
			}
			limit := copyInteger(n)
			ANDQ(I8(-w), limit)
			CMPQ(k, limit)
			unless(JAE, func() {
				top := here("loop")
				step(w)
				CMPQ(k, limit)
				JB(top)
			})
			if w > single {
				s.fold(w)
			}
		}
		for i, result := range []Register{s.high, s.low, s.terms} {
			single.store(result, address(ReturnIndex(i)))
		}
		leave()
	}

	TESTQ(columns, columns)
	unless(JZ, func() {
		requireLength("columns", n)
		row := sparseProduct{columns: columns, x: x, n: size}
		descend(func(p piece) Register { return row.gather(p.width, k, 0) })
	})
	requireLength("x", n)
	descend(func(p piece) Register { return p.get(x) })
	place(outOfRange)
	end("compensatedDot")
}

// compensatedAddScaled takes indexed entries one at a time, since a column may
// repeat and the stores would leave little to gain.
func compensatedAddScaled() {
	begin("compensatedAddScaled", "func(high, low, terms []float64, alpha float64, columns []int32, values []float64) bool")
	size, n := length("high"), length("values")
	high, low, terms := base("high"), slice("low", size), slice("terms", size)
	columns, values := base("columns"), base("values")
	// loop emits a loop that calls update to add the values of one piece to the sums of another.
	loop := func(full width, emit func(update func(to, from piece))) {
		alpha, mask := full.scalar("alpha"), full.broadcast(magnitudeBits)
		emit(func(to, from piece) {
			s := compensated{to.get(high), to.get(low), to.get(terms)}
			s.addProduct(to.width, alpha, from.get(values), mask)
			to.put(s.high, high)
			to.put(s.low, low)
			to.put(s.terms, terms)
		})
		MOVB(U8(1), address(ReturnIndex(0)))
		leave()
	}
	dense := func(full width) {
		loop(full, func(update func(to, from piece)) { each(full, 1, n, func(p piece) { update(p, p) }) })
	}

	TESTQ(columns, columns)
	unless(JZ, func() {
		requireLength("columns", n)
		loop(single, func(update func(to, from piece)) {
			k, row := zeroInteger(), sparseProduct{columns: columns, x: high, n: size}
			TESTQ(n, n)
			unless(JZ, func() {
				top := here("loop")
				update(piece{width: single, index: row.fetch(k, 0).Index}, piece{width: single, index: k})
				INCQ(k)
				CMPQ(k, n)
				JB(top)
			})
		})
	})
	requireLength("values", size)
	CMPB(symbol("level"), U8(levelAVX2))
	unless(JA, func() { dense(ymm) })
	dense(zmm)
	place(outOfRange)
	MOVB(U8(0), address(ReturnIndex(0)))
	RET()
	end("compensatedAddScaled")
}
