package main

import (
	"fmt"

	"github.com/equisel/equisel/internal/chart"
)

// figure has the paper's six panels, and auto in a column of its own.
func (f findings) figure(paths int) chart.Figure {
	var gaps, objectives []chart.Panel
	best := f.auto.samples[len(f.auto.samples)-1].totalCost
	for _, t := range f.trials {
		gap, objective := panels(fmt.Sprintf("γ0 = %g, η0 = %g", t.gamma0, t.eta0), "evaluations of one firm's gradient")
		for _, c := range t.randomized {
			c.draw(&gap, &objective, 1)
		}
		t.sequential.draw(&gap, &objective, srEvaluations)
		t.randomized[0].drawFirms(&objective)
		level := t.randomized[0].line(f.auto.name, 1, func(sample) float64 { return best })
		level.Dashed = true
		objective.Lines = append(objective.Lines, level)
		gaps, objectives = append(gaps, gap), append(objectives, objective)
	}
	gap, objective := panels("auto, with no parameters", "iterations")
	f.auto.draw(&gap, &objective, 1)
	f.auto.drawFirms(&objective)
	return chart.Figure{
		Title: fmt.Sprintf("Cournot game of %d firms on %d nodes, mean of %d paths. Dashed: each firm's cost (r = %g, or auto) and auto's total",
			firms, nodes, paths, averagings[0]),
		Panels: [][]chart.Panel{append(gaps, gap), append(objectives, objective)},
	}
}

func panels(title, work string) (gap, objective chart.Panel) {
	return chart.Panel{Title: title, XLabel: work, YLabel: "dual gap", LogX: true, LogY: true},
		chart.Panel{XLabel: work, YLabel: "net cost, total and by firm", LogX: true}
}

// draw adds the course's gap and total cost, given the work in one of its iterations.
func (c course) draw(gap, objective *chart.Panel, work int) {
	gap.Lines = append(gap.Lines, c.line(c.name, work, func(s sample) float64 { return s.dualGap }))
	objective.Lines = append(objective.Lines, c.line(c.name, work, func(s sample) float64 { return s.totalCost }))
}

func (c course) drawFirms(objective *chart.Panel) {
	for firm := range firms {
		line := c.line(fmt.Sprint("firm ", firm+1), 1, func(s sample) float64 { return s.firmCosts[firm] })
		line.Dashed = true
		objective.Lines = append(objective.Lines, line)
	}
}

func (c course) line(name string, work int, value func(sample) float64) chart.Line {
	line := chart.Line{Name: name}
	for _, s := range c.samples {
		line.X, line.Y = append(line.X, float64(work*s.iterations)), append(line.Y, value(s))
	}
	return line
}
