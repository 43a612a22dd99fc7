package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const (
	indexSize = 4 // bytes in an int32

	outOfRange LabelRef = "outOfRange"
)

// sparseRows has one body for both levels, which fetches x entry by entry.
// Every column has to be checked anyway, and the gather instructions are slower
// than that on AMD, and on Intel with current microcode.
func sparseRows() {
	begin("sparseRows", "func(dst []float64, starts, columns []int32, values, x, offset []float64) bool")
	count, stored, boundaries := length("dst"), length("values"), GP64()
	LEAQ(Mem{Base: count, Disp: 1}, boundaries)
	dst, starts, offset := base("dst"), slice("starts", boundaries), optionalSlice("offset", count)
	a := sparseProduct{columns: slice("columns", stored), values: base("values"), x: base("x"), n: length("x")}

	TESTQ(count, count)
	unless(JZ, func() {
		row, k, rowEnd := piece{width: single, index: zeroInteger()}, GP64(), GP64()
		// Indices are compared without sign, so a negative one is too large.
		MOVLQSX(Mem{Base: starts}, k)
		top := here("row")
		MOVLQSX(Mem{Base: starts, Index: row.index, Scale: indexSize, Disp: indexSize}, rowEnd)
		CMPQ(rowEnd, stored)
		JA(outOfRange)
		CMPQ(k, rowEnd)
		JA(outOfRange)
		sum := a.row(k, rowEnd)
		ifPresent(offset, func() { VADDSD(row.at(offset), sum, sum) })
		row.put(sum, dst)
		INCQ(row.index)
		CMPQ(row.index, count)
		JB(top)
	})
	MOVB(U8(1), address(ReturnIndex(0)))
	RET()
	place(outOfRange)
	MOVB(U8(0), address(ReturnIndex(0)))
	RET()
	end("sparseRows")
}

// A sparseProduct multiplies stored entries by x, which has n entries.
type sparseProduct struct{ columns, values, x, n Register }

// row returns the sum over the stored entries from k to rowEnd, and advances k there.
func (a sparseProduct) row(k, rowEnd Register) Register {
	const pairs = 2
	sum, last := xmm.zero(), GP64()
	LEAQ(Mem{Base: rowEnd, Disp: -2 * pairs}, last)
	CMPQ(k, last)
	unless(JG, func() {
		sums := [pairs]Register{sum, xmm.zero()}
		top := here("pairs")
		for slot := range sums {
			pair := single.load(a.fetch(k, 2*slot))
			VMOVHPD(a.fetch(k, 2*slot+1), pair, pair)
			VFMADD231PD(piece{xmm, k, slot}.at(a.values), pair, sums[slot])
		}
		ADDQ(U8(2*pairs), k)
		CMPQ(k, last)
		JLE(top)
		VADDPD(sums[1], sum, sum)
		VADDPD(xmm.upperHalf(sum), sum, sum)
	})
	CMPQ(k, rowEnd)
	unless(JAE, func() {
		top := here("singles")
		VFMADD231SD(piece{single, k, 0}.at(a.values), single.load(a.fetch(k, 0)), sum)
		INCQ(k)
		CMPQ(k, rowEnd)
		JB(top)
	})
	return sum
}

// gather returns the entries of x for the w stored entries from k+ahead on.
func (a sparseProduct) gather(w width, k Register, ahead int) Register {
	if w == single {
		return w.load(a.fetch(k, ahead))
	}
	lower, v := a.gather(w/2, k, ahead), w.vector()
	switch next := ahead + int(w/2); w {
	case xmm:
		VMOVHPD(a.fetch(k, next), lower, v)
	case ymm:
		VINSERTF128(U8(1), a.gather(xmm, k, next), w.of(lower), v)
	default:
		VINSERTF64X4(U8(1), a.gather(ymm, k, next), w.of(lower), v)
	}
	return v
}

// fetch checks the column of stored entry k+ahead and returns its address in x.
func (a sparseProduct) fetch(k Register, ahead int) Mem {
	column := GP64()
	MOVLQSX(Mem{Base: a.columns, Index: k, Scale: indexSize, Disp: ahead * indexSize}, column)
	CMPQ(column, a.n)
	JAE(outOfRange)
	return Mem{Base: a.x, Index: column, Scale: entry}
}
