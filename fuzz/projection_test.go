package fuzz_test

import (
	"encoding/binary"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/fuzz"
	"github.com/equisel/equisel/proj"
	"github.com/equisel/equisel/rng"
)

// setData turns a fuzzer's bytes into a set's data. Past their end it gives zeros.
type setData struct {
	bytes []byte
	n     int
	scale float64
}

func (d *setData) take(count int) uint64 {
	var word [8]byte
	d.bytes = d.bytes[copy(word[:count], d.bytes):]
	return binary.LittleEndian.Uint64(word[:])
}

// number returns a small whole number, which makes ties, or one with all its digits.
func (d *setData) number() float64 {
	code := d.take(1)
	value := float64(int(code%9+4)%9 - 4)
	if code >= 128 {
		value += float64(d.take(7)) * 0x1p-56
	}
	return value
}

func (d *setData) vector(scale float64) []float64 {
	x := make([]float64, d.n)
	for i := range x {
		x[i] = d.number() * scale
	}
	return x
}

// bounds returns a box around a point. Its sides may touch the point or be infinite.
func (d *setData) bounds(inside []float64) (lower, upper []float64) {
	room := func() float64 {
		if value := d.number(); value > -3 {
			return max(value, 0) * d.scale
		}
		return math.Inf(1)
	}
	for _, x := range inside {
		lower, upper = append(lower, x-room()), append(upper, x+room())
	}
	return lower, upper
}

// normal has zeros, and otherwise entries within a factor of 100, since the
// projection's own condition number is their ratio.
func (d *setData) normal() []float64 {
	unit := math.Ldexp(1, int(int8(d.take(1)))/2)
	normal := d.vector(unit)
	for i, entry := range normal {
		if math.Abs(entry) < unit/20 {
			normal[i] = 0
		}
	}
	return normal
}

// fuzzSet checks the laws on sets of any scale from 2⁻⁷⁶⁸ to 2⁷⁶², at points up to 2¹²⁷ times further out.
func fuzzSet(f *testing.F, build func(*setData) (proj.Set, error)) {
	r := rng.New(0)
	for k := range 60 {
		bytes := make([]byte, 12*k)
		for i := range bytes {
			bytes[i] = byte(r.Index(128 << (k % 2)))
		}
		f.Add(uint8(k), int8(k%3*r.Index(256)), int8(k%4/2*r.Index(256)), bytes)
	}
	f.Fuzz(func(t *testing.T, size uint8, magnitude, distance int8, bytes []byte) {
		d := &setData{bytes: bytes, n: 1 + int(size%40), scale: math.Ldexp(1, 6*int(magnitude))}
		set, err := build(d)
		require.NoError(t, err)
		z, w := d.vector(math.Ldexp(d.scale, int(distance))), d.vector(d.scale)
		if d.take(1)%2 == 1 {
			asm.AddScaled(w, 1, z)
		}
		options := fuzz.Options{Tolerance: 1e-11}
		require.NoError(t, fuzz.CheckProjection(set, z, w, options), "%+v", set)
		require.NoError(t, fuzz.CheckProjection(set, w, z, options), "%+v", set)
	})
}

func FuzzFree(f *testing.F) {
	fuzzSet(f, func(d *setData) (proj.Set, error) { return proj.Free(d.n), nil })
}

func FuzzNonnegative(f *testing.F) {
	fuzzSet(f, func(d *setData) (proj.Set, error) { return proj.Nonnegative(d.n), nil })
}

func FuzzSecondOrderCone(f *testing.F) {
	fuzzSet(f, func(d *setData) (proj.Set, error) { return proj.SecondOrderCone(d.n), nil })
}

func FuzzBox(f *testing.F) {
	fuzzSet(f, func(d *setData) (proj.Set, error) { return proj.NewBox(d.bounds(d.vector(d.scale))) })
}

func FuzzSimplex(f *testing.F) {
	fuzzSet(f, func(d *setData) (proj.Set, error) { return proj.NewSimplex(d.n, math.Abs(d.number())*d.scale) })
}

func FuzzBall(f *testing.F) {
	fuzzSet(f, func(d *setData) (proj.Set, error) {
		return proj.NewBall(d.vector(d.scale), math.Abs(d.number())*d.scale)
	})
}

func FuzzL1Ball(f *testing.F) {
	fuzzSet(f, func(d *setData) (proj.Set, error) {
		return proj.NewL1Ball(d.vector(d.scale), math.Abs(d.number())*d.scale)
	})
}

func FuzzHalfspace(f *testing.F) {
	fuzzSet(f, func(d *setData) (proj.Set, error) {
		normal := d.normal()
		return proj.NewHalfspace(normal, asm.Dot(normal, d.vector(d.scale)))
	})
}

func FuzzBoxHyperplane(f *testing.F) {
	fuzzSet(f, func(d *setData) (proj.Set, error) {
		normal, inside := d.normal(), d.vector(d.scale)
		lower, upper := d.bounds(inside)
		return proj.NewBoxHyperplane(lower, upper, normal, asm.Dot(normal, inside))
	})
}
