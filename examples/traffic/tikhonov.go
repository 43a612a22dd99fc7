package main

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/equisel/equisel/asm"
)

const (
	// logNegligible is the logarithm of the share, about 1e-10, below which an arc is dropped for good.
	logNegligible = -23
	// balanced is the time difference along a direction, relative to its queueing, that counts as none.
	balanced = 1e-13
	// nearPath is the change in a share's logarithm that ends a stage. Newton's method leaves its square.
	nearPath = 0.1
	// corrections is the most Newton steps in a stage, and easyStage the most after which the stride grows.
	corrections, easyStage = 12, 3
	// The bounds of a stride, which is the fall in ln η from one stage to the next.
	shortestStride, longestStride = 1e-3, 12
	// leastEta is near the smallest float64.
	leastEta = 1e-290
	// maxDirections holds the two dense matrices of a Newton step to 1.6 GB.
	maxDirections = 10_000
)

// tikhonovPath holds the minimizers of Beckmann's objective less η times the entropy. They are the logit
// flows whose prices are the times over η, and as η falls to 0 they tend to the most likely equilibrium.
//
// With N the basis and y the prices of its pivots, a stage solves Nᵀ·times = ηy by Newton's method.
type tikhonovPath struct {
	logit
	directions []direction
	prices     []float64 // of the links
	x          *loading
	// differences is Nᵀ·times. Scaling all flows by 1 + ε changes it by at most ε·sensitivities.
	differences, sensitivities []float64

	jacobian  blas64.General // LU factors, of rows divided by rowScales
	rowScales []float64
	swaps     []int
	scratch   []float64
}

// followPath moves to the most likely equilibrium within the subnetworks, given the slopes near it.
// It reports whether the flows are an equilibrium along every direction.
func (a *assignment) followPath(slopes []float64, show func(eta float64)) (bool, error) {
	p := &tikhonovPath{logit: logit{assignment: a}, prices: make([]float64, len(slopes))}
	p.rebase(slopes)
	if size := len(p.directions); size > maxDirections {
		return false, fmt.Errorf("the tied routes let the link flows change in %d independent ways, and the selection "+
			"can handle %d; --no-selection finds the link flows without it", size, maxDirections)
	}
	eta := leastEta // at first so large that all routes are about equally likely
	for j, difference := range p.differences {
		eta = max(eta, math.Abs(difference), p.sensitivities[j])
	}
	tangent, stride := make([]float64, len(slopes)), 2.0
	for eta *= 100; !p.atEquilibrium(); {
		if stride < shortestStride || eta < leastEta || math.IsInf(eta, 1) {
			return false, nil
		}
		show(eta)
		before, next := slices.Clone(p.prices), eta*math.Exp(-stride)
		floats.AddScaled(p.prices, stride, tangent)
		steps := p.correct(next)
		if steps > corrections {
			p.prices, stride = before, stride/3
			p.evaluate()
			continue
		}
		if eta = next; steps <= easyStage {
			stride = min(1.5*stride, longestStride)
		}
		p.findTangent(tangent, eta)
		p.dropNegligible()
		p.rebase(p.x.slopes)
	}
	return true, nil
}

// rebase finds the directions anew, and moves all prices to their pivots, which changes no flow.
func (p *tikhonovPath) rebase(slopes []float64) {
	p.directions = p.basis(slopes)
	prices := make([]float64, len(p.prices))
	for _, d := range p.directions {
		prices[d.pivot] = dot(d.links, p.prices)
	}
	p.prices = prices
	p.evaluate()
}

func (p *tikhonovPath) evaluate() {
	p.load(p.prices)
	p.x = p.loading()
	p.differences, p.sensitivities = p.differences[:0], p.sensitivities[:0]
	for _, d := range p.directions {
		difference, sensitivity := d.fixed, 0.0
		for _, e := range d.links {
			l := p.net.links[e.index]
			queueing := l.queueing(p.x.flows[e.index])
			difference += e.value * queueing
			sensitivity += math.Abs(e.value) * queueing * max(1, l.power)
		}
		p.differences, p.sensitivities = append(p.differences, difference), append(p.sensitivities, sensitivity)
	}
}

// atEquilibrium reports whether no direction saves time, to rounding. The queueing on
// a link that should be empty is never small beside itself, so that link must be gone.
func (p *tikhonovPath) atEquilibrium() bool {
	for j, d := range p.directions {
		underflow := p.sensitivities[j] == 0 && p.net.links[d.pivot].congestible()
		if underflow || !(math.Abs(p.differences[j]) <= balanced*p.sensitivities[j]) {
			return false
		}
	}
	return true
}

// correct takes Newton steps to the path at η. It returns their number, which is above corrections if they fail.
func (p *tikhonovPath) correct(eta float64) (steps int) {
	p.evaluate()
	residual := make([]float64, len(p.directions))
	for change := math.Inf(1); steps <= corrections; steps++ {
		near := change <= nearPath
		for j, d := range p.directions {
			residual[j] = p.differences[j] - eta*p.prices[d.pivot]
			near = near && math.Abs(residual[j]) <= nearPath*(eta+p.sensitivities[j]/max(1, p.net.links[d.pivot].power))
		}
		if near {
			return steps
		}
		if steps == corrections || !p.factor(eta) {
			break
		}
		before, previous := p.logShares, change
		p.logShares = nil
		damped := p.advance(residual, eta)
		if change = largestChange(before, p.logShares); !damped && !(change <= max(previous, 1)) {
			break
		} else if damped {
			change = math.Inf(1)
		}
	}
	return corrections + 1
}

