package stream

import (
	"errors"
	"os"
	"sync/atomic"
)

// narrowUnread is the kernel's buffer for input while reads are limited.
const narrowUnread = 96 << 10

// input belongs to Next, apart from its atomic fields.
type input struct {
	lent     *buffer // what Next last returned
	lastRead int
	narrowed bool // the kernel's buffer has been limited

	readLimit atomic.Int32
	heard     atomic.Bool // there has been input since Close last looked
}

// LimitInput has Next return about n bytes at most. Below MaxBatch it limits
// what the kernel holds too, so that input which must wait does so at its source.
func (c *Conn) LimitInput(n int) { c.readLimit.Store(int32(min(n, MaxBatch))) }

// Next blocks until input arrives and returns it. The caller may change the
// bytes, which are valid until the next call. It returns bytes or an error,
// never both.
func (c *Conn) Next() (p []byte, err error) {
	c.lent.release()
	c.beginRead()
	if c.socket != nil {
		c.lent, err = c.readSocket()
	} else {
		c.lent, err = c.readPortably()
	}
	if c.endRead(); err != nil {
		return nil, err
	}
	c.lastRead = len(c.lent.data)
	c.heard.Store(true)

	// The kernel is told only when it matters, which spares a short call the cost.
	limit := int(c.readLimit.Load())
	switch narrow := limit < MaxBatch; {
	case narrow && !c.narrowed && c.lastRead >= limit:
		c.narrowed = true
		c.monitor.LimitUnread(narrowUnread)
	case !narrow && c.narrowed:
		c.narrowed = false
		c.monitor.LimitUnread(0)
	}
	return c.lent.data, nil
}

func (c *Conn) beginRead() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for c.discarding {
		c.await(0)
	}
	c.reading = true
}

func (c *Conn) endRead() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.reading = false; c.closing {
		c.notify()
	}
}

// readPortably holds a buffer for the whole wait, so its size follows the last read.
func (c *Conn) readPortably() (*buffer, error) {
	b := getBuffer(min(2*c.lastRead, int(c.readLimit.Load())))
	for {
		n, err := c.rwc.Read(b.data[:cap(b.data)])
		if n > 0 { // the next read repeats any error
			b.data = b.data[:n]
			return b, nil
		}
		if err != nil {
			b.release()
			if !errors.Is(err, os.ErrDeadlineExceeded) {
				c.endInput()
			}
			return nil, err
		}
	}
}

func (c *Conn) endInput() {
	c.ended.Store(true)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.notify()
}
