package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/equisel/equisel/internal/textfile"
)

// palette is Okabe and Ito's, which stays distinct to colour-blind readers, less its faint yellow.
var palette = []color.Color{
	color.RGBA{0, 114, 178, 255}, color.RGBA{213, 94, 0, 255}, color.RGBA{0, 158, 115, 255},
	color.RGBA{204, 121, 167, 255}, color.RGBA{230, 159, 0, 255}, color.RGBA{86, 180, 233, 255}, color.Black,
}

// Sizes, in points.
const (
	sampleWidth, sampleGap = 26, 5
	legendRowHeight        = 18
)

// legend gives each name a colour, and sets the names out in equal columns.
type legend struct {
	entries    []Line // the first line of each name
	entryWidth vg.Length
	columns    int
}

func newLegend(panels [][]Panel, width vg.Length) *legend {
	l := &legend{entryWidth: sampleWidth}
	for _, panel := range slices.Concat(panels...) {
		for _, line := range panel.Lines {
			if line.Name != "" && l.index(line) < 0 {
				l.entries = append(l.entries, line)
				nameWidth := textStyle(labelSize).Width(textfile.Printable(line.Name))
				l.entryWidth = max(l.entryWidth, sampleWidth+sampleGap+nameWidth+margin)
			}
		}
	}
	l.columns = max(1, min(len(l.entries), int(width/l.entryWidth)))
	return l
}

func (l *legend) index(line Line) int {
	return slices.IndexFunc(l.entries, func(entry Line) bool { return entry.Name == line.Name })
}

func (l *legend) style(line Line) draw.LineStyle {
	if line.Barrier {
		return draw.LineStyle{Color: color.Black, Width: 2.5}
	}
	i := max(0, l.index(line))
	style := draw.LineStyle{Color: palette[i%len(palette)], Width: 1.5}
	if line.Name == "" && len(l.entries) > 0 {
		style.Color = color.Gray{Y: 90} // not to be taken for the first entry
	}
	if line.Dashed {
		style.Dashes = []vg.Length{5, 3}
	} else if i >= len(palette) {
		style.Dashes = []vg.Length{1.5, 1.5}
	}
	return style
}

func (l *legend) height() vg.Length {
	rows := (len(l.entries) + l.columns - 1) / l.columns
	return vg.Length(rows) * legendRowHeight
}

// draw sets the legend along the bottom of the page.
func (l *legend) draw(page draw.Canvas) {
	label := textStyle(labelSize)
	label.YAlign = text.YCenter
	left := page.Center().X - vg.Length(l.columns)*l.entryWidth/2
	for i, entry := range l.entries {
		x := left + vg.Length(i%l.columns)*l.entryWidth
		y := page.Min.Y + l.height() - vg.Length(1+i/l.columns)*legendRowHeight
		page.StrokeLine2(l.style(entry), x, y, x+sampleWidth, y)
		page.FillText(label, vg.Point{X: x + sampleWidth + sampleGap, Y: y}, textfile.Printable(entry.Name))
	}
}
