package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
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
		n := length("z")
		z, dst := base("z"), optionalSlice("dst", n)
		normal, lower, upper := slice("normal", n), slice("lower", n), slice("upper", n)
		shift := full.scalar("shift")
		s := sweep{full: full, unroll: 2}
		level, slope := s.sum(), s.sum()
		s.run(n, func(p piece) {
			a, low, high := p.get(normal), p.get(lower), p.get(upper)
			moved := p.apply(VSUBPD, p.get(z), p.apply(VMULPD, a, shift)) // not fused, like the twin
			value := p.clamp(moved, low, high)
			free := p.where(moved, less, high, p.where(low, less, moved, a))
			VFMADD231PD(value, a, level.of(p))
			VFMADD231PD(free, free, slope.of(p))
			ifPresent(dst, func() { p.put(value, dst) })
		})
		level.returnAs(0)
		slope.returnAs(1)
	})
}
