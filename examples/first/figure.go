package main

import (
	"math"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/chart"
)

var starts = [][]float64{{0.2, 1.1}, {0.7, 1}, {1.2, 0.8}, {1.3, 0.4}, {0.05, 0.65}}

// figure shows where gradient play ends from several starts, and where Equisel does.
func figure(problem core.Problem) chart.Figure {
	equilibria := chart.Line{Name: "the equilibria", X: []float64{0, 1}, Y: []float64{1, 0}, Barrier: true}
	play := chart.Panel{Title: "Gradient play ends at any equilibrium", XLabel: "x₀", YLabel: "x₁", Lines: []chart.Line{equilibria}}
	best := chart.Panel{Title: "Equisel finds the best one", XLabel: "x₀", YLabel: "x₁", Lines: []chart.Line{equilibria}}
	var value float64
	for _, problem.Start = range starts {
		unselective := problem
		unselective.Objective = nil
		play.Lines = append(play.Lines, way(problem.Start, must(core.Solve(unselective, core.Options{Method: core.AIRG}))))
		result := must(core.Solve(problem, core.Options{}))
		best.Lines, value = append(best.Lines, way(problem.Start, result)), result.Objective
	}
	level := chart.Line{Name: "points that cost as much as the best", Dashed: true}
	for angle := 0.0; angle <= math.Pi/2; angle += math.Pi / 128 {
		level.X, level.Y = append(level.X, math.Sqrt(2*value)*math.Cos(angle)), append(level.Y, math.Sqrt(2*value/3)*math.Sin(angle))
	}
	best.Lines = append(best.Lines, level)
	return chart.Figure{Title: "Every x ≥ 0 with x₀ + x₁ = 1 is an equilibrium", Panels: [][]chart.Panel{{play, best}}}
}

func way(start []float64, end *core.Result) chart.Line {
	return chart.Line{Name: "from a start to its answer", X: []float64{start[0], end.X[0]}, Y: []float64{start[1], end.X[1]}}
}
