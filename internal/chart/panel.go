package chart

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/equisel/equisel/internal/textfile"
)

// markedPoints is the most points that a line can mark one by one and still look like a line.
const markedPoints = 30

func (p Panel) plot(key *legend) *plot.Plot {
	x, y := newAxis(p.LogX), newAxis(p.LogY)
	for _, line := range p.Lines {
		for i := range line.X {
			if x.shows(line.X[i]) && y.shows(line.Y[i]) {
				x.include(line.X[i])
				y.include(line.Y[i])
			}
		}
	}

	drawing := plot.New()
	drawing.Title.Text, drawing.Title.Padding = textfile.Printable(p.Title), margin/2
	drawing.Title.TextStyle.Font = sansSerif(labelSize)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	drawing.Add(grid)
	for _, line := range p.Lines {
		var points plotter.XYs
		for i := range line.X {
			if x.shows(line.X[i]) && y.shows(line.Y[i]) {
				points = append(points, plotter.XY{X: x.place(line.X[i]), Y: y.place(line.Y[i])})
			}
		}
		style := key.style(line)
		drawing.Add(&plotter.Line{XYs: points, LineStyle: style})
		if len(points) <= markedPoints && !line.Dashed && !line.Barrier {
			drawing.Add(&plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: style.Color, Radius: 2, Shape: draw.CircleGlyph{}}})
		}
	}
	x.apply(&drawing.X, p.XLabel)
	y.apply(&drawing.Y, p.YLabel)
	return drawing
}
