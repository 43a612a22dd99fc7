// Command arm steers a seven-joint arm in closed loop, beside a wall that it must never cross.
//
// The hand's position comes first, then the tool's orientation, then the posture. The target
// leaves the arm's reach and passes behind the wall. One solver is updated in place at each tick.
package main

import (
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"
)

const ticks = int((lapTime + 2) / period)

func main() {
	plot := flag.String("plot", "", "a .png or .svg file for the picture")
	flag.Parse()
	log.SetFlags(0)

	history, err := run()
	if err != nil {
		log.Fatal(err)
	}
	summarize(os.Stdout, history)
	if *plot != "" {
		if err := figure(history).Save(*plot); err != nil {
			log.Fatal(err)
		}
	}
}

// sample is one tick.
type sample struct {
	time           float64
	angles, speeds [joints]float64
	pose           pose
	goal           target
}

func (s *sample) positionMiss() float64    { return r3.Norm(r3.Sub(s.goal.position, s.pose.at(hand))) }
func (s *sample) orientationMiss() float64 { return r3.Norm(s.pose.turnTo(s.goal.orientation)) }
func (s *sample) postureMiss() float64     { return floats.Distance(s.angles[:], restAngle[:], 2) }

func run() ([]sample, error) {
	c, err := newController()
	if err != nil {
		return nil, err
	}
	history := make([]sample, ticks)
	return history, simulate(c, history)
}

// simulate fills in the history of an arm that starts at rest and moves exactly as it is told.
func simulate(c *controller, history []sample) error {
	angles := restAngle
	for tick := range history {
		s, time := &history[tick], float64(tick)*period
		*s = sample{time: time, angles: angles, pose: poseAt(&angles), goal: targetAt(time)}
		speeds, err := c.command(&s.angles, &s.pose, s.goal)
		if err != nil {
			return fmt.Errorf("at %.3f s: %w", time, err)
		}
		for j, speed := range speeds {
			s.speeds[j], angles[j] = speed, angles[j]+period*speed
		}
	}
	return nil
}

const degrees = 180 / math.Pi

func summarize(out io.Writer, history []sample) {
	clearance := floats.Min(series(history, func(s *sample) float64 { return s.pose.clearance() }))
	fmt.Fprintf(out, "%d ticks of %g ms, all solved. The arm came within %.1f mm of the wall.\n\n", len(history), 1000*period, 1000*clearance)
	fmt.Fprintf(out, "%-18s %8s %11s\n", "miss", "largest", "at the end")
	for _, level := range levels {
		misses := series(history, level.miss)
		fmt.Fprintf(out, "%-18s %8.1f %11.1f\n", level.name+" ("+level.unit+")", floats.Max(misses), misses[len(misses)-1])
	}
}

var levels = []struct {
	name, unit string
	miss       func(*sample) float64
}{
	{"position", "mm", func(s *sample) float64 { return 1000 * s.positionMiss() }},
	{"orientation", "deg", func(s *sample) float64 { return degrees * s.orientationMiss() }},
	{"posture", "deg", func(s *sample) float64 { return degrees * s.postureMiss() }},
}

func series(history []sample, measure func(*sample) float64) []float64 {
	values := make([]float64, len(history))
	for tick := range history {
		values[tick] = measure(&history[tick])
	}
	return values
}
