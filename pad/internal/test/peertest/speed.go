package peertest

import (
	"io"
	"time"
)

// AtSpeed returns rwc read no faster than a serial line of that speed, at ten bits
// a character. Zero is no limit.
func AtSpeed(rwc io.ReadWriteCloser, speed int) io.ReadWriteCloser {
	if speed == 0 {
		return rwc
	}
	return &slowReader{ReadWriteCloser: rwc, perByte: 10 * time.Second / time.Duration(speed)}
}

type slowReader struct {
	io.ReadWriteCloser
	perByte time.Duration
	free    time.Time
}

func (r *slowReader) Read(p []byte) (int, error) {
	const tick = 20 * time.Millisecond
	time.Sleep(time.Until(r.free))
	if r.free.IsZero() {
		r.free = time.Now()
	}
	// Time lost to a busy machine is made up, but not time spent with nothing to read.
	due := min(len(p), int((time.Since(r.free)+tick)/r.perByte)+1)
	n, err := r.ReadWriteCloser.Read(p[:due])
	if n < due {
		r.free = time.Now()
	}
	r.free = r.free.Add(time.Duration(n) * r.perByte)
	return n, err
}
