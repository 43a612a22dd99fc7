// Package model has ready-made mappings and objectives for package core.
//
// A constructor copies its inputs and refuses what it can show to be wrong,
// with an error that names the field. A Set method updates a model in place
// without allocating; if it returns an error, nothing has changed. Any number
// of solvers may use one model at once, but none while it is being updated.
// Slices and matrices that a model returns are read-only views of its data.
package model

import (
	"errors"
	"fmt"
	"math"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/proj"
)

// chunk is how many intermediate values an evaluation keeps on its stack at a time.
const chunk = 64

var errNoMatrix = errors.New("matrix: missing")

// revision counts a model's accepted updates.
type revision struct{ count uint64 }

// Revision counts the accepted updates.
func (r *revision) Revision() uint64 { return r.count }

// replace overwrites the vector dst, if the field admits src.
func (r *revision) replace(f *field, dst, src []float64) error {
	if err := f.admit(src, len(dst)); err != nil {
		return err
	}
	copy(dst, src)
	r.count++
	return nil
}

// replaceValues overwrites the values of a matrix that need only be finite.
func (r *revision) replaceValues(m *blocks.Matrix, values []float64) error {
	if err := m.SetValues(values); err != nil {
		return err
	}
	r.count++
	return nil
}

// field is a named vector of finite numbers with a least permitted value.
// Its errors are made in advance, so that refusing an update allocates nothing.
type field struct {
	name, domain        string
	least               float64
	errLength, errValue error
}

func newField(name, domain string, least float64) *field {
	return &field{
		name: name, domain: domain, least: least,
		errLength: errors.New(name + ": wrong number of entries"),
		errValue:  errors.New(name + ": an entry is not " + domain),
	}
}

func finiteField(name string) *field { return newField(name, "finite", -math.MaxFloat64) }

func nonnegativeField(name string) *field { return newField(name, "finite and at least 0", 0) }

func (f *field) holds(v float64) bool { return v >= f.least && v <= math.MaxFloat64 }

// admit checks an update.
func (f *field) admit(values []float64, n int) error {
	if len(values) != n {
		return f.errLength
	}
	for _, v := range values {
		if !f.holds(v) {
			return f.errValue
		}
	}
	return nil
}

// adopt checks a constructor's argument and returns a copy of it.
func (f *field) adopt(values []float64, n int) ([]float64, error) {
	if len(values) != n {
		return nil, fmt.Errorf("%s: has %d entries where %d are needed", f.name, len(values), n)
	}
	for i, v := range values {
		if !f.holds(v) {
			return nil, fmt.Errorf("%s[%d]: %g is not %s", f.name, i, v, f.domain)
		}
	}
	return append(make([]float64, 0, n), values...), nil
}

// adoptOrZero is adopt for an argument where nil stands for zeros.
func (f *field) adoptOrZero(values []float64, n int) ([]float64, error) {
	if values == nil {
		return make([]float64, n), nil
	}
	return f.adopt(values, n)
}

// checkSize reports whether the sets have the n variables that the named field implies.
func checkSize(sets []proj.Set, name string, n int) error {
	total := 0
	for _, set := range sets {
		total += set.Size()
	}
	if total != n {
		return fmt.Errorf("%s: is for %d variables, but the blocks have %d", name, n, total)
	}
	return nil
}

// checkColumns reports whether the sets have a variable for each column of m.
func checkColumns(sets []proj.Set, m *blocks.Matrix) error {
	_, n := m.Shape()
	return checkSize(sets, "matrix", n)
}

// firstSigned returns the first variable, counting from from, that the set lets
// be negative, or −1. A set that does not describe itself is trusted.
func firstSigned(set proj.Set, from int) int {
	described, ok := set.(proj.Described)
	if !ok {
		return -1
	}
	d := described.Describe()
	for i := from; i < len(d.Lower); i++ {
		if d.Lower[i] < 0 && (d.Center == nil || d.Center[i] < d.Radius) {
			return i
		}
	}
	return -1
}
