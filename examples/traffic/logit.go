package main

import (
	"math"
	"slices"
)

// logit splits each pair's trips among the routes of its subnetwork in proportion to
// exp(−Σ prices of the links). Such flows have the largest entropy of all on those
// routes that put the same flow on each link with a price.
type logit struct {
	*assignment
	logShares [][]float64 // of each origin's arcs, among the arrivals at their vertex
}

// load sets the flows, by one pass each way through each subnetwork (Dial's STOCH). It returns
// Σ demand·ln Z over the pairs, where Z is the sum of the routes' weights. Its gradient is −flows.
func (m *logit) load(prices []float64) (logSum float64) {
	m.logShares = slices.Grow(m.logShares, len(m.origins))[:len(m.origins)]
	var logZ []float64
	for o, s := range m.origins {
		logShares := slices.Grow(m.logShares[o][:0], len(s.arcs))[:len(s.arcs)]
		logZ = append(logZ[:0], 0)
		for v := 1; v < len(s.nodes); v++ {
			arcs, logs, largest := s.into(v), logShares[s.starts[v]:s.starts[v+1]], math.Inf(-1)
			for i, a := range arcs {
				logs[i] = logZ[a.tail] - prices[a.link]
				largest = max(largest, logs[i])
			}
			logTotal := 0.0
			if len(arcs) > 1 {
				for i := range arcs {
					arcs[i].flow = math.Exp(logs[i] - largest)
				}
				logTotal = math.Log(arrivals(arcs))
			}
			for i := range logs {
				logs[i] = logs[i] - largest - logTotal
			}
			logZ = append(logZ, largest+logTotal)
			logSum += s.demand[v] * logZ[v]
		}
		s.spread(logZ)
		m.logShares[o] = logShares
	}
	return logSum
}

// covariance sets dst, a dense matrix of the given size, to the Hessian of load's sum in variables
// y that give link l the price features[l].value·y[features[l].index]. That is the covariance
// of the routes' features, summed over all trips.
//
// Traced backwards, a route is a Markov chain. So the covariance is a sum over the vertices: that of
// the mean features of the routes which arrive by each arc, times the flow. No term cancels another.
func (m *logit) covariance(dst []float64, size int, features []entry) {
	clear(dst)
	sum := newAccumulator(size)
	var difference, store []entry
	var means [][]entry // of the routes to each vertex that several arcs enter
	for _, s := range m.origins {
		means, store = slices.Grow(means[:0], len(s.nodes))[:len(s.nodes)], store[:0]
		means[0] = nil
		addMean := func(a arc) {
			for {
				if f := features[a.link]; f.value != 0 {
					sum.add(f.index, f.value)
				}
				arcs := s.into(int(a.tail))
				if len(arcs) != 1 {
					sum.addScaled(1, means[a.tail])
					return
				}
				a = arcs[0]
			}
		}
		keep := func(v int) {
			first := len(store)
			store = sum.take(store, 0)
			means[v] = store[first:]
		}
		for v := 1; v < len(s.nodes); v++ {
			arcs := s.into(v)
			if len(arcs) == 1 {
				continue
			}
			addMean(arcs[0])
			keep(v)
			merged := arcs[0].flow
			for _, a := range arcs[1:] { // Welford's update
				if a.flow == 0 {
					continue
				}
				addMean(a)
				sum.addScaled(-1, means[v])
				difference = sum.take(difference[:0], 0)
				share := a.flow / (merged + a.flow)
				for _, e := range difference {
					row, factor := dst[e.index*size:][:size], merged*share*e.value
					for _, f := range difference {
						row[f.index] += factor * f.value
					}
				}
				sum.addScaled(1, means[v])
				sum.addScaled(share, difference)
				keep(v)
				merged += a.flow
			}
		}
	}
}
