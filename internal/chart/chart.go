// Package chart draws figures of line charts, and maps of flows, as PNG or SVG files.
package chart

import (
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/equisel/equisel/internal/textfile"
)

// Figure is a grid of panels. Lines of the same name look the same in all of
// them, and share one legend below the grid, where it can hide no data.
type Figure struct {
	Title  string
	Panels [][]Panel // row by row
}

// Panel is one pair of axes.
type Panel struct {
	Title, XLabel, YLabel string
	// LogX and LogY make an axis logarithmic. Zeros are drawn at a tick of their
	// own below the least positive value; negative values are left out.
	LogX, LogY bool
	Lines      []Line
}

// Line joins the points (X[i], Y[i]). Points that are not finite are left out.
type Line struct {
	Name   string // for the legend; empty for no entry
	X, Y   []float64
	Dashed bool
	// Barrier draws the line thick and black, as a limit and not as data.
	Barrier bool
}

// Sizes, in points.
const (
	panelWidth, panelHeight = 330, 240
	margin                  = 12
	titleHeight             = 26
	titleSize, labelSize    = 14, 11
	tickSize                = 10
	dotsPerInch             = 144
)

// CheckName reports whether a figure can be saved under this name.
func CheckName(path string) error {
	if extension := strings.ToLower(filepath.Ext(path)); extension != ".png" && extension != ".svg" {
		return fmt.Errorf("%s: the name must end in .png or .svg", path)
	}
	return nil
}

// Save writes the figure in the format that the name's extension gives.
func (f Figure) Save(path string) error {
	columns := 0
	for _, row := range f.Panels {
		columns = max(columns, len(row))
	}
	if columns == 0 {
		return fmt.Errorf("%s: the figure has no panels", path)
	}
	width := vg.Length(columns * panelWidth)
	key := newLegend(f.Panels, width-2*margin)
	height := titleHeight + vg.Length(len(f.Panels)*panelHeight) + key.height() + 2*margin
	return savePage(path, f.Title, width, height, func(page draw.Canvas) { f.draw(page, columns, key) })
}

// savePage writes a white page with a title, on which paint draws within the margins.
func savePage(path, heading string, width, height vg.Length, paint func(page draw.Canvas)) error {
	if err := CheckName(path); err != nil {
		return err
	}
	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if strings.EqualFold(filepath.Ext(path), ".png") {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dotsPerInch))}
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	page = draw.Crop(page, margin, -margin, margin, -margin)

	title := textStyle(titleSize)
	title.XAlign, title.YAlign = text.XCenter, text.YTop
	page.FillText(title, vg.Point{X: page.Center().X, Y: page.Max.Y}, textfile.Printable(heading))
	paint(page)
	return textfile.Write(path, func(w io.Writer) error {
		_, err := canvas.WriteTo(w)
		return err
	})
}

func (f Figure) draw(page draw.Canvas, columns int, key *legend) {
	key.draw(page)

	plots := make([][]*plot.Plot, len(f.Panels))
	for i, row := range f.Panels {
		plots[i] = make([]*plot.Plot, columns)
		for j, panel := range row {
			plots[i][j] = panel.plot(key)
		}
	}
	tiles := draw.Tiles{Rows: len(plots), Cols: columns, PadX: 2 * margin, PadY: margin}
	for i, row := range plot.Align(plots, tiles, draw.Crop(page, 0, 0, key.height(), -titleHeight)) {
		for j, tile := range row {
			if plots[i][j] != nil {
				plots[i][j].Draw(tile)
			}
		}
	}
}

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: color.Black, Font: sansSerif(size), Handler: plot.DefaultTextHandler}
}

func sansSerif(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}