// advance takes a Newton step, and reports whether it had to shorten it. From a nearly empty link
// the step overshoots, so no queueing may grow far past both what it was and what its price calls for.
func (p *tikhonovPath) advance(residual []float64, eta float64) (damped bool) {
	const growth, halvings = 8, 10
	step, limits := make([]float64, len(p.prices)), make([]float64, len(residual))
	for j, d := range p.directions {
		called := math.Abs(d.fixed) + eta*(1+math.Abs(p.prices[d.pivot]))
		limits[j] = growth * (p.sensitivities[j] + max(1, p.net.links[d.pivot].power)*called)
	}
	p.addSolution(step, residual)
	start := slices.Clone(p.prices)
	for i := range halvings {
		floats.AddScaledTo(p.prices, start, math.Ldexp(1, -i), step)
		if p.evaluate(); slices.EqualFunc(p.sensitivities, limits, func(s, limit float64) bool { return s <= limit }) {
			return i > 0
		}
	}
	return true
}

// largestChange compares the logarithms of shares, by their ratio where both are far below negligible.
func largestChange(before, after [][]float64) (change float64) {
	for o := range before {
		for i, old := range before[o] {
			if now := after[o][i]; now != old {
				change = max(change, math.Abs(now-old)/max(1, logNegligible-max(now, old)))
			}
		}
	}
	return change
}

// factor factors ηI + HC, where H = Nᵀ·diag(slopes)·N and C is the covariance of the pivots.
// The diagonal is kept above the rounding error of each row, which C does not damp near a boundary.
func (p *tikhonovPath) factor(eta float64) bool {
	size := len(p.directions)
	features, crossing := make([]entry, len(p.prices)), make([][]entry, len(p.prices))
	for j, d := range p.directions {
		features[d.pivot] = entry{j, 1}
		for _, e := range d.links {
			crossing[e.index] = append(crossing[e.index], entry{j, e.value})
		}
	}
	if len(p.scratch) < 2*size*size {
		p.scratch = make([]float64, 2*size*size)
	}
	covariance := p.scratch[:size*size]
	p.covariance(covariance, size, features)
	p.jacobian = blas64.General{Rows: size, Cols: size, Stride: size, Data: p.scratch[size*size : 2*size*size]}
	p.rowScales, p.swaps = make([]float64, size), make([]int, size)
	sum := newAccumulator(size)
	for j, d := range p.directions {
		for _, e := range d.links {
			sum.addScaled(e.value*p.x.slopes[e.index], crossing[e.index])
		}
		row := p.jacobian.Data[j*size:][:size]
		clear(row)
		for _, h := range sum.take(nil, 0) {
			asm.AddScaled(row, h.value, covariance[h.index*size:][:size])
		}
		row[j] += eta + balanced*p.sensitivities[j]
		p.rowScales[j] = asm.MaxAbs(row)
		floats.Scale(1/p.rowScales[j], row)
	}
	return lapack64.Getrf(p.jacobian, p.swaps)
}

// addSolution solves with the last factors, and adds the result to the pivots' entries of dst.
func (p *tikhonovPath) addSolution(dst, right []float64) {
	floats.Div(right, p.rowScales)
	lapack64.Getrs(blas.NoTrans, p.jacobian, blas64.General{Rows: len(right), Cols: 1, Stride: 1, Data: right}, p.swaps)
	for j, d := range p.directions {
		dst[d.pivot] += right[j]
	}
}

// findTangent sets dst to the derivative of the prices in −ln η. A flow that vanishes like a power of η follows it exactly.
func (p *tikhonovPath) findTangent(dst []float64, eta float64) {
	right := make([]float64, len(p.directions))
	for j, d := range p.directions {
		right[j] = eta * p.prices[d.pivot]
	}
	clear(dst)
	p.addSolution(dst, right)
}

// dropNegligible removes the arcs that have lost their share. It spares those that feed a nearly
// empty link for as long as even that flow shows in its time, as it does at a low power.
func (p *tikhonovPath) dropNegligible() {
	const nearlyEmpty, unseen = 1e-6, 1e-14
	weights := make([]float64, len(p.prices)) // the relative change in time for a unit of flow
	for i, l := range p.net.links {
		if flow := p.x.flows[i]; l.congestible() && flow > 0 && flow < nearlyEmpty*l.capacity {
			weights[i] = l.queueing(flow) / flow / p.x.times[i]
		}
	}
	for o, s := range p.origins {
		logShares := p.logShares[o]
		if slices.Min(logShares) >= logNegligible {
			continue
		}
		dropped, mean := make([]bool, len(s.arcs)), make([]float64, len(s.nodes)) // weight of the routes to each vertex
		for v := range s.nodes {
			for i := s.starts[v]; i < s.starts[v+1]; i++ {
				a := s.arcs[i]
				weight := mean[a.tail] + weights[a.link]
				mean[v] += math.Exp(logShares[i]) * weight
				dropped[i] = logShares[i] < logNegligible && !(a.flow*weight > unseen)
			}
		}
		p.origins[o] = s.without(dropped)
	}
}
