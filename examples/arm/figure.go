package main

import (
	"fmt"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/equisel/equisel/internal/chart"
)

func figure(history []sample) chart.Figure {
	path := func(name string, point func(*sample) r3.Vec) chart.Line {
		return chart.Line{
			Name: name, Dashed: name == "target",
			X: series(history, func(s *sample) float64 { return point(s).X }),
			Y: series(history, func(s *sample) float64 { return point(s).Y }),
		}
	}
	paths := chart.Panel{Title: "The path, from above", XLabel: "x (m)", YLabel: "y (m)", Lines: []chart.Line{
		path("hand", func(s *sample) r3.Vec { return s.pose.at(hand) }),
		path("target", func(s *sample) r3.Vec { return s.goal.position }),
		path("tool tip", func(s *sample) r3.Vec { return s.pose.at(tip) }),
		{Name: "wall", X: []float64{0.2, 1}, Y: []float64{wall, wall}, Barrier: true},
	}}

	time := series(history, func(s *sample) float64 { return s.time })
	course := func(title, unit string, measures ...func(*sample) float64) chart.Panel {
		panel := chart.Panel{Title: title, XLabel: "time (s)", YLabel: unit}
		for _, measure := range measures {
			panel.Lines = append(panel.Lines, chart.Line{X: time, Y: series(history, measure)})
		}
		return panel
	}
	clearance := course("Clearance from the wall", "mm", func(s *sample) float64 { return 1000 * s.pose.clearance() })
	clearance.LogY = true
	var speeds []func(*sample) float64
	for j := range joints {
		speeds = append(speeds, func(s *sample) float64 { return s.speeds[j] / speedLimit[j] })
	}
	var misses []chart.Panel
	for k, level := range levels {
		misses = append(misses, course(fmt.Sprintf("Level %d: miss in %s", k+1, level.name), level.unit, level.miss))
	}
	return chart.Figure{
		Title:  "A seven-joint arm follows a target out of its reach and behind a wall",
		Panels: [][]chart.Panel{{paths, clearance, course("The seven joint speeds", "share of the limit", speeds...)}, misses},
	}
}
