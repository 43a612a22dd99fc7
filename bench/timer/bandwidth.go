package main

import (
	"bytes"
	"slices"
	"time"

	"github.com/equisel/equisel/asm"
)

// bandwidth is in bytes a second, on one core.
type bandwidth struct {
	Kernels string  `json:"kernels"`
	Order   int     `json:"order"`
	Product float64 `json:"product"`
	Read    float64 `json:"read"`
	Copy    float64 `json:"copy"` // bytes read plus bytes written
}

// timeBandwidth measures memory with the Go runtime's vectorized search and copy, not with our kernels.
func timeBandwidth() bandwidth {
	const order = 8192 // 512 MiB, beyond any cache
	const size = 8 * order * order
	matrix := slices.Repeat([]float64{1}, order*order)
	x, y := slices.Repeat([]float64{1}, order), make([]float64, order)
	memory := bytes.Repeat([]byte{1}, size)
	rate := func(work func()) float64 {
		var times samples
		for range 7 {
			began := time.Now()
			work()
			times.since(began)
		}
		return size / times.median()
	}
	return bandwidth{
		Kernels: asm.Level(),
		Order:   order,
		Product: rate(func() { asm.DenseRows(y, matrix, x, nil) }),
		Read:    rate(func() { y[0] = float64(bytes.IndexByte(memory, 0)) }),
		Copy:    rate(func() { copy(memory[:size/2], memory[size/2:]) }),
	}
}
