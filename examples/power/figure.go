package main

import (
	"slices"

	"github.com/equisel/equisel/internal/chart"
)

// draw saves a picture of how the equilibria and their prices change with the cap.
func draw(path string, m *market) error {
	var caps []float64
	var cleanest, dirtiest []outcome
	for limit := 300.0; limit <= 1000; limit += 5 {
		least, most, err := m.extremes(limit)
		if err != nil {
			return err
		}
		caps, cleanest, dirtiest = append(caps, limit), append(cleanest, least), append(dirtiest, most)
	}
	course := func(name string, outcomes []outcome, measure func(outcome) float64) chart.Line {
		line := chart.Line{Name: name, X: caps}
		for _, o := range outcomes {
			line.Y = append(line.Y, measure(o))
		}
		return line
	}
	panel := func(title, unit string, lines ...chart.Line) chart.Panel {
		return chart.Panel{Title: title, XLabel: "cap (t/h)", YLabel: unit, Lines: lines}
	}

	emitted := func(o outcome) float64 { return o.emissions }
	emissions := panel("Emissions at equilibrium", "t/h", course("cleanest", cleanest, emitted), course("dirtiest", dirtiest, emitted))
	emissions.Lines[1].Dashed = true
	permits := panel("Price of a permit", "per tonne", course("", cleanest, func(o outcome) float64 { return o.permitPrice }))
	congestion, prices := panel("Prices of the lines that fill up", "per MWh"), panel("Buyers' prices", "per MWh")
	for i, l := range lines {
		line := course(l.String(), cleanest, func(o outcome) float64 { return o.linePrices[i] })
		if slices.ContainsFunc(line.Y, func(price float64) bool { return price != 0 }) {
			congestion.Lines = append(congestion.Lines, line)
		}
	}
	for node, name := range nodes {
		prices.Lines = append(prices.Lines, course(name, cleanest, func(o outcome) float64 { return o.prices[node] }))
	}
	return chart.Figure{
		Title:  "Three firms share a network and a cap on emissions",
		Panels: [][]chart.Panel{{emissions, permits}, {congestion, prices}},
	}.Save(path)
}
