package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func clamp() {
	kernel("clamp", "func(dst, z, lower, upper []float64)", func(full width) {
		n := length("dst")
		dst, z, lower, upper := base("dst"), slice("z", n), slice("lower", n), slice("upper", n)
		each(full, 4, n, func(p piece) { p.put(p.clamp(p.get(z), p.get(lower), p.get(upper)), dst) })
	})
}

func simplexPass() {
	unit := ConstData("one", F64(1))
	kernel("simplexPass", "func(dst, z []float64, shift float64) (sum, count float64)", func(full width) {
		n := length("z")
		z, dst := base("z"), optionalSlice("dst", n)
		shift, zero, one := full.scalar("shift"), full.zero(), full.broadcast(unit)
		s := sweep{full: full, unroll: 2}
		sum, count := s.sum(), s.sum()
		s.run(n, func(p piece) {
			moved := p.apply(VSUBPD, p.get(z), shift)
			value := p.apply(VMAXPD, zero, moved)
			sum.include(p, value)
			count.include(p, p.where(zero, less, moved, one))
			ifPresent(dst, func() { p.put(value, dst) })
		})
		sum.returnAs(0)
		count.returnAs(1)
	})
}

func planePass() {
	const signature = "func(dst, z, normal, lower, upper []float64, shift float64) (level, slope float64)"
	kernel("planePass", signature, func(full width) {
		c := newCutBox(full)
		dst := optionalSlice("dst", c.n)
		level, slope := c.trial(full.scalar("shift"), func(p piece, value Register) {
			ifPresent(dst, func() { p.put(value, dst) })
		})
		level.returnAs(0)
		slope.returnAs(1)
	})
}

func planeNewton() {
	const signature = "func(dst, z, normal, lower, upper []float64, shift, offset float64) (next, level, magnitude float64)"
	kernel("planeNewton", signature, func(full width) {
		c := newCutBox(full)
		dst, shift := slice("dst", c.n), full.scalar("shift")
		level, slope := c.trial(shift, func(piece, Register) {})

		excess, step := single.apply(VSUBPD, level.result(), single.scalar("offset")), XMM()
		VDIVSD(slope.result(), excess, step)
		next := single.apply(VADDPD, shift, single.where(single.zero(), less, slope.result(), step))
		shift = full.vector()
		VBROADCASTSD(next, shift)

		mask := full.broadcast(magnitudeBits)
		s := sweep{full: full, unroll: 2}
		level, magnitude := s.sum(), s.sum()
		s.run(c.n, func(p piece) {
			a := p.get(c.normal)
			value := p.clamp(c.moved(p, a, shift), p.get(c.lower), p.get(c.upper))
			p.put(value, dst)
			term := p.apply(VMULPD, a, value)
			level.include(p, term)
			magnitude.include(p, p.apply(VANDPD, term, mask))
		})
		single.store(next, address(ReturnIndex(0)))
		level.returnAs(1)
		magnitude.returnAs(2)
	})
}

// A cutBox holds the arguments that describe a point and a box cut by a hyperplane.
type cutBox struct {
	full                       width
	n, z, normal, lower, upper Register
}

func newCutBox(full width) cutBox {
	n := length("z")
	return cutBox{full, n, base("z"), slice("normal", n), slice("lower", n), slice("upper", n)}
}

// moved returns z − shift·a, which is not fused, like the twin's.
func (c cutBox) moved(p piece, a, shift Register) Register {
	return p.apply(VSUBPD, p.get(c.z), p.apply(VMULPD, a, shift))
}

// trial emits one pass of the root search, and hands each clamped piece to finish.
func (c cutBox) trial(shift Register, finish func(p piece, value Register)) (level, slope *partial) {
	s := sweep{full: c.full, unroll: 2}
	level, slope = s.sum(), s.sum()
	s.run(c.n, func(p piece) {
		a, low, high := p.get(c.normal), p.get(c.lower), p.get(c.upper)
		moved := c.moved(p, a, shift)
		value := p.clamp(moved, low, high)
		free := p.where(moved, less, high, p.where(low, less, moved, a))
		VFMADD231PD(value, a, level.of(p))
		VFMADD231PD(free, free, slope.of(p))
		finish(p, value)
	})
	return level, slope
}
