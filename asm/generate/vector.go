package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// magnitudeBits masks out the sign.
var magnitudeBits = ConstData("magnitudeBits", U64(math.MaxInt64))

func dot() {
	kernel("dot", "func(x, y []float64) float64", func(full width) {
		n := length("x")
		x, y := base("x"), slice("y", n)
		s := sweep{full: full, unroll: 4}
		sum := s.sum()
		s.run(n, func(p piece) { VFMADD231PD(p.read(y), p.get(x), sum.of(p)) })
		sum.returnAs(0)
	})
}

func addScaled() {
	kernel("addScaled", "func(dst []float64, alpha float64, x []float64)", func(full width) {
		n := length("dst")
		dst := base("dst")
		scaledSum(full, n, dst, dst, slice("x", n))
	})
}

func combine() {
	kernel("combine", "func(dst, x []float64, alpha float64, y []float64)", func(full width) {
		n := length("dst")
		scaledSum(full, n, base("dst"), slice("x", n), slice("y", n))
	})
}

// scaledSum emits dst = x + alpha·y.
func scaledSum(full width, n, dst, x, y Register) {
	alpha := full.scalar("alpha")
	each(full, 4, n, func(p piece) {
		v := p.get(x)
		VFMADD231PD(p.read(y), p.of(alpha), v)
		p.put(v, dst)
	})
}

func multiplyAdd() {
	kernel("multiplyAdd", "func(dst, a, x, b []float64)", func(full width) {
		n := length("dst")
		dst, a, x, b := base("dst"), slice("a", n), slice("x", n), slice("b", n)
		each(full, 4, n, func(p piece) {
			v := p.get(b)
			VFMADD231PD(p.read(x), p.get(a), v)
			p.put(v, dst)
		})
	})
}

func multiplyCombined() {
	kernel("multiplyCombined", "func(dst, a, x []float64, alpha float64, y, b []float64)", func(full width) {
		n := length("dst")
		dst, a, x, y, b := base("dst"), slice("a", n), slice("x", n), slice("y", n), slice("b", n)
		alpha := full.scalar("alpha")
		each(full, 2, n, func(p piece) {
			combined, v := p.get(x), p.get(b)
			VFMADD231PD(p.read(y), p.of(alpha), combined)
			VFMADD231PD(p.read(a), combined, v)
			p.put(v, dst)
		})
	})
}

func maxAbs() {
	kernel("maxAbs", "func(x []float64) float64", func(full width) {
		n, x := length("x"), base("x")
		mask := full.broadcast(magnitudeBits)
		s := sweep{full: full, unroll: 4}
		// VMAXPD forgets a NaN. The sum of the magnitudes does not, and is
		// otherwise no less than the largest, so their minimum is the answer.
		largest, sum := s.reduce(VMAXPD, single), s.sum()
		s.run(n, func(p piece) {
			magnitude := p.apply(VANDPD, mask, p.read(x))
			largest.include(p, magnitude)
			sum.include(p, magnitude)
		})
		single.store(single.apply(VMINPD, largest.result(), sum.result()), address(ReturnIndex(0)))
	})
}
