package certify

import (
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
)

// State is how an engine stands with the judge.
type State int

// The states.
const (
	Running   State = iota
	Tentative       // it has a certificate to be judged, and can go on if that is refused
	Proposed        // it has its last certificate to be judged
	GaveUp
)

// Certificate is a point with its multipliers, or a ray with theirs.
type Certificate struct {
	Z []float64
	// Multipliers holds each level's y, and Directions[k][u] is the dᵤ of level k.
	Multipliers [][]float64
	Directions  [][][]float64
	// Remainder, which may be zero, holds further digits of the first level's y.
	// They let a soft row show beside others whose pull is 1e16 times its own.
	Remainder []float64
}

// NewCertificate takes a zero certificate for a form from the arena.
func NewCertificate(f *form.Form, store *arena.Arena) *Certificate {
	levels := len(f.Levels)
	vectors := make([][]float64, levels*(levels+1)/2)
	c := &Certificate{Z: store.Floats(f.Variables), Multipliers: vectors[:levels:levels], Directions: make([][][]float64, levels)}
	c.Remainder, vectors = store.Floats(f.RowCount()), vectors[levels:]
	for k := range levels {
		c.Multipliers[k], c.Directions[k], vectors = store.Floats(f.RowCount()), vectors[:k:k], vectors[k:]
		for u := range k {
			c.Directions[k][u] = store.Floats(f.Variables)
		}
	}
	return c
}

// Clear makes a certificate zero.
func (c *Certificate) Clear() {
	clear(c.Z)
	clear(c.Remainder)
	for k := range c.Multipliers {
		c.ClearLevel(k)
	}
}

// ClearLevel makes level k's multipliers and directions zero.
func (c *Certificate) ClearLevel(k int) {
	clear(c.Multipliers[k])
	for _, d := range c.Directions[k] {
		clear(d)
	}
}

// Copy makes a certificate the same as another of its form.
func (c *Certificate) Copy(from *Certificate) {
	copy(c.Z, from.Z)
	copy(c.Remainder, from.Remainder)
	for k, y := range c.Multipliers {
		copy(y, from.Multipliers[k])
		for u, d := range c.Directions[k] {
			copy(d, from.Directions[k][u])
		}
	}
}
