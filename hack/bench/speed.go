//go:build linux

package main

import (
	"fmt"
	"io"
	"slices"
	"time"
)

// measure takes one turn against a target.
type measure struct {
	name, unit string
	port       port
	turn       func(target) (float64, error)
}

var measures = []measure{
	{"keystroke, median", "µs", keyPort, keystrokes(0.5)},
	{"keystroke, 99th percentile", "µs", keyPort, keystrokes(0.99)},
	{"keystroke after a pause", "µs", keyPort, firstKeys},
	{"keystroke beside two bulk calls", "µs", keyPort, besideBulk(keystrokes(0.5))},
	{"bulk 4096/127", "MB/s", widePort, bulk(binary, 256<<20)},
	{"bulk 128/2", "MB/s", narrowPort, bulk(binary, 4<<20)},
	{"bulk with echo and editing", "MB/s", editPort, bulk(text, 64<<20)},
	{"calls, 8 at once", "a second", keyPort, callRate(8, time.Second)},
}

func (r *rig) reportSpeeds(out io.Writer, wanted []measure, rounds int, profile string) error {
	fmt.Fprintln(out, "\nmeasure\tpadd\tHAProxy\tratio\tno relay\tits ratio")
	return r.withPadd(profile, func(*process) error {
		for _, m := range wanted {
			got, err := medians(rounds, m.turn, r.padd(m.port), r.haproxy(), r.direct())
			if err != nil {
				return fmt.Errorf("%s: %w", m.name, err)
			}
			ours, theirs, best := got[0], got[1], got[2]
			fmt.Fprintf(out, "%s (%s)\t%.1f\t%.1f\t%.2f\t%.1f\t%.2f\n", m.name, m.unit, ours, theirs, ours/theirs, best, best/theirs)
		}
		return nil
	})
}

// medians takes the targets turn about, and returns the median for each.
func medians(rounds int, turn func(target) (float64, error), targets ...target) ([]float64, error) {
	results := make([][]float64, len(targets))
	for range rounds {
		for i, t := range targets {
			value, err := turn(t)
			if err != nil {
				return nil, fmt.Errorf("through %s: %w", t.name, err)
			}
			results[i] = append(results[i], value)
		}
	}
	middle := make([]float64, len(targets))
	for i, values := range results {
		middle[i] = quantile(values, 0.5)
	}
	return middle, nil
}

func quantile(values []float64, q float64) float64 {
	slices.Sort(values)
	return values[int(q*float64(len(values)))]
}
