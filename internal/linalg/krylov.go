package linalg

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
)

// Operator is a linear system with an approximate inverse, which need not be linear itself.
type Operator interface {
	// Apply sets dst to the product with x.
	Apply(dst, x []float64)
	// Precondition overwrites a right-hand side with an approximate solution, and reports whether that is finite.
	Precondition(v []float64) bool
	// IsFlat reports whether a direction whose product has norm 1 is so long that it counts as in the null space.
	IsFlat(direction []float64) bool
}

// Krylov is the generalized conjugate residual method. With the factors of a regularized
// matrix as preconditioner, each step mends one direction that the regularization damps.
type Krylov struct {
	size               int
	directions, images []float64 // one a row; the images are orthonormal
	weights            []float64
	hurried            bool
	taken, idle        int // steps since Restart, and how many of the last gained little
}

// NewKrylov takes the storage for systems of one size from the arena.
func NewKrylov(size int, store *arena.Arena) Krylov {
	const fewest, most, budget = 8, 30, 1 << 20 // steps, and numbers for their directions
	steps := min(max(budget/size, fewest), most, size+1)
	k := Krylov{size: size, weights: store.Floats(steps)}
	if !store.Lazy {
		store.Vectors(steps*size, &k.directions, &k.images)
	}
	return k
}

// extend returns a copy with some zeros after it.
func extend(v []float64, zeros int) []float64 {
	longer := make([]float64, len(v)+zeros)
	copy(longer, v)
	return longer
}

// Restart forgets the steps so far.
func (k *Krylov) Restart() { k.taken, k.idle, k.hurried = 0, 0, false }

// Hurry makes the steps until the next restart end with the first that does not halve the residual.
func (k *Krylov) Hurry() { k.hurried = true }

// Step adds to x the multiple of a new direction that best cancels the residual, and takes that from
// the residual. It reports whether to go on, which ends when no entry of that is above the goal.
func (k *Krylov) Step(op Operator, x, residual []float64, goal float64) bool {
	const (
		dependent = 1e-13 // the share of an image that must be new
		// It also ends after so many steps in a row that each cancel less than this share of the residual.
		patience, gainful = 3, 0.05
	)
	earlier := k.taken * k.size
	if earlier == len(k.images) { // the arena was lazy
		more := min(max(2*k.taken, 3), len(k.weights)-k.taken) * k.size
		k.directions, k.images = extend(k.directions, more), extend(k.images, more)
	}
	direction, image, weights := k.directions[earlier:][:k.size], k.images[earlier:][:k.size], k.weights[:k.taken]
	if copy(direction, residual); !op.Precondition(direction) {
		return false
	}
	op.Apply(image, direction)
	whole := Norm(image)
	for range 2 { // twice is enough to make it orthogonal
		asm.DenseRows(weights, k.images[:earlier], image, nil)
		Scale(weights, -1)
		asm.AddRows(image, k.images[:earlier], weights)
		asm.AddRows(direction, k.directions[:earlier], weights)
	}
	rest := Norm(image)
	if !(rest > dependent*whole && Finite(rest)) {
		return false
	}
	Scale(image, 1/rest)
	Scale(direction, 1/rest)
	if op.IsFlat(direction) {
		return false
	}
	length := asm.Dot(image, residual)
	share := math.Abs(length) / Norm(residual)
	if k.idle++; k.hurried && 1-share*share > 0.25 {
		k.idle = patience
	} else if share > gainful {
		k.idle = 0
	}
	asm.AddScaled(x, length, direction)
	asm.AddScaled(residual, -length, image)
	k.taken++
	return !(asm.MaxAbs(residual) <= goal) && k.idle < patience && k.taken < len(k.weights)
}
