package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/reg"
)

func stepFree() {
	const signature = "func(dst, sum, x, mapping, gradient []float64, weight, step, regularization float64) float64"
	kernel("stepFree", signature, func(full width) {
		n := length("x")
		x, dst := base("x"), slice("dst", n)
		steps(full, n, x, func(p piece, moved Register) { p.put(moved, dst) })
	})
}

func stepClamp() {
	const signature = "func(x, sum, mapping, gradient, lower, upper []float64, weight, step, regularization float64) float64"
	kernel("stepClamp", signature, func(full width) {
		n := length("x")
		x, lower, upper := base("x"), slice("lower", n), slice("upper", n)
		steps(full, n, x, func(p piece, moved Register) { p.put(p.clamp(moved, p.get(lower), p.get(upper)), x) })
	})
}

// steps emits the averaging and the step, and hands each moved piece of x to finish.
func steps(full width, n, x Register, finish func(p piece, moved Register)) {
	sum, mapping, gradient := slice("sum", n), slice("mapping", n), slice("gradient", n)
	weight, step, regularization := full.scalar("weight"), full.scalar("step"), full.scalar("regularization")
	mask := full.broadcast(magnitudeBits)
	s := sweep{full: full, unroll: 2}
	magnitude := s.sum()
	s.run(n, func(p piece) {
		value, total, direction := p.get(x), p.get(sum), p.get(mapping)
		VFMADD231PD(p.read(gradient), p.of(regularization), direction)
		VFMADD231PD(value, p.of(weight), total)
		VFNMADD231PD(direction, p.of(step), value)
		p.put(total, sum)
		finish(p, value)
		magnitude.include(p, p.apply(VANDPD, value, mask))
	})
	magnitude.returnAs(0)
}
