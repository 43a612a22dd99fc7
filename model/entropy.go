package model

import (
	"errors"
	"fmt"
	"math"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/proj"
)

// entropyFloor stands in for smaller x, so that the derivatives are finite at 0.
const entropyFloor = 1e-300

var (
	referenceField = newField("reference", "finite and positive", math.SmallestNonzeroFloat64)

	errNegativeEntropy = errors.New("entropy is undefined where a variable is negative")
)

// Entropy is the objective Σ xᵢ ln(xᵢ/rᵢ) for a positive reference r. Among points
// of one total, its minimizer is the most likely: the nearest to a multiple of r.
// X must lie in the nonnegative orthant.
type Entropy struct {
	revision
	reference, logReference []float64
}

// NewEntropy returns the entropy relative to the reference.
func NewEntropy(reference []float64) (*Entropy, error) {
	if len(reference) == 0 {
		return nil, errors.New("reference: an entry is needed for each variable")
	}
	reference, err := referenceField.adopt(reference, len(reference))
	if err != nil {
		return nil, err
	}
	e := &Entropy{reference: reference, logReference: make([]float64, len(reference))}
	e.takeLogarithms()
	return e, nil
}

func (e *Entropy) takeLogarithms() {
	for i, r := range e.reference {
		e.logReference[i] = math.Log(r)
	}
}

// logRatio returns ln(x/rᵢ).
func (e *Entropy) logRatio(i int, x float64) float64 {
	return math.Log(max(x, entropyFloor)) - e.logReference[i]
}

// Value returns f(x), with 0·ln 0 = 0.
func (e *Entropy) Value(x []float64) (float64, error) {
	sum := 0.0
	for i, v := range x {
		if v < 0 {
			return math.NaN(), errNegativeEntropy
		}
		sum += v * e.logRatio(i, v)
	}
	return sum, nil
}

// Gradient sets dst to 1 + ln(x/r), taking an x below 1e-300 as 1e-300.
func (e *Entropy) Gradient(dst, x []float64) error { return e.GradientBlock(dst, x, 0) }

// Prox implements [core.SeparableObjective].
func (e *Entropy) Prox(i int, z, step float64) (x, slope float64) {
	// With x = step·w, the condition step·(1 + ln(x/r)) + x = z reads w + ln w = level.
	level := z/step - 1 + e.logReference[i] - math.Log(step)
	if step == 0 || math.IsInf(level, 0) {
		if z <= 0 {
			return 0, 0
		}
		return z, 1
	}
	w := wrightOmega(level)
	return step * w, w / (1 + w)
}

// wrightOmega returns the w > 0 with w + ln w = level.
func wrightOmega(level float64) float64 {
	const (
		negligible = -37  // below it w < 2⁻⁵³, so that w = exp(level) to rounding
		settled    = 1e-8 // the error after a Newton step is the square of the step
		steps      = 8    // more than the first guess ever needs
	)
	var w float64
	switch {
	case level < negligible:
		return math.Exp(level)
	case level < 1:
		w = 1 / (1 + math.Exp(-level))
	default:
		w = level - math.Log(level)
	}
	for range steps {
		change := (level - w - math.Log(w)) / (1 + w)
		w += w * change
		if math.Abs(change) < settled {
			break
		}
	}
	return w
}

// DerivativeShape implements [core.Differentiable]: the Hessian is diagonal.
func (e *Entropy) DerivativeShape() (m, a *blocks.Matrix) { return nil, nil }

// Derivative implements [core.Differentiable].
func (e *Entropy) Derivative(d, _, x []float64) error {
	for i, v := range x {
		d[i] = 1 / max(v, entropyFloor)
	}
	return nil
}

// Reference returns a view of r.
func (e *Entropy) Reference() []float64 { return e.reference }

// SetReference replaces r.
func (e *Entropy) SetReference(reference []float64) error {
	if err := e.replace(referenceField, e.reference, reference); err != nil {
		return err
	}
	e.takeLogarithms()
	return nil
}

// CheckBlocks implements [core.BlockChecker].
func (e *Entropy) CheckBlocks(sets []proj.Set) error {
	for b, set := range sets {
		if i := firstSigned(set, 0); i >= 0 {
			return fmt.Errorf("%w, as variable %d of blocks[%d] may be", errNegativeEntropy, i, b)
		}
	}
	return checkSize(sets, "reference", len(e.logReference))
}
