//go:build linux

package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

func letter(n int) byte { return 'a' + byte(n%26) }

func press(conn net.Conn, n int) error {
	key := [1]byte{letter(n)}
	want := key
	if _, err := conn.Write(key[:]); err != nil {
		return err
	}
	if _, err := io.ReadFull(conn, key[:]); err != nil || key == want {
		return err
	}
	return fmt.Errorf("sent %q and got %q back", want[0], key[0])
}

// timeKey returns the microseconds that one key takes.
func timeKey(conn net.Conn, n int) (float64, error) {
	began := time.Now()
	err := press(conn, n)
	return float64(time.Since(began)) / float64(time.Microsecond), err
}

// keystrokes returns a quantile of the time for one key to reach the host and return.
func keystrokes(q float64) func(target) (float64, error) {
	return func(t target) (float64, error) {
		conn, err := t.open()
		if err != nil {
			return 0, err
		}
		defer conn.Close()
		var times []float64
		for end := time.Now().Add(400 * time.Millisecond); time.Now().Before(end); {
			took, err := timeKey(conn, len(times))
			if err != nil {
				return 0, err
			}
			times = append(times, took)
		}
		return quantile(times, q), nil
	}
}

// firstKeys returns the median time for a key on a call that has been quiet.
func firstKeys(t target) (float64, error) {
	conns, err := t.openMany(100, nil)
	if err != nil {
		return 0, err
	}
	defer hangUp(conns)
	times := make([]float64, len(conns))
	for range 2 { // the first round shows that each relay is ready
		time.Sleep(500 * time.Millisecond)
		for i, conn := range conns {
			if times[i], err = timeKey(conn, i); err != nil {
				return 0, err
			}
		}
	}
	return quantile(times, 0.5), nil
}

// pattern is an endless stream. It holds two periods, so that any run up to a
// period long is one slice.
type pattern []byte

const chunk = 64 << 10

var (
	binary = newPattern(chunk+1021, func(int) byte { return byte(rand.N(256)) })
	text   = newPattern(64*1031, func(i int) byte {
		if i%64 == 63 {
			return '\r'
		}
		return 'a' + byte(rand.N(26))
	})
)

func newPattern(period int, at func(int) byte) pattern {
	p := make([]byte, period)
	for i := range p {
		p[i] = at(i)
	}
	return bytes.Repeat(p, 2)
}

func (p pattern) at(offset, n int) []byte { return p[offset%(len(p)/2):][:n] }

// bulk returns the rate each way while size bytes go out and come back checked.
func bulk(p pattern, size int) func(target) (float64, error) {
	return func(t target) (float64, error) {
		conn, err := t.open()
		if err != nil {
			return 0, err
		}
		defer conn.Close()
		began := time.Now()
		go func() {
			// A little extra, or the PAD would rightly hold the last packet for its idle timer.
			for sent := 0; sent <= size; sent += chunk {
				if _, err := conn.Write(p.at(sent, chunk)); err != nil {
					return // the reader meets the same fault
				}
			}
		}()
		buf := make([]byte, chunk)
		for got := 0; got < size; {
			n, err := conn.Read(buf)
			if err != nil {
				return 0, err
			}
			if !bytes.Equal(buf[:n], p.at(got, n)) {
				return 0, fmt.Errorf("wrong bytes after %d", got)
			}
			got += n
		}
		return float64(size) / 1e6 / time.Since(began).Seconds(), nil
	}
}

// repeat runs f in so many goroutines until the returned function is called.
func repeat(goroutines int, f func() error) (stop func() error) {
	var (
		wg      sync.WaitGroup
		stopped atomic.Bool
		errs    = make([]error, goroutines)
	)
	for i := range errs {
		wg.Go(func() {
			for errs[i] == nil && !stopped.Load() {
				errs[i] = f()
			}
		})
	}
	return func() error {
		stopped.Store(true)
		wg.Wait()
		return errors.Join(errs...)
	}
}

func besideBulk(turn func(target) (float64, error)) func(target) (float64, error) {
	return func(t target) (float64, error) {
		stop := repeat(2, func() error {
			_, err := bulk(binary, 128<<20)(*t.bulk)
			return err
		})
		value, err := turn(t)
		return value, errors.Join(err, stop())
	}
}

func callRate(callers int, period time.Duration) func(target) (float64, error) {
	return func(t target) (float64, error) {
		var calls atomic.Int64
		began := time.Now()
		stop := repeat(callers, func() error {
			conn, err := t.open()
			if err != nil {
				return err
			}
			defer conn.Close()
			return press(conn, int(calls.Add(1)))
		})
		time.Sleep(period)
		err := stop()
		return float64(calls.Load()) / time.Since(began).Seconds(), err
	}
}
