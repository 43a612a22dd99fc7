package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// A tile of C is groupSize rows of tileVectors vectors. With a row of B and an
// entry of A it fills the sixteen registers of AVX2, and its twelve independent
// sums keep two multiply-add units busy.
const tileVectors = 3

// subtractProduct leaves the checks to its caller: the blocks fit and are not empty.
func subtractProduct() {
	kernel("subtractProduct", "func(c, a, b []float64, rows, columns, depth, stride int)", func(full width) {
		t := tiling{matrix: matrix{first: base("a"), stride: bytes(integer("stride")), left: integer("rows")}, tripleStride: GP64()}
		LEAQ(Mem{Base: t.stride, Index: t.stride, Scale: 2}, t.tripleStride)
		c := base("c")
		t.groups(func(count int) {
			t.c, t.b = copyInteger(c), base("b")
			t.nextGroup(c)
			t.band(full, count)
		})
	})
}

// A tiling walks down the rows of A; c and b point at the columns of the current tile.
type tiling struct {
	matrix
	c, b, tripleStride Register
}

// band covers count rows of C with the widest tiles that fit.
func (t tiling) band(full width, count int) {
	columns := integer("columns")
	cover := func(w width, vectors int) {
		span := vectors * int(w)
		CMPQ(columns, U8(span))
		unless(JB, func() {
			top := here("tile")
			t.tile(w, count, vectors)
			ADDQ(U32(span*entry), t.c)
			ADDQ(U32(span*entry), t.b)
			SUBQ(U8(span), columns)
			if vectors == tileVectors {
				CMPQ(columns, U8(span))
				JAE(top)
			}
		})
	}
	for vectors := tileVectors; vectors > 1; vectors-- {
		cover(full, vectors)
	}
	for w := full; w >= single; w /= 2 {
		cover(w, 1)
	}
}

// tile holds a part of C in registers while it runs through the whole depth.
func (t tiling) tile(w width, count, vectors int) {
	at := func(pointer Register, row, vector int) Mem {
		rows := [groupSize]Mem{{}, {Index: t.stride, Scale: 1}, {Index: t.stride, Scale: 2}, {Index: t.tripleStride, Scale: 1}}
		m := rows[row]
		m.Base, m.Disp = pointer, vector*int(w)*entry
		return m
	}
	loadRow := func(pointer Register, row int) (loaded []Register) {
		for vector := range vectors {
			loaded = append(loaded, w.load(at(pointer, row, vector)))
		}
		return loaded
	}
	sums := make([][]Register, count)
	for row := range sums {
		sums[row] = loadRow(t.c, row)
	}
	a, b, depth := copyInteger(t.first), copyInteger(t.b), integer("depth")
	top := here("depth")
	terms := loadRow(b, 0)
	for row := range sums {
		factor := w.broadcast(at(a, row, 0))
		for vector, sum := range sums[row] {
			VFNMADD231PD(terms[vector], factor, sum)
		}
	}
	ADDQ(U8(entry), a)
	ADDQ(t.stride, b)
	DECQ(depth)
	JNZ(top)
	for row := range sums {
		for vector, sum := range sums[row] {
			w.store(sum, at(t.c, row, vector))
		}
	}
}
