package chart

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"

	"github.com/equisel/equisel/internal/textfile"
)

const (
	// intervals is the most that an axis is divided into, before its ends are rounded outwards.
	intervals = 7
	// resolution is the least relative span of a linear axis: anything finer shows only rounding.
	resolution = 1e-9
	// extreme keeps spans and steps from overflowing or vanishing.
	extreme = 1e300
)

// axis maps values to positions: themselves, or their decimal logarithms. Doing
// so here lets it cope with what a solver's history holds and gonum's scales
// refuse: zeros, constant lines, and no points at all.
type axis struct {
	log       bool
	low, high float64 // the range of positions, leaving zero aside on a logarithmic axis
	hasZero   bool
	fractions bool // without any the axis counts something, and its ticks are whole
}

func newAxis(log bool) *axis { return &axis{log: log, low: math.Inf(1), high: math.Inf(-1)} }

func (a *axis) shows(value float64) bool { return math.Abs(value) < extreme && (!a.log || value >= 0) }

func (a *axis) include(value float64) {
	if a.log && value == 0 {
		a.hasZero = true
		return
	}
	a.fractions = a.fractions || value != math.Trunc(value)
	a.low, a.high = min(a.low, a.place(value)), max(a.high, a.place(value))
}

// place returns a value's position. That of zero is final once all values are included.
func (a *axis) place(value float64) float64 {
	switch {
	case !a.log:
		return value
	case value == 0:
		first, _, step := a.divide()
		return (first - 1) * step
	}
	return math.Log10(value)
}

// divide covers the range with ticks at first·step, …, last·step, for a step of 1, 2 or 5 times a power of ten.
func (a *axis) divide() (first, last, step float64) {
	low, high := a.low, a.high
	if low > high {
		low, high = 0, 0
	}
	size := max(math.Abs(low), math.Abs(high))
	switch {
	case size < 1/extreme:
		low, high = 0, 1
	case high-low < resolution*size:
		low, high = low-size/10, high+size/10
	}
	least := (high - low) / intervals
	if a.log || !a.fractions {
		least = max(least, 1)
	}
	power := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step = factor * power; step >= least {
			break
		}
	}
	return math.Floor(low / step), math.Ceil(high / step), step
}

func (a *axis) ticks() []plot.Tick {
	first, last, step := a.divide()
	var ticks []plot.Tick
	if a.hasZero {
		ticks = append(ticks, plot.Tick{Value: a.place(0), Label: "0"})
	}
	for k := int64(first); k <= int64(last); k++ {
		const digits = 12 // more than resolution needs, and too few to show rounding
		position := float64(k) * step
		label := strconv.FormatFloat(position, 'g', digits, 64)
		if a.log {
			label = powerOfTen(int(math.Round(position)))
		}
		ticks = append(ticks, plot.Tick{Value: position, Label: label})
	}
	return ticks
}

// minorTicks mark 2 to 9 times each power of ten, if every power has a tick.
func (a *axis) minorTicks() (ticks []plot.Tick) {
	first, last, step := a.divide()
	for decade := first; step == 1 && decade < last; decade++ {
		for factor := 2.0; factor < 10; factor++ {
			ticks = append(ticks, plot.Tick{Value: decade + math.Log10(factor)})
		}
	}
	return ticks
}

func powerOfTen(exponent int) string {
	if exponent < -2 || exponent > 3 {
		return "1e" + strconv.Itoa(exponent)
	}
	return strconv.FormatFloat(math.Pow10(exponent), 'f', -1, 64)
}

func (a *axis) apply(target *plot.Axis, label string) {
	ticks := a.ticks()
	low, high := ticks[0].Value, ticks[len(ticks)-1].Value
	if !a.hasZero && a.high-a.low > (high-low)/2 && len(ticks) >= 5 {
		low, high = a.low, a.high // three ticks remain without the outer two
	}
	slack := (high - low) / 30 // keeps a flat line off the frame
	target.Min, target.Max = low-slack, high+slack
	if a.log {
		ticks = append(ticks, a.minorTicks()...)
	}
	target.Tick.Marker = plot.ConstantTicks(slices.DeleteFunc(ticks, func(tick plot.Tick) bool {
		return tick.Value < target.Min || tick.Value > target.Max
	}))
	target.Tick.Label.Font = sansSerif(tickSize)
	target.Label.Text, target.Label.TextStyle.Font = textfile.Printable(label), sansSerif(labelSize)
	target.Padding = 0
}
