//go:build linux

// Command bench measures the real padd beside HAProxy, a relay that does no
// protocol work. docs/performance.md gives the method.
package main

import (
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"regexp"
	"slices"
	"text/tabwriter"
	"time"
)

func main() {
	root := flag.String("root", ".", "the checkout")
	rounds := flag.Int("rounds", 7, "turns that each relay takes at each measure")
	only := flag.String("only", "", "run only the measures that match this pattern")
	profile := flag.String("profile", "", "write padd's CPU profile to this file")
	flag.Parse()
	log.SetFlags(0)
	wanted, err := regexp.Compile(*only)
	if err == nil {
		err = run(*root, *profile, *rounds, wanted)
	}
	if err != nil {
		log.Fatal(err)
	}
}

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

func run(root, profile string, rounds int, wanted *regexp.Regexp) error {
	r, err := newRig(root)
	if err != nil {
		return err
	}
	defer r.close()
	out := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	defer out.Flush()
	fmt.Fprintln(out, "measure\tpadd\tHAProxy\tratio\tno relay\tits ratio")

	padd, err := r.startPadd(profile)
	if err != nil {
		return err
	}
	for _, m := range measures {
		if !wanted.MatchString(m.name) {
			continue
		}
		var results [3][]float64
		for range rounds {
			for i, t := range [...]target{r.padd(m.port), r.haproxy(), r.direct()} {
				value, err := m.turn(t)
				if err != nil {
					return fmt.Errorf("%s through %s: %w", m.name, t.name, err)
				}
				results[i] = append(results[i], value)
			}
		}
		ours, theirs, best := quantile(results[0], 0.5), quantile(results[1], 0.5), quantile(results[2], 0.5)
		fmt.Fprintf(out, "%s (%s)\t%.1f\t%.1f\t%.2f\t%.1f\t%.2f\n", m.name, m.unit, ours, theirs, ours/theirs, best, best/theirs)
	}
	padd.stop()
	err = r.host.fault()
	if err == nil && wanted.MatchString("open calls") {
		err = r.reportCrowds(out, rounds)
	}
	if err == nil && wanted.MatchString("stalled calls") {
		err = r.reportStalls(out)
	}
	return err
}

func (r *rig) reportStalls(out io.Writer) error {
	fmt.Fprintln(out, "\n1,000 stalled calls\tKiB each\tand in the kernel")
	for _, s := range stalls {
		process, kernel, err := r.stalled(s.port, 1000)
		if err != nil {
			return fmt.Errorf("stalled calls, %s: %w", s.name, err)
		}
		fmt.Fprintf(out, "%s\t%.1f\t%.1f\n", s.name, process, kernel)
	}
	return nil
}

func (r *rig) reportCrowds(out io.Writer, rounds int) error {
	fmt.Fprintln(out, "\nopen calls\tKiB each\tidle CPU (%)\tkeystroke (µs)\tratio to HAProxy")
	for _, calls := range [...]int{800, 8000} {
		c, err := r.crowd(calls, rounds)
		if err != nil {
			return fmt.Errorf("%d open calls: %w", calls, err)
		}
		fmt.Fprintf(out, "%d\t%.1f\t%.2f\t%.1f\t%.2f\n", calls, c.kibEach, c.idleCPU, c.keystroke, c.keystroke/c.baseline)
	}
	return nil
}

func quantile(values []float64, q float64) float64 {
	slices.Sort(values)
	return values[int(q*float64(len(values)))]
}
