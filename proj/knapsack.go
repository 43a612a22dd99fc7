package proj

import "math"

// minimize is MinimizeLinear on the plane, a continuous knapsack problem.
// Variable i supplies normal[i]·y[i] of the offset at the price g[i]/normal[i].
// At the optimum there is a marginal price: cheaper variables supply their
// most, dearer ones their least, and those at that price make up the rest.
func (p *plane) minimize(dst, g []float64) float64 {
	if !allFinite(g) {
		return math.NaN()
	}
	floor, ceiling := p.priceRange(g)
	if floor > ceiling {
		return math.Inf(-1)
	}
	marginal := p.marginalPrice(g, floor, ceiling)
	choice := func(i int) (y float64, tied bool) {
		if p.normal[i] == 0 {
			return p.cheapest(i, g[i]), false
		}
		switch price := g[i] / p.normal[i]; {
		case price < marginal:
			return p.cheapest(i, -p.normal[i]), false
		case price > marginal:
			return p.cheapest(i, p.normal[i]), false
		}
		return p.clamp(i, 0), true
	}

	rest := p.offset
	for i, coefficient := range p.normal {
		if coefficient != 0 {
			y, _ := choice(i)
			rest -= coefficient * y
		}
	}
	value := 0.0
	for i, coefficient := range p.normal {
		y, tied := choice(i)
		if tied {
			wanted := y + rest/coefficient
			y = p.clamp(i, wanted)
			rest = (wanted - y) * coefficient
		}
		value += g[i] * y
		dst[i] = y
	}
	return value
}

// priceRange returns the limits that infinite bounds put on the marginal price.
// If they cross, one variable can buy without end what another sells for more.
func (p *plane) priceRange(g []float64) (floor, ceiling float64) {
	floor, ceiling = math.Inf(-1), math.Inf(1)
	for i, coefficient := range p.normal {
		if coefficient == 0 {
			continue
		}
		least, most := termRange(coefficient, p.lower[i], p.upper[i])
		if math.IsInf(least, -1) {
			floor = max(floor, g[i]/coefficient)
		}
		if math.IsInf(most, 1) {
			ceiling = min(ceiling, g[i]/coefficient)
		}
	}
	return floor, ceiling
}

// marginalPrice returns a price in [floor, ceiling] at which supply can equal the
// offset. It searches among the variables' prices with pivots that are as good
// as random, so it needs no storage and O(log n) passes on average.
func (p *plane) marginalPrice(g []float64, floor, ceiling float64) float64 {
	trial := min(max(0, floor), ceiling)
	for {
		var least, most float64 // the supply at the trial price
		var below, above pivot
		for i, coefficient := range p.normal {
			if coefficient == 0 {
				continue
			}
			low, high := termRange(coefficient, p.lower[i], p.upper[i])
			switch price := g[i] / coefficient; {
			case price < trial:
				low = high
				if price >= floor {
					below.offer(i, price)
				}
			case price > trial:
				high = low
				if price <= ceiling {
					above.offer(i, price)
				}
			}
			least, most = least+low, most+high
		}
		switch {
		case least > p.offset && below.lot != 0:
			trial, ceiling = below.price, math.Nextafter(trial, math.Inf(-1))
		case most < p.offset && above.lot != 0:
			trial, floor = above.price, math.Nextafter(trial, math.Inf(1))
		default:
			return trial
		}
	}
}

// pivot keeps, of the prices offered, the one whose index draws the highest lot.
type pivot struct {
	price float64
	lot   uint64 // zero until an offer is made
}

func (v *pivot) offer(i int, price float64) {
	// Fibonacci hashing spreads any run of indices evenly, and is never zero here.
	if lot := uint64(i+1) * 0x9e3779b97f4a7c15; lot > v.lot {
		v.price, v.lot = price, lot
	}
}
