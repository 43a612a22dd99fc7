package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// groupSize rows are handled together, so that they share the loads of a vector.
const groupSize = 4

// A matrix walks down row-major storage a group of rows at a time.
type matrix struct {
	first  Register // the current row
	stride Register // bytes from a row to the next
	left   Register // rows from the current one on
}

// denseMatrix returns the argument "rows", which must have count·n entries.
func denseMatrix(count, n Register) matrix {
	size := copyInteger(count)
	IMULQ(n, size)
	JO(twin)
	return matrix{first: slice("rows", size), stride: bytes(n), left: count}
}

func bytes(entries Register) Register {
	r := copyInteger(entries)
	SHLQ(U8(3), r)
	return r
}

// groups emits a loop over whole groups, then one smaller group for the rows that remain.
func (m matrix) groups(body func(count int)) {
	done := newLabel("done")
	CMPQ(m.left, U8(groupSize))
	unless(JB, func() {
		top := here("group")
		body(groupSize)
		SUBQ(U8(groupSize), m.left)
		JZ(done)
		m.nextGroup(m.first)
		CMPQ(m.left, U8(groupSize))
		JAE(top)
	})
	for count := groupSize - 1; count > 0; count-- {
		CMPQ(m.left, U8(count))
		unless(JNE, func() {
			body(count)
			JMP(done)
		})
	}
	place(done)
}

func (m matrix) nextGroup(pointer Register) {
	LEAQ(Mem{Base: pointer, Index: m.stride, Scale: groupSize}, pointer)
}

// rows returns the addresses of the next count rows.
func (m matrix) rows(count int) []Register {
	rows := []Register{m.first}
	for i := 1; i < count; i++ {
		rows = append(rows, GP64())
		LEAQ(Mem{Base: rows[i-1], Index: m.stride, Scale: 1}, rows[i])
	}
	return rows
}

func denseRows() { productKernel("denseRows", false) }

func magnitudeRows() { productKernel("magnitudeRows", true) }

// productKernel emits the product of a matrix and a vector, or of their magnitudes.
func productKernel(name string, magnitudes bool) {
	kernel(name, "func(dst, rows, x, offset []float64)", func(full width) {
		count, n := length("dst"), length("x")
		dst, x, offset := base("dst"), base("x"), optionalSlice("offset", count)
		m, row := denseMatrix(count, n), zeroInteger()
		var mask Register
		if magnitudes {
			mask = full.broadcast(magnitudeBits)
		}
		m.groups(func(count int) {
			sums := rowProducts(full, m.rows(count), x, n, mask)
			for w := ymm; w >= single; w /= 2 { // the pieces in which a sweep would read dst
				if len(sums) < int(w) {
					continue
				}
				p, totals := piece{width: w, index: row}, addAcross(sums[:w])
				ifPresent(offset, func() { VADDPD(p.read(offset), totals, totals) })
				p.put(totals, dst)
				ADDQ(U8(w), row)
				sums = sums[w:]
			}
		})
	})
}

// rowProducts returns, for each row, a YMM register whose lanes add up to rowᵀx.
// With a mask that is not nil, both vectors lose their signs.
func rowProducts(full width, rows []Register, x, n, mask Register) []Register {
	s := sweep{full: full, unroll: 2}
	for range rows {
		s.reduce(VADDPD, ymm)
	}
	s.run(n, func(p piece) {
		values, wide := p.get(x), max(p.width, ymm)
		if mask != nil {
			values = wide.apply(VANDPD, values, mask)
		}
		for i, row := range rows {
			if sum := s.partials[i].of(p); mask != nil {
				VFMADD231PD(wide.apply(VANDPD, p.get(row), mask), values, sum)
			} else if p.width >= ymm {
				VFMADD231PD(p.at(row), values, sum)
			} else { // a short piece is padded with zeros
				VFMADD231PD(ymm.of(p.get(row)), ymm.of(values), sum)
			}
		}
	})
	sums := make([]Register, len(rows))
	for i, r := range s.partials {
		sums[i] = r.result()
	}
	return sums
}

// addAcross returns in lane i the total of sums[i], for one, two or four YMM
// registers. Each is added as (0+1)+(2+3), so a row's bits do not depend on its group.
func addAcross(sums []Register) Register {
	pair := func(a, b Register) Register {
		low, high := YMM(), YMM()
		VUNPCKLPD(b, a, low)
		VUNPCKHPD(b, a, high)
		return ymm.apply(VADDPD, low, high)
	}
	if len(sums) <= 2 {
		halves := pair(sums[0], sums[len(sums)-1])
		return xmm.apply(VADDPD, halves, ymm.upperHalf(halves))
	}
	front, back := pair(sums[0], sums[1]), pair(sums[2], sums[3])
	outer, inner := YMM(), YMM()
	VBLENDPD(U8(0b1100), back, front, outer)
	VPERM2F128(U8(0x21), back, front, inner)
	return ymm.apply(VADDPD, outer, inner)
}

// nextWeights returns each of the next count weights in every lane, and moves past them.
func nextWeights(full width, weights Register, count int) []Register {
	factors := make([]Register, count)
	for i := range factors {
		factors[i] = full.broadcast(Mem{Base: weights, Disp: i * entry})
	}
	ADDQ(U8(count*entry), weights)
	return factors
}

func addRows() {
	kernel("addRows", "func(dst, rows, weights []float64)", func(full width) {
		n := length("dst")
		dst, weights := base("dst"), base("weights")
		m := denseMatrix(length("weights"), n)
		m.groups(func(count int) {
			rows, factors := m.rows(count), nextWeights(full, weights, count)
			each(full, 2, n, func(p piece) {
				sum := p.get(dst)
				for i, row := range rows {
					VFMADD231PD(p.read(row), p.of(factors[i]), sum)
				}
				p.put(sum, dst)
			})
		})
	})
}

func addOuter() {
	kernel("addOuter", "func(rows, weights, x []float64)", func(full width) {
		n := length("x")
		x, weights := base("x"), base("weights")
		m := denseMatrix(length("weights"), n)
		m.groups(func(count int) {
			rows, factors := m.rows(count), nextWeights(full, weights, count)
			each(full, 1, n, func(p piece) {
				values := p.get(x)
				for i, row := range rows {
					sum := p.get(row)
					VFMADD231PD(values, p.of(factors[i]), sum)
					p.put(sum, row)
				}
			})
		})
	})
}
