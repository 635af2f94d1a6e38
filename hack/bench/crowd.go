//go:build linux

package main

import (
	"fmt"
	"io"
	"time"
)

// quiet is what padd spends on calls that carry nothing.
type quiet struct{ kibEach, idleCPU float64 }

// crowd opens so many calls through a fresh padd, passes a key over each and
// leaves them quiet. It runs beside, if that is given, before it hangs up.
func (r *rig) crowd(t target, calls int, beside func() error) (q quiet, err error) {
	const settle, watch = 12 * time.Second, 5 * time.Second
	err = r.withPadd("", func(padd *process) error {
		empty, err := padd.emptySize()
		if err != nil {
			return err
		}
		conns, err := t.openMany(calls, press)
		if err != nil {
			return err
		}
		defer hangUp(conns)
		time.Sleep(settle)
		full, _, err := padd.usage()
		if err != nil {
			return err
		}
		idle, err := padd.cores(watch)
		if err != nil {
			return err
		}
		q = quiet{kibEach(full-empty, calls), 100 * idle}
		if beside != nil {
			if err := beside(); err != nil {
				return err
			}
		}
		return each(conns, press) // a call that had ended would have cost nothing
	})
	return q, err
}

func kibEach(bytes int64, calls int) float64 { return float64(bytes) / 1024 / float64(calls) }

func (r *rig) reportCrowds(out io.Writer, rounds int) error {
	fmt.Fprintln(out, "\nopen calls\tKiB each\tidle CPU (%)\tkeystroke (µs)\tratio to HAProxy")
	for _, calls := range [...]int{800, 8000} {
		var key []float64
		q, err := r.crowd(r.padd(keyPort), calls, func() (err error) {
			key, err = medians(rounds, keystrokes(0.5), r.padd(keyPort), r.haproxy())
			return err
		})
		if err != nil {
			return fmt.Errorf("%d open calls: %w", calls, err)
		}
		fmt.Fprintf(out, "%d\t%.1f\t%.2f\t%.1f\t%.2f\n", calls, q.kibEach, q.idleCPU, key[0], key[0]/key[1])
	}
	return nil
}
