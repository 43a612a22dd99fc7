package definite

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/rng"
)

// leastEigenvalue estimates the least eigenvalue of S from above by inverse
// iteration, then proves a smaller μ by factorizing S − μI. It returns 0 if S is
// singular to working precision.
func (t *Tester) leastEigenvalue(m *blocks.Matrix) float64 {
	const (
		iterations = 8    // enough to come within a small factor, whatever the gaps
		settled    = 1.05 // the factor between two estimates at which to stop sooner
		firstTry   = 0.8  // the share of the estimate to prove
		retreat    = 3
		tries      = 4
	)
	margin := t.uniformShift(-t.factor.roundingBound())
	if !t.factor.factorize(m, t.scale, margin, 0) {
		return 0
	}
	v := t.work[0]
	fillRandom(v)
	growth := 0.0
	for range iterations {
		length := norm(v)
		for i, scale := range t.scale {
			v[i] = v[i] / length * scale
		}
		t.factor.solve(v, t.work[1])
		for i, scale := range t.scale {
			v[i] *= scale
		}
		before := growth
		if growth = norm(v); growth < settled*before {
			break
		}
	}
	mu := firstTry / growth
	for range tries {
		if t.factor.factorize(m, t.scale, margin, mu) {
			return mu
		}
		mu /= retreat
	}
	return 0
}

// findNegativeCurvature runs conjugate gradients on DSD + diag(shift). They meet
// a direction of negative curvature as soon as their Krylov space holds one.
func (t *Tester) findNegativeCurvature(m *blocks.Matrix, shift []float64) bool {
	const (
		mostSteps   = 60 // resolves eigenvalues below about −1% of the largest
		fewestSteps = 10 // for matrices so large that more would rival the solve
		converged   = epsilon * epsilon
	)
	steps := min(mostSteps, fewestSteps+freeWork/(1+len(m.Values())))
	residual, direction, product := t.work[0], t.work[1], t.work[2]
	scaled := t.diagonal // no longer needed
	fillRandom(residual)
	copy(direction, residual)
	squared := asm.Dot(residual, residual)
	for range steps {
		for i, scale := range t.scale {
			scaled[i] = scale * direction[i]
		}
		m.MultiplyRows(product, scaled, nil, 0)
		m.AddTransposed(product, scaled)
		for i, scale := range t.scale {
			product[i] = scale*product[i]/2 + shift[i]*direction[i]
		}
		curvature := asm.Dot(direction, product)
		if curvature <= 0 {
			return true
		}
		asm.AddScaled(residual, -squared/curvature, product)
		previous := squared
		if squared = asm.Dot(residual, residual); squared < converged {
			break
		}
		asm.Combine(direction, residual, squared/previous, direction)
	}
	return false
}

func fillRandom(v []float64) {
	random := rng.New(0)
	for i := range v {
		v[i] = random.Float64() - 0.5
	}
}

// norm is the Euclidean norm, safe from overflow and underflow.
func norm(v []float64) float64 {
	peak, sum := asm.MaxAbs(v), 0.0
	for _, entry := range v {
		sum += (entry / peak) * (entry / peak)
	}
	return peak * math.Sqrt(sum)
}
