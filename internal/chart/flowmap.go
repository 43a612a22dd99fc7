package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/equisel/equisel/internal/textfile"
)

// FlowMap shows the flows of a network, to the same scale in both directions.
type FlowMap struct {
	Title string
	// ClassTitle and Classes name the colours, which run from blue to dark red.
	ClassTitle string
	Classes    [4]string
	Bands      []Band
}

// Band is a one-way link, drawn to the right of its direction and as wide as its flow. Without flow it is a grey hairline.
type Band struct {
	FromX, FromY, ToX, ToY float64
	Flow                   float64
	Class                  int
}

// Sizes, in points.
const (
	mapSide               = 720
	hairline              = 0.3
	leastWidest, widest   = 3, 12 // the largest flow's width on a dense map, and on a sparse one
	classWidth, keyHeight = 100, 3 * legendRowHeight
)

var classColours = [4]color.Color{
	color.RGBA{86, 160, 211, 255}, color.RGBA{240, 180, 40, 255}, color.RGBA{222, 94, 0, 255}, color.RGBA{130, 10, 40, 255},
}

// Save writes the map in the format that the name's extension gives.
func (m FlowMap) Save(path string) error {
	left, right, bottom, top, largest := math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1), 0.0
	var lengths []float64
	for _, b := range m.Bands {
		left, right = min(left, b.FromX, b.ToX), max(right, b.FromX, b.ToX)
		bottom, top = min(bottom, b.FromY, b.ToY), max(top, b.FromY, b.ToY)
		largest, lengths = max(largest, b.Flow), append(lengths, math.Hypot(b.ToX-b.FromX, b.ToY-b.FromY))
	}
	scale := mapSide / max(right-left, top-bottom)
	if !(scale > 0) || math.IsInf(scale, 1) {
		return fmt.Errorf("%s: the map has no two places a finite distance apart", path)
	}
	slices.Sort(lengths)
	full := vg.Length(min(max(scale*lengths[len(lengths)/2]/3, leastWidest), widest))

	width := max(vg.Length(scale*(right-left))+2*widest, 5*classWidth) + 2*margin
	height := vg.Length(scale*(top-bottom)) + 2*widest + titleHeight + keyHeight + 2*margin
	return savePage(path, m.Title, width, height, func(page draw.Canvas) {
		corner := vg.Point{X: page.Center().X - vg.Length(scale*(right-left)/2), Y: page.Min.Y + keyHeight + widest}
		place := func(x, y float64) vg.Point {
			return corner.Add(vg.Point{X: vg.Length(scale * (x - left)), Y: vg.Length(scale * (y - bottom))})
		}
		for _, b := range slices.SortedStableFunc(slices.Values(m.Bands), func(a, b Band) int { return cmp.Compare(a.Flow, b.Flow) }) {
			style := draw.LineStyle{Color: color.Gray{Y: 190}, Width: hairline}
			if b.Flow > 0 {
				style = draw.LineStyle{Color: classColours[b.Class], Width: max(hairline, full*vg.Length(b.Flow/largest))}
			}
			strokeBeside(page, style, place(b.FromX, b.FromY), place(b.ToX, b.ToY))
		}
		m.drawKey(page, full, largest)
	})
}

// strokeBeside draws a line to the right of the way between two points, clear of the one that comes back.
func strokeBeside(page draw.Canvas, style draw.LineStyle, from, to vg.Point) {
	along := to.Sub(from)
	if length := vg.Length(math.Hypot(float64(along.X), float64(along.Y))); length > 0 {
		aside := vg.Point{X: along.Y, Y: -along.X}.Scale((style.Width + hairline) / 2 / length)
		page.StrokeLines(style, []vg.Point{from.Add(aside), to.Add(aside)})
	}
}

// drawKey sets a row of colours and a row of widths along the bottom of the page.
func (m FlowMap) drawKey(page draw.Canvas, full vg.Length, largest float64) {
	label := textStyle(tickSize)
	label.YAlign = text.YCenter
	entry := func(row, column int, style draw.LineStyle, name string) {
		at := vg.Point{X: page.Center().X + (vg.Length(column)-2.5)*classWidth, Y: page.Min.Y + (vg.Length(row)+0.5)*legendRowHeight}
		if style.Color != nil {
			page.StrokeLine2(style, at.X, at.Y, at.X+sampleWidth, at.Y)
			at.X += sampleWidth + sampleGap
		}
		page.FillText(label, at, textfile.Printable(name))
	}
	entry(1, 0, draw.LineStyle{}, m.ClassTitle)
	for i, name := range m.Classes {
		entry(1, 1+i, draw.LineStyle{Color: classColours[i], Width: 4}, name)
	}
	entry(0, 0, draw.LineStyle{}, "flow")
	if largest > 0 {
		for i, share := range []float64{0.25, 0.5, 1} {
			entry(0, 1+i, draw.LineStyle{Color: color.Gray{Y: 90}, Width: full * vg.Length(share)}, fmt.Sprintf("%.5g", share*largest))
		}
	}
}
