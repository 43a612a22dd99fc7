// Package linalg is the linear algebra that the engines share: compensated sums,
// equilibration, the LU and LDLᵀ factorizations with their ordering, and Krylov steps.
package linalg

import (
	"math"

	"github.com/equisel/equisel/asm"
)

// Finite reports whether v is neither infinite nor NaN.
func Finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// AllFinite reports whether every entry is finite.
func AllFinite(v []float64) bool { return Finite(asm.MaxAbs(v)) }

// AllZero reports whether every entry is zero.
func AllZero(v []float64) bool {
	for _, entry := range v {
		if entry != 0 {
			return false
		}
	}
	return true
}

// Norm returns the Euclidean norm.
func Norm(v []float64) float64 { return math.Sqrt(asm.Dot(v, v)) }

// Fill sets every entry to a value.
func Fill(v []float64, value float64) {
	for i := range v {
		v[i] = value
	}
}

// Scale multiplies every entry by a factor.
func Scale(v []float64, factor float64) {
	for i := range v {
		v[i] *= factor
	}
}

// Max is max without its costly care for NaN: a b that is NaN gives a.
func Max(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

// Min is min without its costly care for NaN: a b that is NaN gives a.
func Min(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}

// Clamp returns the number between the bounds that is nearest to v. It keeps a NaN.
func Clamp(v, lower, upper float64) float64 { return Min(Max(v, lower), upper) }

// SeemsExact reports whether every entry ends in four zero bits, as a rounded one does once in sixteen.
func SeemsExact(v []float64) bool {
	for _, entry := range v {
		if math.Float64bits(entry)&15 != 0 {
			return false
		}
	}
	return true
}
