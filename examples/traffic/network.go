package main

import (
	"math"
	"slices"
)

// link is a one-way road whose time is fixed + delay·(flow/capacity)^power.
// The time of a link with no delay does not depend on its flow. That of a closed link is +Inf.
type link struct {
	from, to                      int
	fixed, delay, capacity, power float64
}

func (l link) congestible() bool { return l.delay > 0 }

func (l link) closed() bool { return math.IsInf(l.fixed, 1) }

// queueing returns the part of the time that the flow causes.
func (l link) queueing(flow float64) float64 {
	if !l.congestible() || flow <= 0 {
		return 0
	}
	return l.delay * power(flow/l.capacity, l.power)
}

// power is math.Pow for positive arguments, at a fraction of its cost for the usual exponents.
func power(base, exponent float64) float64 {
	const largestUsual = 64
	if exponent > largestUsual {
		return math.Pow(base, exponent)
	}
	whole, result := int(exponent), 1.0
	if fraction := exponent - float64(whole); fraction > 0 {
		result = math.Exp(fraction * math.Log(base))
	}
	for ; whole > 0; whole, base = whole/2, base*base {
		if whole%2 == 1 {
			result *= base
		}
	}
	return result
}

func (l link) time(flow float64) float64 { return l.fixed + l.queueing(flow) }

// timeAndSlope returns the time and its derivative.
func (l link) timeAndSlope(flow float64) (time, slope float64) {
	if flow <= 0 {
		const leastLoad = 1e-12 // keeps the slope finite at no flow when power < 1
		if flow = leastLoad * l.capacity; l.congestible() {
			slope = l.power * l.queueing(flow) / flow
		}
		return l.fixed, slope
	}
	queueing := l.queueing(flow)
	return l.fixed + queueing, l.power * queueing / flow
}

// integral returns the integral of the time from no flow: the link's term of Beckmann's objective.
func (l link) integral(flow float64) float64 {
	return flow * (l.fixed + l.queueing(flow)/(l.power+1))
}

// network is a road network. Its nodes are indices; the file's numbers may have gaps.
type network struct {
	links     []link
	numbers   []int       // of each node in the file
	index     map[int]int // of each number
	out, in   [][]int     // the open links that leave and enter each node
	zones     int         // trips start and end at the numbers up to this, or anywhere if it is 0
	firstThru int         // routes pass through no number below this
}

// node returns the index of the node with the given number, adding it if it is new.
func (n *network) node(number int) int {
	i, known := n.index[number]
	if !known {
		i = len(n.numbers)
		n.index[number] = i
		n.numbers, n.out, n.in = append(n.numbers, number), append(n.out, nil), append(n.in, nil)
	}
	return i
}

func (n *network) add(l link) {
	if !l.closed() {
		n.out[l.from] = append(n.out[l.from], len(n.links))
		n.in[l.to] = append(n.in[l.to], len(n.links))
	}
	n.links = append(n.links, l)
}

// hasZone reports whether trips may start and end at the node with the given number.
func (n *network) hasZone(number int) bool {
	if n.zones > 0 {
		return number <= n.zones
	}
	_, known := n.index[number]
	return known
}

// mayLeave reports whether a route from origin may go on from the node.
func (n *network) mayLeave(node, origin int) bool {
	return node == origin || n.numbers[node] >= n.firstThru
}

// withMarginalTimes returns the network in which drivers also pay for the delay
// that they cause others. Its equilibrium has the least total time in this one.
func (n *network) withMarginalTimes() *network {
	marginal := *n
	marginal.links = slices.Clone(n.links)
	for i, l := range n.links {
		marginal.links[i].delay = l.delay * (l.power + 1)
	}
	return &marginal
}

// reopened returns the network with every link open and free.
func (n *network) reopened() *network {
	open := *n
	open.links, open.out, open.in = nil, make([][]int, len(n.out)), make([][]int, len(n.in))
	for _, l := range n.links {
		open.add(link{from: l.from, to: l.to})
	}
	return &open
}

// loading is a flow on every link, with the times and slopes that it gives.
type loading struct {
	net                  *network
	flows, times, slopes []float64
}

func (n *network) loaded(flows []float64) *loading {
	x := &loading{n, flows, make([]float64, len(flows)), make([]float64, len(flows))}
	for l := range flows {
		x.add(l, 0)
	}
	return x
}

func (x *loading) add(l int, flow float64) {
	x.flows[l] += flow
	x.times[l], x.slopes[l] = x.net.links[l].timeAndSlope(x.flows[l])
}
