//go:build linux

package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"sync"
	"syscall"
	"time"
)

const (
	pacedLines = 5000
	// lineRate is the characters a second of the paced port in pool.yaml, at ten bits each.
	lineRate = 9600 / 10
)

// printing is what it takes to keep every paced line busy.
type printing struct {
	// padd and bench are fractions of one core. The second is the terminals and the host.
	padd, bench float64
	// rates has each line's characters a second.
	rates []float64
}

func (r *rig) reportPaced(out io.Writer, profile string) error {
	var p printing
	err := r.withPadd(profile, func(padd *process) (err error) {
		p, err = printAll(padd, r.padd(pacedPort))
		return err
	})
	if err != nil {
		return fmt.Errorf("paced lines: %w", err)
	}
	var mean float64
	for _, rate := range p.rates {
		mean += rate / pacedLines
	}
	fmt.Fprintf(out, "\npaced lines\tpadd (cores)\tdriver and host (cores)\tcharacters a second\tratio to %d\tslowest line\tfastest\n", lineRate)
	fmt.Fprintf(out, "%d\t%.2f\t%.2f\t%.1f\t%.3f\t%.1f\t%.1f\n", pacedLines, p.padd, p.bench, mean, mean/lineRate, slices.Min(p.rates), slices.Max(p.rates))
	if mean < 0.99*lineRate {
		fmt.Fprintln(out, "The lines fell short of their speed, so padd's figure is for less than the whole load.")
	}
	return nil
}

// printAll has the host print on every line at once, and watches when the first rush is over.
func printAll(padd *process, t target) (p printing, err error) {
	const stagger, settle, watch = time.Second, 4 * time.Second, 20 * time.Second
	conns, err := t.openMany(pacedLines, nil)
	if err != nil {
		return p, err
	}
	defer hangUp(conns)
	var lines sync.WaitGroup
	errs := make([]error, pacedLines)
	p.rates = make([]float64, pacedLines)
	from := time.Now().Add(stagger + settle)
	for i, conn := range conns {
		lines.Go(func() {
			time.Sleep(stagger * time.Duration(i) / pacedLines) // real lines are not in step
			p.rates[i], errs[i] = printRate(conn, letter(i), from, from.Add(watch))
		})
	}
	time.Sleep(time.Until(from))
	before := ownCPU()
	p.padd, err = padd.cores(watch)
	p.bench = float64(ownCPU()-before) / float64(time.Since(from))
	lines.Wait()
	if failed := slices.DeleteFunc(errs, func(err error) bool { return err == nil }); len(failed) > 0 {
		err = errors.Join(err, fmt.Errorf("%d failed, such as: %w", len(failed), failed[0]))
	}
	return p, err
}

// placeOf is where in the text the output for a key begins, so that neighbouring lines differ.
func placeOf(key byte) int { return int(key) * 509 }

// printRate starts a line's output with a key, checks it, and returns its characters
// a second. Output comes in bursts, so the time runs from the first burst after
// from to the first after until.
func printRate(conn net.Conn, key byte, from, until time.Time) (float64, error) {
	_ = conn.SetDeadline(until.Add(15 * time.Second))
	if _, err := conn.Write([]byte{key}); err != nil {
		return 0, err
	}
	var (
		began       time.Time
		got, before int
	)
	for buf := make([]byte, 4<<10); ; {
		n, err := conn.Read(buf)
		if err != nil {
			return 0, fmt.Errorf("after %d characters: %w", got, err)
		}
		if !bytes.Equal(buf[:n], text.at(placeOf(key)+got, n)) {
			return 0, fmt.Errorf("wrong characters after %d", got)
		}
		got += n
		switch now := time.Now(); {
		case now.Before(from):
		case began.IsZero():
			began, before = now, got
		case now.After(until):
			return float64(got-before) / now.Sub(began).Seconds(), nil
		}
	}
}

func ownCPU() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
