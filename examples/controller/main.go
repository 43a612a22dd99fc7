// Controller is a closed loop at 1 kHz. Eight control surfaces with position and rate
// limits must give an aircraft the three angular accelerations that its rate controller
// demands. Of the commands that come closest, each tick takes the smallest. Midway an
// aileron jams. The program fails on a wrong command, and never on timing.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"runtime"
	"slices"
	"time"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/realtime"
)

const period = time.Millisecond

func main() {
	ticks := flag.Int("ticks", 2000, "how many periods to run")
	cpu := flag.Int("cpu", 0, "the CPU to pin the loop to, or -1")
	flag.Parse()
	log.SetFlags(0)

	if err := realtime.Prepare(*cpu, true); err != nil {
		fmt.Println(err)
	}
	r, err := run(*ticks)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d ticks at 1 kHz, update and solve in µs: p50 %.1f, p99 %.1f, p99.9 %.1f, max %.1f\n",
		*ticks, r.quantile(0.5), r.quantile(0.99), r.quantile(0.999), r.quantile(1))
	fmt.Printf("missed deadlines %d, solves cut short %d, allocations %d, wrong commands %d\n",
		r.missed, r.cutShort, r.allocations, r.wrong)
	if r.wrong > 0 {
		log.Fatal("some commands were wrong")
	}
}

type report struct {
	times                   []time.Duration // ascending
	missed, cutShort, wrong int
	allocations             uint64
}

// quantile is in microseconds.
func (r *report) quantile(share float64) float64 {
	return r.times[min(int(share*float64(len(r.times))), len(r.times)-1)].Seconds() * 1e6
}

func run(ticks int) (*report, error) {
	if ticks < 1 {
		return nil, errors.New("ticks: must be at least 1")
	}
	var a aircraft
	a.fly(0, false)
	allocator, err := newAllocator(&a)
	if err != nil {
		return nil, err
	}
	if _, err := allocator.command(&a); err != nil { // touches the code and memory
		return nil, err
	}
	if err := allocator.solver.SetLimits(0, period/2); err != nil {
		return nil, err
	}

	r := &report{times: make([]time.Duration, ticks)}
	allocatedBefore := allocationCount()
	release := time.Now()
	for tick := range ticks {
		a.fly(tick, tick >= ticks/2)
		release = release.Add(period)
		realtime.SleepUntil(release)

		began := time.Now()
		status, err := allocator.command(&a)
		if err != nil {
			return nil, err
		}
		ended := time.Now()

		r.times[tick] = ended.Sub(began)
		if status == core.TimeLimit {
			r.cutShort++
		}
		if !a.isRight(status) {
			r.wrong++
		}
		if ended.Sub(release) > period {
			r.missed++
			release = ended // running late ticks back to back would flatter their times
		}
	}
	r.allocations = allocationCount() - allocatedBefore
	slices.Sort(r.times)
	return r, nil
}

func allocationCount() uint64 {
	var statistics runtime.MemStats
	runtime.ReadMemStats(&statistics)
	return statistics.Mallocs
}
