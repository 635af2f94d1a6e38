//go:build linux

package main

import (
	"errors"
	"time"
)

// crowded is what a fresh padd costs with many quiet calls.
type crowded struct {
	kibEach, idleCPU    float64
	keystroke, baseline float64
}

func (r *rig) crowd(calls, rounds int) (c crowded, err error) {
	const settle, watch = 12 * time.Second, 5 * time.Second
	padd, err := r.startPadd("")
	if err != nil {
		return c, err
	}
	defer padd.stop()
	time.Sleep(time.Second)
	empty, _, err := padd.usage()
	if err != nil {
		return c, err
	}
	for i := range calls {
		conn, err := r.padd(keyPort).open()
		if err != nil {
			return c, err
		}
		defer conn.Close()
		if err := press(conn, i); err != nil {
			return c, err
		}
	}
	time.Sleep(settle)
	full, before, err1 := padd.usage()
	time.Sleep(watch)
	_, after, err2 := padd.usage()
	c.kibEach, c.idleCPU = float64(full-empty)/1024/float64(calls), 100*float64(after-before)/float64(watch)

	var times [2][]float64
	for range rounds {
		for i, t := range [...]target{r.padd(keyPort), r.haproxy()} {
			value, err := keystrokes(0.5)(t)
			if err != nil {
				return c, err
			}
			times[i] = append(times[i], value)
		}
	}
	c.keystroke, c.baseline = quantile(times[0], 0.5), quantile(times[1], 0.5)
	return c, errors.Join(err1, err2)
}
